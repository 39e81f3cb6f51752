"""Importing a reference file, as a batch that the same command can complete after an interruption."""

import asyncio
import hashlib
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, select

from florilegium.formats import Reading
from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports import rows
from florilegium.library.imports.lease import RENEWAL_SECONDS, Lease, LeaseLost
from florilegium.library.imports.page_reader import PageReader
from florilegium.library.imports.pages import store_page
from florilegium.library.imports.tables import batches
from florilegium.model.errors import FlorilegiumError
from florilegium.model.imports import ImportBatch, ImportPage, ImportStatus

# Longer than a server's: nobody can take a file over, and a command that is only slow should not be called dead.
LEASE_SECONDS = 10.0
PAGE = 2_000


def _fingerprint(path: Path, reading: Reading, encoding: str | None) -> str | None:
    if not path.is_file():
        return None  # a pipe can be read only once
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}:{reading.format.value}:{encoding or ''}"


def _unfinished(connection: Connection, fingerprint: str | None) -> dict[int, float | None]:
    """Find the file's unfinished batches, each with the end of its lease if that is still to come."""
    held = batches.c.leased_until > rows.now(connection)
    query = select(batches.c.id, batches.c.leased_until, held).where(
        batches.c.fingerprint == (fingerprint or ""), batches.c.status != ImportStatus.FINISHED.value
    )
    return {key: until if is_held else None for key, until, is_held in connection.execute(query).all()}


class FileImport:
    """The import of reference files. After each page, `progress` is called with the batch and the bytes read."""

    def __init__(self, db: Database, documents: DocumentStore, progress: Callable[[ImportBatch, int], None]) -> None:
        self._db = db
        self._documents = documents
        self._progress = progress

    async def run(self, path: Path, reading: Reading, encoding: str | None) -> ImportBatch:
        """Import a file, and return the batch as it ended: finished, or cancelled or deleted from elsewhere."""
        fingerprint = await asyncio.to_thread(_fingerprint, path, reading, encoding)
        lease, batch = await self._begin(path, reading, fingerprint)
        try:
            with closing(PageReader(reading)) as reader:
                return await lease.during(self._read(lease, batch, reader))
        except LeaseLost:
            return await self._db.read(lambda connection: rows.find(connection, lease.key)) or rows.as_deleted(batch)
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
                # Clients see this name, so the folder is left out.
                facts = {"file_name": rows.printable(path.name), "file_format": reading.format.value}
                key = rows.create(connection, ImportStatus.QUEUED, fingerprint=fingerprint, **facts).key
            lease = Lease(self._db, key, LEASE_SECONDS, lambda: None)
            return lease, lease.take(connection)

        return await self._db.write(begin)

    async def _read(self, lease: Lease, batch: ImportBatch, reader: PageReader) -> ImportBatch:
        behind = batch.read_count
        while behind > 0:  # in steps, so that Ctrl-C need not wait for all of it
            await asyncio.to_thread(reader.read, min(behind, PAGE), False)
            behind -= PAGE
            self._progress(batch, reader.position)
        asked = PAGE // 4  # nothing is written while the first page is read
        page, prepared = await asyncio.to_thread(reader.read, asked, True)
        if len(page) == asked:
            reader.start_process()
        while not batch.done:
            mostly_new = 2 * batch.unchanged_count <= batch.read_count  # or else tokens would be made in vain
            whole, asked = ImportPage(page, "" if len(page) == asked else None), min(2 * asked, PAGE)
            batch, (page, prepared) = await asyncio.gather(
                store_page(lease, self._documents, whole, prepared=prepared),
                asyncio.to_thread(reader.read, asked, mostly_new, min(2 * asked, PAGE)),
            )
            self._progress(batch, reader.position)
        return batch
