"""Importing a reference file, page by page."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from florilegium.formats import Reading
from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports.commands import run_in_command
from florilegium.library.imports.lease import Lease
from florilegium.library.imports.page_reader import PageReader
from florilegium.library.imports.pages import store_page
from florilegium.model.imports import BatchKind, ImportBatch, ImportPage

PAGE = 2_000

Progress = Callable[[ImportBatch, int], None]  # gets the batch and the bytes read, after each page


class FileImport:
    """The import of reference files by a command."""

    def __init__(self, db: Database, documents: DocumentStore, progress: Progress) -> None:
        self._db = db
        self._documents = documents
        self._progress = progress

    async def run(self, path: Path, reading: Reading, encoding: str | None) -> ImportBatch:
        """Import a file, and return the batch as it ended: finished, or cancelled or deleted from elsewhere."""

        async def work(lease: Lease, batch: ImportBatch) -> ImportBatch:
            return await store_file(lease, self._documents, batch, reading, self._progress)

        format = reading.format.value
        return await run_in_command(self._db, path, BatchKind.FILE, format, f"{format}:{encoding or ''}", work)


async def store_file(
    lease: Lease, documents: DocumentStore, batch: ImportBatch, reading: Reading, progress: Progress = lambda *_: None
) -> ImportBatch:
    """Store the records that the batch has not read yet."""
    uploaded = batch.kind is BatchKind.UPLOAD
    with closing(PageReader(reading)) as reader:
        behind = batch.read_count
        while behind > 0:  # in steps, so that Ctrl-C need not wait for all of it
            await asyncio.to_thread(reader.read, min(behind, PAGE), False)
            behind -= PAGE
            progress(batch, reader.position)
        asked = PAGE // 4  # nothing is written while the first page is read
        page, prepared = await asyncio.to_thread(reader.read, asked, True)
        if len(page) == asked and not uploaded:  # a fork of a server would hold its clients' connections open
            reader.start_process()
        while not batch.done:
            mostly_new = 2 * batch.unchanged_count <= batch.read_count  # or else tokens would be made in vain
            whole, asked = ImportPage(page, "" if len(page) == asked else None), min(2 * asked, PAGE)
            warnings = " ".join(reading.warnings) if uploaded else ""  # a command prints them
            batch, (page, prepared) = await asyncio.gather(
                store_page(lease, documents, whole, prepared=prepared, message=warnings or None),
                asyncio.to_thread(reader.read, asked, mostly_new, min(2 * asked, PAGE)),
            )
            progress(batch, reader.position)
    return batch
