"""The right of one run to write to one batch."""

import asyncio
import secrets
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any, TypeVar

from sqlalchemy import Connection, select, update

from florilegium.library.database import Database
from florilegium.library.imports import rows
from florilegium.library.imports.tables import batches
from florilegium.model.errors import FlorilegiumError, SourceUnavailable
from florilegium.model.imports import ImportBatch, ImportStatus

T = TypeVar("T")

RENEWAL_SECONDS = 1.0


class LeaseLost(FlorilegiumError):
    """A write to a batch whose lease this run no longer holds."""

    def __init__(self) -> None:
        super().__init__("The batch was cancelled or deleted, or another run has taken it over.")


class Lease:
    """A run's exclusive right to write to a batch.

    Its expiry decides only when another run may take over. Its token, checked in each write, decides who may write.
    """

    def __init__(self, db: Database, key: int, seconds: float, changed: Callable[[], None]) -> None:
        self.key = key
        self._db = db
        self._seconds = seconds
        self._changed = changed
        self._token = secrets.token_hex(16)

    def take(self, connection: Connection) -> ImportBatch:
        until = rows.now(connection) + self._seconds
        return rows.change(connection, self.key, ImportStatus.WORKING, lease=self._token, leased_until=until)

    def is_held(self, connection: Connection) -> bool:
        return bool(connection.scalar(select(batches.c.lease).where(batches.c.id == self.key)) == self._token)

    async def write(self, work: Callable[[Connection], T]) -> T:
        def fenced(connection: Connection) -> T:
            if not self.is_held(connection):
                raise LeaseLost
            result = work(connection)
            self._renew(connection)  # the work may have outlasted the lease
            return result

        try:
            return await self._db.write(fenced)
        finally:
            self._changed()

    async def mark(self, status: ImportStatus, message: str | None) -> ImportBatch:
        return await self.write(lambda connection: rows.change(connection, self.key, status, message))

    async def give_up(self, status: ImportStatus, message: str) -> None:
        """Release the batch with this status. If the database is unavailable, the lease expires by itself."""
        with suppress(LeaseLost, SourceUnavailable):
            await self.mark(status, message)

    async def during(self, work: Coroutine[Any, Any, T]) -> T:
        """Keep the lease while `work` runs, however long one of its steps takes, and stop it if the lease is lost."""
        working, keeping = asyncio.create_task(work), asyncio.create_task(self._keep())
        try:
            await asyncio.wait((working, keeping), return_when=asyncio.FIRST_COMPLETED)
        finally:
            working.cancel()
            keeping.cancel()
            await asyncio.gather(working, keeping, return_exceptions=True)
        if working.cancelled():
            raise keeping.exception() or LeaseLost
        return working.result()

    async def _keep(self) -> None:
        while True:
            await asyncio.sleep(RENEWAL_SECONDS)
            with suppress(SourceUnavailable):
                if not await self._db.write(self._renew):
                    return

    def _renew(self, connection: Connection) -> bool:
        ours = update(batches).where(batches.c.id == self.key, batches.c.lease == self._token)
        return connection.execute(ours.values(leased_until=rows.now(connection) + self._seconds)).rowcount == 1
