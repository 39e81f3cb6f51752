"""Starting, steering, reading and following import batches, from any process."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Container
from contextlib import suppress
from typing import Any

import msgspec
from sqlalchemy import Connection, Select, func, select

from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports import rows
from florilegium.library.imports.runner import Runner, missing
from florilegium.library.imports.tables import batch_records, batches, problems
from florilegium.model.documents import WantedParts
from florilegium.model.errors import BadInput, NotFound, SourceUnavailable
from florilegium.model.imports import ImportBatch, ImportProblem, ImportRequest, ImportStatus
from florilegium.model.records import Record
from florilegium.model.sources import Sources

_FOLLOW_SECONDS = 0.25


def _existing(batch: ImportBatch | None) -> ImportBatch:
    if batch is None:
        raise NotFound("There is no such import batch. `importBatches` lists them.")
    return batch


def _records_of(key: int) -> Select[Any]:
    return select(batch_records.c.record_id).where(batch_records.c.batch_id == key)


class Imports:
    def __init__(self, db: Database, documents: DocumentStore) -> None:
        self._db = db
        self._documents = documents
        self._runner: Runner | None = None
        self._change = asyncio.Event()

    async def start(self, sources: Sources) -> None:
        """Begin background work, in a process that serves."""
        importers = {source.name: source.roles.importer for source in sources if source.roles.importer}
        self._runner = Runner(self._db, self._documents, importers, self._changed)

    async def close(self) -> None:
        """Hand back the batches that this process is running."""
        if self._runner is not None:
            await self._runner.close()

    async def queue(self, importer: str, request: ImportRequest) -> ImportBatch:
        values = {"importer": importer, "request": msgspec.json.encode(request), "message": self._waiting()}
        return await self._steer(lambda connection: rows.create(connection, ImportStatus.QUEUED, **values))

    async def cancel(self, key: int) -> ImportBatch:
        def cancel(connection: Connection) -> ImportBatch:
            batch = _existing(rows.find(connection, key))
            message = "It was cancelled." if batch.importer else f"It was cancelled. {rows.RUN_AGAIN}"
            return batch if batch.done else rows.change(connection, key, ImportStatus.CANCELLED, message)

        batch = await self._steer(cancel)
        if self._runner is not None:
            self._runner.stop(key)
        return batch

    async def resume(self, key: int, importers: Container[str]) -> ImportBatch:
        def resume(connection: Connection) -> ImportBatch:
            batch = _existing(rows.find(connection, key))
            if batch.status not in (ImportStatus.FAILED, ImportStatus.CANCELLED):
                return batch
            if batch.importer is None:
                raise BadInput(f"This batch is of a file, which the server does not have. {rows.RUN_AGAIN}")
            if batch.importer not in importers:
                raise BadInput(missing(batch.importer))
            return rows.change(connection, key, ImportStatus.QUEUED, self._waiting())

        return await self._steer(resume)

    async def get(self, key: int) -> ImportBatch | None:
        return await self._db.read(lambda connection: rows.find(connection, key))

    async def newest(self, before: int | None, limit: int) -> tuple[list[ImportBatch], int]:
        """The batches older than the one with the key `before`, and the number of all."""

        def read(connection: Connection) -> tuple[list[ImportBatch], int]:
            query = rows.selection(connection).order_by(batches.c.id.desc()).limit(limit)
            found = connection.execute(query if before is None else query.where(batches.c.id < before)).all()
            return list(map(rows.batch_of, found)), connection.scalar(select(func.count()).select_from(batches)) or 0

        return await self._db.read(read)

    async def problems(self, key: int, after: int, limit: int) -> list[ImportProblem]:
        query = select(problems.c.position, problems.c.line, problems.c.cause).order_by(problems.c.position)
        query = query.where(problems.c.batch_id == key, problems.c.position > after).limit(limit)
        return await self._db.read(lambda connection: [ImportProblem(*row) for row in connection.execute(query).all()])

    async def works(
        self, key: int, after: int, limit: int, wants: WantedParts, *, count: bool
    ) -> tuple[list[tuple[int, Record]], int | None]:
        """The works that hold the batch's records, each with the `after` that continues past it, and their number."""

        def read(connection: Connection) -> tuple[list[tuple[int, Record]], int | None]:
            found = self._documents.works_of(connection, _records_of(key), after=after, limit=limit, wants=wants)
            return found, self._documents.count_works_of(connection, _records_of(key)) if count else None

        return await self._db.read(read)

    async def follow(self, key: int) -> AsyncGenerator[ImportBatch]:
        """The batch now, then each new state of it, up to the last. Another process's writes are found by looking."""
        change = self._change
        told = batch = _existing(await self.get(key))
        yield told
        while not told.done:
            with suppress(TimeoutError):
                async with asyncio.timeout(_FOLLOW_SECONDS):
                    await change.wait()
            change = self._change
            with suppress(SourceUnavailable):
                batch = _existing(await self.get(key))
            if batch != told:
                yield (told := batch)

    async def _steer(self, work: Callable[[Connection], ImportBatch]) -> ImportBatch:
        batch = await self._db.write(work)
        self._changed()
        if self._runner is not None:
            self._runner.wake()
        return batch

    def _waiting(self) -> str | None:
        return None if self._runner else "It waits for `florilegium serve`, which runs imports."

    def _changed(self) -> None:
        self._change.set()
        self._change = asyncio.Event()
