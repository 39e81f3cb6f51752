"""The state of walks in a SQLite file of its own, which the workers of one machine share."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from florilegium.search.storage import ENTRY_BYTES

T = TypeVar("T")

log = logging.getLogger(__name__)

FILE_NAME = "walks-1.sqlite"
_TIMEOUT = 0.5  # for another worker's lock
_HUNG = 3.0  # for the disk; a busy event loop must not pass for one that hangs
_PAUSE = 5.0
# `upto` is the number of bytes ever written, up to and including the entry. It orders the entries by age, and tells
# how much space the later ones take.
_SETUP = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = OFF;
PRAGMA journal_size_limit = 4000000;
CREATE TABLE IF NOT EXISTS entries (upto INTEGER PRIMARY KEY, key BLOB UNIQUE, expires REAL, value BLOB);
"""


class DiskEntries:
    """`SharedEntries` in a file, which is opened on first use. The oldest entries make room for new ones."""

    def __init__(self, folder: Path, seconds: float, max_bytes: int) -> None:
        self._file = folder / FILE_NAME
        self._seconds = seconds
        self._max_bytes = max_bytes
        self._thread = ThreadPoolExecutor(1, "walks")
        self._connection: sqlite3.Connection | None = None
        self._opened: int | None = None  # the inode of the connection's file
        self._paused_until: float | None = None

    async def get(self, keys: Sequence[bytes]) -> Sequence[bytes | None]:
        def read(connection: sqlite3.Connection) -> list[bytes | None]:
            query, now = "SELECT value FROM entries WHERE key = ? AND expires > ?", time.time()
            return [(connection.execute(query, (key, now)).fetchone() or (None,))[0] for key in keys]

        return await self._run(read) or [None] * len(keys)

    async def put(self, entries: Mapping[bytes, bytes]) -> None:
        def write(connection: sqlite3.Connection) -> None:
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                now = time.time()
                (upto,) = connection.execute("SELECT coalesce(max(upto), 0) FROM entries").fetchone()
                for key, value in entries.items():
                    upto += len(value) + ENTRY_BYTES
                    connection.execute(
                        "REPLACE INTO entries VALUES (?, ?, ?, ?)", (upto, key, now + self._seconds, value)
                    )
                fits = "SELECT upto FROM entries WHERE upto - length(value) - ? >= ? AND expires > ? ORDER BY upto"
                oldest = connection.execute(fits + " LIMIT 1", (ENTRY_BYTES, upto - self._max_bytes, now)).fetchone()
                connection.execute("DELETE FROM entries WHERE upto < ?", oldest or (upto + 1,))

        await self._run(write)

    async def close(self) -> None:
        if self._connection is not None:
            await asyncio.get_running_loop().run_in_executor(self._thread, self._disconnect)
        self._thread.shutdown(wait=False)

    async def _run(self, work: Callable[[sqlite3.Connection], T]) -> T | None:
        """Return the work's result, or None while the file cannot be used."""
        if self._paused_until is not None and time.monotonic() < self._paused_until:
            return None
        try:
            async with asyncio.timeout(_HUNG):
                result = await asyncio.get_running_loop().run_in_executor(self._thread, self._connected, work)
        except (sqlite3.Error, OSError, ValueError) as error:
            if self._paused_until is None:
                log.warning(
                    "The folder of cache.folder cannot be used, so this process keeps the state of walks to itself.",
                    extra={"cause": str(error) or type(error).__name__},
                )
            self._paused_until = time.monotonic() + _PAUSE
            return None
        self._paused_until = None
        return result

    def _connected(self, work: Callable[[sqlite3.Connection], T]) -> T:
        try:
            # A cache folder may be emptied at any time, and another worker may have made a new file since.
            if self._connection is None or self._inode() != self._opened:
                self._disconnect()
                self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._file.touch(mode=0o600)
                self._opened = self._inode()
                self._connection = sqlite3.connect(self._file, timeout=_TIMEOUT, isolation_level=None)
                self._connection.executescript(_SETUP)
            return work(self._connection)
        except sqlite3.Error as error:
            self._disconnect()
            if getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                for suffix in ("", "-wal", "-shm"):
                    self._file.with_name(FILE_NAME + suffix).unlink(missing_ok=True)
            raise

    def _inode(self) -> int | None:
        try:
            return self._file.stat().st_ino
        except FileNotFoundError:
            return None

    def _disconnect(self) -> None:
        if self._connection is not None:
            with suppress(sqlite3.Error):
                self._connection.close()
            self._connection = None
