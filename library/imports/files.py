"""Importing a reference file, as a batch that the same command can complete after an interruption."""

import asyncio
import hashlib
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from sqlalchemy import Connection, select

from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.documents.writing import Prepared, prepare
from florilegium.library.formats import Problem, Reading
from florilegium.library.imports import rows
from florilegium.library.imports.lease import RENEWAL_SECONDS, Lease, LeaseLost
from florilegium.library.imports.pages import store_page
from florilegium.library.imports.tables import batches
from florilegium.model.errors import FlorilegiumError
from florilegium.model.imports import ImportBatch, ImportPage, ImportStatus, Reject
from florilegium.model.records import Record

# Longer than a server's: nobody can take a file over, and a command that is only slow should not be called dead.
LEASE_SECONDS = 10.0
PAGE = 2_000


def _fingerprint(path: Path, reading: Reading, encoding: str | None) -> str | None:
    if not path.is_file():
        return None  # a pipe can be read only once
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}:{reading.format.value}:{encoding or ''}"


def _unfinished(connection: Connection, fingerprint: str | None) -> dict[int, float | None]:
    """The file's unfinished batches, each with the end of its lease if that is still to come."""
    held = batches.c.leased_until > rows.now(connection)
    query = select(batches.c.id, batches.c.leased_until, held).where(
        batches.c.fingerprint == (fingerprint or ""), batches.c.status != ImportStatus.FINISHED.value
    )
    return {key: until if is_held else None for key, until, is_held in connection.execute(query).all()}


class FileImport:
    """`progress` is told the batch after each page."""

    def __init__(self, db: Database, documents: DocumentStore, progress: Callable[[ImportBatch], None]) -> None:
        self._db = db
        self._documents = documents
        self._progress = progress

    async def run(self, path: Path, reading: Reading, encoding: str | None) -> ImportBatch:
        """The batch as it ended: finished, or cancelled from elsewhere."""
        fingerprint = await asyncio.to_thread(_fingerprint, path, reading, encoding)
        lease, batch = await self._begin(path, reading, fingerprint)
        try:
            return await lease.during(self._read(lease, batch, reading))
        except LeaseLost:
            return await self._db.read(lambda connection: rows.load(connection, lease.key))
        except asyncio.CancelledError:
            await lease.give_up(ImportStatus.CANCELLED, f"The command was interrupted. {rows.RUN_AGAIN}")
            raise
        except Exception as error:
            cause = error.message if isinstance(error, FlorilegiumError) else "The command failed."
            await lease.give_up(ImportStatus.FAILED, f"{cause} {rows.RUN_AGAIN}")
            raise

    async def _begin(self, path: Path, reading: Reading, fingerprint: str | None) -> tuple[Lease, ImportBatch]:
        before = await self._db.read(lambda connection: _unfinished(connection, fingerprint))
        if any(before.values()):
            await asyncio.sleep(2 * RENEWAL_SECONDS)  # a living command renews its lease meanwhile; a killed one cannot

        def begin(connection: Connection) -> tuple[Lease, ImportBatch]:
            found = _unfinished(connection, fingerprint)
            key = max((key for key, until in found.items() if until in (None, before.get(key))), default=None)
            if key is None:
                # The name alone: clients see it, and the folders of this machine are not their business.
                facts = {"file_name": rows.printable(path.name), "file_format": reading.format.value}
                key = rows.create(connection, ImportStatus.QUEUED, fingerprint=fingerprint, **facts).key
            lease = Lease(self._db, key, LEASE_SECONDS, lambda: None)
            return lease, lease.take(connection)

        return await self._db.write(begin)

    async def _read(self, lease: Lease, batch: ImportBatch, reading: Reading) -> ImportBatch:
        items, behind = iter(reading), batch.read_count
        while behind > 0:  # in steps, so that Ctrl-C need not wait for all of it
            await asyncio.to_thread(_next_items, items, min(behind, PAGE))
            behind -= PAGE
            self._progress(batch)
        page, prepared = await asyncio.to_thread(_next_page, items, True)
        while not batch.done:
            # The next page is parsed and tokenised while the database works on this one. A file that is mostly in
            # the library already needs few tokens.
            mostly_new = 2 * batch.unchanged_count <= batch.read_count
            whole = ImportPage(page, "" if len(page) == PAGE else None)
            batch, (page, prepared) = await asyncio.gather(
                store_page(lease, self._documents, whole, prepared=prepared),
                asyncio.to_thread(_next_page, items, mostly_new),
            )
            self._progress(batch)
        return batch


def _next_page(items: Iterator[Record | Problem], tokenised: bool) -> tuple[list[Record | Reject], Prepared]:
    page = _next_items(items, PAGE)
    return page, prepare(item for item in page if tokenised and isinstance(item, Record))


def _next_items(items: Iterator[Record | Problem], count: int) -> list[Record | Reject]:
    return [Reject(item.cause, item.line) if isinstance(item, Problem) else item for item in islice(items, count)]
