"""Finding the batches that nobody is running, and running them."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import Context
from typing import Any

from sqlalchemy import Connection, Row, Select, select

from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports import rows
from florilegium.library.imports.lease import Lease, LeaseLost
from florilegium.library.imports.run import Run
from florilegium.library.imports.tables import batches
from florilegium.model.errors import SourceUnavailable
from florilegium.model.imports import ImportBatch, ImportSource, ImportStatus

log = logging.getLogger(__name__)

LEASE_SECONDS = 4.0
IDLE_POLL_SECONDS = 2.0
POLL_SECONDS = 0.5  # while some batch is under way elsewhere
ORPHAN_SECONDS = 3.0  # in which a replica that still has a batch's importer can claim it
_RUNS_PER_IMPORTER = 4


def _unfinished(connection: Connection) -> Select[Any, Any, float]:
    free_for = (rows.now(connection) - batches.c.leased_until).label("free_for")
    query = select(batches.c.id, batches.c.importer, free_for)
    return query.where(rows.IS_ACTIVE, batches.c.importer.is_not(None)).order_by(batches.c.id)


def _is_free(connection: Connection, key: int, seconds: float) -> bool:
    row = connection.execute(_unfinished(connection).where(batches.c.id == key)).first()
    return row is not None and row.free_for >= seconds


def missing_importer(importer: str) -> str:
    return f"The importer {importer!r} is no longer configured. Put it back in the configuration, then resume."


class Runner:
    """A server's background task, which claims queued or abandoned batches and runs them."""

    def __init__(
        self, db: Database, documents: DocumentStore, sources: Mapping[str, ImportSource], changed: Callable[[], None]
    ) -> None:
        self._db = db
        self._documents = documents
        self._sources = sources
        self._changed = changed
        self._runs: dict[int, tuple[str, asyncio.Task[None]]] = {}
        self._woken = asyncio.Event()
        # Runs inherit this context, and so never a request's, with its budget of calls and its trace.
        self._watching = asyncio.create_task(self._watch(), context=Context())

    def wake(self) -> None:
        self._woken.set()

    def stop(self, key: int) -> None:
        if key in self._runs:
            self._runs[key][1].cancel()

    async def close(self) -> None:
        tasks = [self._watching, *(task for _, task in self._runs.values())]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def _watch(self) -> None:
        while True:
            self._woken.clear()
            pause = IDLE_POLL_SECONDS
            try:
                for row in await self._db.read(lambda connection: connection.execute(_unfinished(connection)).all()):
                    if row.id not in self._runs:
                        pause = POLL_SECONDS
                        await self._start_if_free(row)
            except SourceUnavailable:
                pass  # readiness reports the database; the next poll may find it back
            except Exception:
                log.exception("Import batches could not be listed")
            with suppress(TimeoutError):
                async with asyncio.timeout(pause):
                    await self._woken.wait()

    async def _start_if_free(self, row: Row[Any, Any, float]) -> None:
        key, importer = row.id, row.importer

        def abandon(connection: Connection) -> None:
            if _is_free(connection, key, ORPHAN_SECONDS):
                rows.change(connection, key, ImportStatus.FAILED, missing_importer(importer))

        if importer not in self._sources:
            if row.free_for >= ORPHAN_SECONDS:
                await self._db.write(abandon)
        elif row.free_for >= 0 and sum(name == importer for name, _ in self._runs.values()) < _RUNS_PER_IMPORTER:
            task = asyncio.create_task(self._run(key, self._sources[importer]))
            self._runs[key] = importer, task
            task.add_done_callback(lambda _: self._ended(key))

    def _ended(self, key: int) -> None:
        del self._runs[key]
        self.wake()

    async def _run(self, key: int, source: ImportSource) -> None:
        lease = Lease(self._db, key, LEASE_SECONDS, self._changed)

        def claim(connection: Connection) -> ImportBatch | None:
            return lease.take(connection) if _is_free(connection, key, 0) else None

        try:
            if (batch := await self._db.write(claim)) is not None:
                self._changed()
                await lease.during(Run(lease, self._documents, source, batch).pull())
        except LeaseLost:
            pass
        except asyncio.CancelledError:
            await lease.give_up(ImportStatus.QUEUED, "Its server has stopped. The next one goes on from here.")
            raise
        except SourceUnavailable as error:
            # Whether the last write arrived is unknown, so the run ends, and a new one starts from what is stored.
            log.warning("An import is waiting for the library: %s", error.message)
            await lease.give_up(ImportStatus.QUEUED, error.message)
            await asyncio.sleep(IDLE_POLL_SECONDS)
        except Exception:
            log.exception("An import failed")
            await lease.give_up(ImportStatus.FAILED, "The gateway failed during this import. Its log has the cause.")
            await asyncio.sleep(POLL_SECONDS)
