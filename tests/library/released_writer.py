"""A script that the released code runs. It fills a library with invented records, and prints what it then holds."""

import asyncio
import json
import sys
from pathlib import Path

import msgspec

from florilegium.library.formats import read_records
from florilegium.library.imports.files import FileImport
from florilegium.library.library import Library
from florilegium.model.documents import SearchRequest, Wants
from florilegium.model.importer import ImporterDetails, InlineFile
from florilegium.model.imports import ImportPage, ImportRequest
from florilegium.model.query.tree import Everything
from florilegium.model.records import Record
from florilegium.model.sources import Roles, Source, Sources


class Feed:
    """An importer whose second page never comes. The query is the abstract of its first record."""

    import_cap = None

    async def import_page(self, request, cursor):
        if cursor:
            await asyncio.Event().wait()
        details = ImporterDetails(files=(InlineFile("tides.pdf", data="BYTES"),))
        first = Record(
            "feed", "1", "Tides and the sleep of invented crabs", request.query, doi="10.5555/1", importer=details
        )
        if request.query == "Draft.":
            return ImportPage([first])
        return ImportPage([first, Record("feed", "2", "Gulls of the invented harbour")], "1")


async def main(settings, *files):
    library = await Library.open(Path(settings["data"]), url=settings.get("url"), samples=True)
    for file in map(Path, files):
        with read_records(file) as reading:
            await FileImport(library.db, library.documents, lambda *_: None).run(file, reading, None)
    await library.start(Sources([Source("feed", "feed", Roles(check=None, importer=Feed()))]))
    for abstract in ("Draft.", "Final."):
        async for batch in library.imports.follow((await library.imports.queue("feed", ImportRequest(abstract))).key):
            if batch.imported_count:
                break
    await library.imports.close()
    plan = library.documents.plan(SearchRequest(Everything(), wants=Wants(files=True)))
    works = (await library.documents.fetch(plan, None, 100)).records
    print(msgspec.json.encode([works, (await library.imports.newest(None, 100))[0]]).decode())
    await library.close()


asyncio.run(main(json.loads(sys.argv[1]), *sys.argv[2:]))
