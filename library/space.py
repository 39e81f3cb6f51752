"""Whether the library's disk has room for writes."""

import shutil
import time
from pathlib import Path

from florilegium.model.errors import SourceUnavailable

DISK_FULL = "The library's disk is full. Free some space and try again."

_LEAST_FREE_BYTES = 2_000_000
_REMEMBERED_SECONDS = 300


class StorageFailure(SourceUnavailable):
    """A write failed because the disk is full or faulty. Unlike other faults of a database, it does not pass soon."""


class DiskSpace:
    """What one process knows of the library's disk. `folder` is None for PostgreSQL, whose disk cannot be seen."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._failure: tuple[str, float, int] | None = None  # its message, its time, and the free bytes then

    def record_failure(self, message: str) -> None:
        self._failure = message, time.monotonic(), self._free_bytes() or 0

    def forget_failure(self) -> None:
        self._failure = None

    def problem(self) -> str | None:
        """Why writes are likely to fail, or None.

        A failed write counts for a while, or until space is freed, because a quota does not show in the free space.
        """
        free = self._free_bytes()
        if free is not None and free < _LEAST_FREE_BYTES:
            return DISK_FULL
        if failure := self._failure:
            message, moment, free_then = failure
            if time.monotonic() - moment < _REMEMBERED_SECONDS and (free or 0) < free_then + _LEAST_FREE_BYTES:
                return message
        return None

    def _free_bytes(self) -> int | None:
        try:
            usage = shutil.disk_usage(self._folder) if self._folder else None
        except OSError:
            return None
        return usage.free if usage and usage.total else None  # some file systems report no size at all
