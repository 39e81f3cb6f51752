"""Libraries for tests."""

import pytest
from msgspec.structs import replace

from florilegium.library.imports import rows
from florilegium.library.imports.lease import Lease
from florilegium.library.imports.pages import store_page
from florilegium.library.library import Library
from florilegium.model.documents import SearchRequest
from florilegium.model.imports import ImportPage, ImportStatus
from florilegium.model.query.tree import Everything
from florilegium.model.records import Keyword, Person, Record


@pytest.fixture(params=["sqlite", "postgres"])
def library_settings(request, tmp_path):
    """The `[library]` table of an empty library, on each database."""
    settings = {"data": tmp_path / "library"}
    if request.param == "postgres":
        settings["url"] = request.getfixturevalue("postgres_url")
    return settings


@pytest.fixture
async def library(library_settings):
    opened = await Library.open(**library_settings)
    yield opened
    await opened.close()


def paper(source_id, title=None, /, *, source="library", authors=(), keywords=(), **fields):
    """A record in few words: authors and keywords are strings."""
    people, words = tuple(map(Person, authors)), tuple(map(Keyword, keywords))
    return Record(source, str(source_id), title, authors=people, keywords=words, **fields)


def as_given(work):
    """A work's records without what the library adds to them."""
    return [replace(record, version=None, matched_by=None) for record in work.records]


async def store(library, *records):
    return await library.db.write(lambda connection: library.documents.store(connection, records))


async def import_records(library, records, page=1000):
    """A finished batch of these records, stored `page` at a time."""
    batch = await library.db.write(lambda connection: rows.create(connection, ImportStatus.QUEUED, file_name="f"))
    lease = Lease(library.db, batch.key, 60, lambda: None)
    await library.db.write(lease.take)
    for start in range(0, len(records), page):
        part = ImportPage(records[start : start + page], "" if start + page < len(records) else None)
        batch = await store_page(lease, library.documents, part)
    assert batch.problem_count == 0
    return batch


async def search(library, query=None, *, page=1000, **request):
    """Every work that a query tree matches, in order, read `page` at a time."""
    plan = library.documents.plan(SearchRequest(query or Everything(), **request))
    hits = await library.documents.fetch(plan, None, page)
    works = list(hits.records)
    while hits.next is not None:
        hits = await library.documents.fetch(plan, hits.next, page)
        works += hits.records
    return works


async def found(library, query=None, **request):
    """The id of the first record of each work that `search` gives."""
    return [work.records[0].source_id for work in await search(library, query, **request)]
