"""Deleting imports, and splitting and joining documents. All the records are invented."""

import asyncio

import pytest
from msgspec.structs import replace

from florilegium.library import moving
from florilegium.library.documents import writing
from florilegium.library.imports import batches, rows
from florilegium.library.library import Library
from florilegium.model.documents import WantedParts
from florilegium.model.errors import NotFound
from florilegium.model.imports import ImportRequest, ImportStatus
from florilegium.model.matching import cluster
from support.gateway import ask, refusal
from support.importing import Feed, imported, importer_at, papers
from support.library import found, import_records, paper, search
from support.terminal import run

__all__ = ["run"]

TITLE = "Warm socks and the sleep of invented lighthouse keepers"
COPIES = [
    paper(name, TITLE, doi="10.5555/1", source=source)
    for name, source in zip("abc", ["library"] * 2 + ["pub"], strict=True)
]
SWANS = paper("s", "Splints for swans with broken wings")
FIELDS = "id records { id sourceId }"
SPLIT = f"mutation($id: ID!, $records: [ID!]!) {{ splitDocument(id: $id, records: $records) {{ {FIELDS} }} }}"
JOIN = f"mutation($ids: [ID!]!) {{ joinDocuments(ids: $ids) {{ {FIELDS} }} }}"
DELETE = "mutation($id: ID!) { deleteImport(id: $id) }"


@pytest.fixture
async def gateway(make_gateway, library_settings):
    return await make_gateway(library=library_settings)


async def groups(library):
    return sorted("".join(sorted({each.source_id for each in work.records})) for work in await search(library))


async def test_a_split_and_a_join_undo_each_other_and_outlast_all_else(gateway):
    async def check(expected):
        assert await groups(library) == expected
        for step in (library.documents.reindex, library.documents.rematch):
            await library.db.write(step)
        await import_records(library, [replace(each, abstract=f"Now {expected}.") for each in COPIES])
        assert await groups(library) == expected
        for batch in (await library.imports.newest(None, 9))[0]:
            assert await ask(gateway, DELETE, id=batch.id) == {"deleteImport": batch.id}
        assert await groups(library) == []
        await import_records(library, [SWANS, *reversed(COPIES)], page=1)
        assert await groups(library) == expected
        for each in (work.id, swans.id):
            assert (await ask(gateway, "query($id: ID!) { node(id: $id) { id } }", id=each))["node"] == {"id": each}

    library = gateway.library
    await import_records(library, [*COPIES, SWANS])
    work, swans = await search(library)
    own, rest = (await ask(gateway, SPLIT, id=work.id, records=[work.records[0].record_id]))["splitDocument"]
    assert [[each["sourceId"] for each in part["records"]] for part in (own, rest)] == [["a"], ["b", "c"]]
    await check(["a", "bc", "s"])
    assert len(cluster([*await search(library), paper("x", TITLE, doi="10.5555/1", source="remote")])) == 3

    joined = (await ask(gateway, JOIN, ids=[rest["id"], swans.id]))["joinDocuments"]
    await check(["a", "bcs"])
    await ask(gateway, SPLIT, id=joined["id"], records=[swans.records[0].record_id])
    await check(["a", "bc", "s"])
    await ask(gateway, JOIN, ids=[own["id"], rest["id"]])
    await check(["abc", "s"])


async def test_versions_of_a_files_record_can_be_split_and_joined_again(library):
    await import_records(library, [COPIES[0], replace(COPIES[0], year=2021)])
    [work] = await search(library)
    later, earlier = await library.documents.split(work.id, [work.records[0].record_id], WantedParts())
    assert (later.year, earlier.year, earlier.id) == (2021, None, work.id)
    joined = await library.documents.join([later.id, earlier.id], WantedParts())
    assert [each.record_id for each in joined.records] == [each.record_id for each in work.records]
    assert await library.documents.get(later.source_id, WantedParts()) == joined


async def test_decisions_and_batches_move_with_the_library(tmp_path, postgres_url):
    origin = await Library.open(tmp_path)
    first = await import_records(origin, COPIES)
    [work] = await search(origin)
    await origin.documents.split(work.id, [work.records[2].record_id], WantedParts())
    await origin.close()
    await moving.move(tmp_path, postgres_url)
    moved = await Library.open(tmp_path, url=postgres_url)
    await moved.imports.delete(first.key)
    assert await groups(moved) == []
    assert ((await import_records(moved, COPIES)).key, await groups(moved)) == (2, ["ab", "c"])
    await moved.close()


async def test_refusals_name_their_cause_and_change_nothing(make_gateway):
    gateway = await make_gateway()
    batch = await import_records(gateway.library, [*COPIES, SWANS])
    work, swans = before = await search(gateway.library)
    every, absent = [each.record_id for each in work.records], paper("absent").id
    for operation, variables, words in [
        (SPLIT, {"id": work.id, "records": []}, "at least one record"),
        (SPLIT, {"id": work.id, "records": every}, "must stay"),
        (SPLIT, {"id": swans.id, "records": every[:1]}, "holds in this document"),
        (SPLIT, {"id": absent, "records": every[:1]}, "holds no document"),
        (JOIN, {"ids": [work.id, work.id]}, "at least two"),
        (JOIN, {"ids": [work.id, absent]}, "holds no document"),
        (JOIN, {"ids": [work.id, batch.id]}, "a Document is needed"),
        (DELETE, {"id": replace(batch, key=9).id}, "no such import"),
        (DELETE, {"id": "\0"}, "not an id"),
    ]:
        assert words in (await refusal(gateway, operation, **variables))["message"]
        response = await gateway.execute(operation, variables, context=gateway.context("No key."))
        assert response["errors"][0]["extensions"]["code"] == "FORBIDDEN"
    assert await search(gateway.library) == before


async def test_deleting_a_running_batch_stops_it_and_its_id_is_never_given_again(library):
    feed = Feed(script={1: [waiting := asyncio.Event()]})
    await library.start(feed.sources)
    batch = await library.imports.queue("feed", ImportRequest())
    async for state in library.imports.follow(batch.key):
        if state.imported_count and not state.done:
            await library.imports.delete(batch.key)
            waiting.set()
    assert (state.status, state.message) == (ImportStatus.CANCELLED, "The import was deleted.")
    assert (await import_records(library, [SWANS])).key == batch.key + 1
    assert await found(library) == ["s"]
    with pytest.raises(NotFound):
        await library.imports.delete(batch.key)


async def test_a_deletion_that_fails_midway_changes_nothing(library, monkeypatch):
    batch = await import_records(library, papers(*range(6)))
    before = await search(library)
    monkeypatch.setattr(writing, "_REMOVED_AT_ONCE", 2)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(rows, "remove", lambda *_: 1 / 0)
        await library.imports.delete(batch.key)
    assert (await search(library), await library.imports.get(batch.key)) == (before, batch)
    await library.imports.delete(batch.key)
    assert await search(library) == []


async def test_documents_name_their_batches_in_one_read_whichever_source_found_them(make_gateway, sandbox, monkeypatch):
    gateway = await make_gateway(sources=importer_at(sandbox))
    first, second = await imported(gateway, limit=3), await imported(gateway, limit=1)
    reads, batches_of = [], batches.batches_of
    monkeypatch.setattr(batches, "batches_of", lambda *given: reads.append(1) or batches_of(*given))
    fields = "importBatches { id } records { id sourceId }"
    stored = (await ask(gateway, f'{{ search(query: "*", sources: ["library"]) {{ nodes {{ {fields} }} }} }}'))[
        "search"
    ]
    live = (await ask(gateway, f'{{ importerPage(importer: "importer") {{ documents {{ {fields} }} }} }}'))[
        "importerPage"
    ]
    expected = [[second["id"], first["id"]], [first["id"]], [first["id"]]]
    for works, more in ((stored["nodes"], []), (live["documents"][:4], [[]])):
        assert [[each["id"] for each in work["importBatches"]] for work in works] == expected + more
    ids = [each["id"] for work in stored["nodes"] + live["documents"] for each in work["records"]]
    assert (len(set(ids)), len(reads)) == (len(ids), 2)


async def test_batches_are_listed_by_the_status_that_they_show(gateway):
    finished = await import_records(gateway.library, [SWANS])
    killed = await gateway.library.db.write(lambda connection: rows.create(connection, ImportStatus.WORKING))
    await asyncio.sleep(0.01)
    query = "query($status: [ImportStatus!]) { importBatches(status: $status) { totalCount nodes { id } } }"
    for status, listed in [(None, [killed, finished]), ("FAILED", [killed]), (["WORKING", "FINISHED"], [finished])]:
        page = (await ask(gateway, query, status=status))["importBatches"]
        assert page == {"totalCount": len(listed), "nodes": [{"id": each.id} for each in listed]}


def test_the_commands(run, tmp_path):
    def ids(*arguments):
        ran = run("library", *arguments)
        assert ran.code == 0, ran.err
        return [line.split()[0] for line in ran.out.splitlines()]

    (tmp_path / "a.ris").write_text(
        "".join(f"TY  - JOUR\nID  - {n}\nTI  - {TITLE}\nDO  - 10.5555/1\nER  - \n" for n in "ab")
    )
    run("import", "a.ris")
    work, a, b = ids("show", "10.5555/1")
    own, first, rest, second = ids("split", work, b)
    assert (first, rest, second, ids("show", own)) == (b, work, a, [own, b])
    assert "20 works, where there were 20" in run("library", "rematch").out
    assert ids("join", own, rest) == ids("show", own) == [work, a, b]
    [batch] = ids("imports", "--status", "finished")
    assert "a.ris, 2 records" in run("library", "delete-import", batch).out
    assert run("library", "delete-import", batch).code == run("library", "show", work).code == 1
