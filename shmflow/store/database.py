"""The SQLite connection: transactions, waiting for other processes, and errors in plain words.

The write-ahead log gives each reader a snapshot and lets one writer work at a time.
"""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from shmflow.errors import StoreError
from shmflow.store.folder import DATABASE

T = TypeVar("T")

DAMAGE_REMEDY = "Restore the store from a backup, or ingest the records into a new one."

_PATIENCE_SECONDS = 600.0
_UNWRITABLE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)


class Database:
    """One connection, which threads take in turn. Each process opens its own."""

    def __init__(self, folder: Path, *, create: bool) -> None:
        self._folder = folder
        self._path = folder.resolve() / DATABASE
        self._lock = threading.RLock()
        self._connection = self._connect("mode=rwc" if create else "mode=rw")

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def use_write_ahead_log(self) -> None:
        with self._lock, store_errors(self._folder, "create"):
            _patiently(lambda: self._connection.execute("PRAGMA journal_mode = WAL").fetchall())

    def read(self, query: Callable[[sqlite3.Connection], T]) -> T:
        """Run ``query`` on one snapshot of the database."""
        with self._lock, store_errors(self._folder, "read"):
            while True:
                try:
                    return _patiently(lambda: _in_snapshot(self._connection, query))
                except sqlite3.OperationalError as error:
                    if _code(error) not in _UNWRITABLE or self._has_log():
                        raise
                # SQLite cannot make its log in a folder that we may not write to. With no log,
                # the file is complete, and is safe to read unlocked as long as it stays the same.
                before = self._path.stat().st_mtime_ns
                with closing(self._connect("immutable=1")) as connection:
                    answer = _in_snapshot(connection, query)
                if self._path.stat().st_mtime_ns == before:
                    return answer

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Be the only writer until the block ends; keep all that it did, or none."""
        with self._lock, store_errors(self._folder, "write to"):
            _patiently(self._begin_writing)
            try:
                yield self._connection
                self._connection.commit()
            finally:
                self._connection.rollback()

    def _begin_writing(self) -> None:
        self._connection.execute("PRAGMA foreign_keys = ON")
        # Replaced sample files are deleted after a commit, so a power cut must not undo one.
        self._connection.execute("PRAGMA synchronous = FULL")
        self._connection.execute("BEGIN IMMEDIATE")

    def _has_log(self) -> bool:
        log = self._path.with_name(f"{DATABASE}-wal")
        return log.exists() and log.stat().st_size > 0

    def _connect(self, option: str) -> sqlite3.Connection:
        return sqlite3.connect(
            f"{self._path.as_uri()}?{option}",
            uri=True,
            timeout=0.2,
            isolation_level=None,
            check_same_thread=False,
        )


@contextmanager
def store_errors(folder: Path, action: str) -> Iterator[None]:
    """Turn what SQLite and the file system raise into a :class:`StoreError` with a remedy."""
    try:
        yield
    except (sqlite3.Error, OSError, UnicodeError) as error:
        message = f"cannot {action} the store {folder}: {error}. {_remedy(error)}"
        raise StoreError(message.strip()) from error


def _remedy(error: Exception) -> str:
    code = _code(error)
    if code in _UNWRITABLE or isinstance(error, PermissionError):
        return "Check that the folder and its files are not read-only for this user."
    if code == sqlite3.SQLITE_BUSY:
        return "Another process has been writing for ten minutes; let it finish, or stop it."
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) or isinstance(error, OSError):
        return "Check the disk and its free space, then try again."
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
        return f"{DATABASE} seems damaged. {DAMAGE_REMEDY}"
    return ""


def _code(error: Exception) -> int:
    """SQLite's primary result code, or 0 for an error from elsewhere."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _in_snapshot(connection: sqlite3.Connection, query: Callable[[sqlite3.Connection], T]) -> T:
    connection.execute("BEGIN")
    try:
        return query(connection)
    finally:
        connection.rollback()


def _patiently(attempt: Callable[[], T]) -> T:
    """Wait for another process here and not inside SQLite, where Ctrl-C would go unheard."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
        time.sleep(0.005)
