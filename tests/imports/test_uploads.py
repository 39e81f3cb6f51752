"""`importFile`, and what a full disk does to a batch."""

import asyncio
import base64
import gzip
import json

import pytest
from sqlalchemy import event, func, select, update

from florilegium.library.imports import files, uploads
from florilegium.library.imports.tables import batches
from florilegium.library.imports.tables import uploads as stored
from florilegium.library.library import Library
from florilegium.library.space import DISK_FULL, StorageFailure
from florilegium.model.errors import BadInput
from florilegium.model.imports import ImportRequest, ImportStatus
from florilegium.model.limits import Limits
from florilegium.model.sources import Sources
from florilegium.server.transport.uploads import parse_upload
from support.importing import Feed, ended, states

UPLOAD = "mutation($file: ImportFileInput!) { importFile(input: $file) { id status fileName fileFormat } }"
KEYS = {"curator": {"key": "c" * 16, "scopes": ["read", "import"]}, "reader": {"key": "r" * 16}}


def ris(count):
    entry = "TY  - JOUR\nTI  - Invented paper {0} of Müller\nDO  - 10.5555/upload.{0}\nAB  - {1}\nER  - \n"
    return "".join(entry.format(number, f"word{number} " * 50) for number in range(count))


def encoded(content):
    return base64.encodebytes(content.encode() if isinstance(content, str) else content).decode()


def request(text, name="papers.ris"):
    return {"query": UPLOAD, "variables": {"file": {"fileName": name, "base64": text}}}


def chunks_kept(library):
    return library.db.read(lambda connection: connection.scalar(select(func.count()).select_from(stored)))


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(uploads, "_CHUNK", 1001)
    monkeypatch.setattr("florilegium.server.transport.uploads._PIECE", 101)
    monkeypatch.setattr(files, "PAGE", 8)


async def test_only_an_upload_with_the_scope_may_have_a_large_body(make_client):
    client = await make_client(limits={"body_bytes": 1000, "upload_bytes": 20_000}, access={"keys": KEYS})

    async def post(body, key="curator"):
        response = await client.post("/graphql", content=json.dumps(body), headers=headers(key))
        return response.status_code, response.json()

    def headers(key):
        return {"x-api-key": KEYS[key]["key"], "content-type": "application/json"}

    async def refusal(body, key="curator"):
        status, response = await post(body, key)
        return status, response["errors"][0]["extensions"].get("limit", response["errors"][0]["extensions"]["code"])

    assert await refusal(request(encoded(ris(20))), "reader") == (413, "body_bytes")
    assert await refusal(request(encoded(ris(1))), "reader") == (200, "FORBIDDEN")
    assert await refusal({"query": "{ __typename }", "variables": {"x": "x" * 2000}}) == (413, "body_bytes")
    assert await refusal(request("") | {"extensions": {"x": "x" * 2000}}) == (413, "body_bytes")
    assert await refusal(request(encoded("x" * 20_001))) == (200, "upload_bytes")
    assert await refusal(request(encoded("x" * 40_000))) == (413, "upload_bytes")

    batch = (await post(request(encoded(ris(20).encode("cp1252")), "Müller's.txt")))[1]["data"]["importFile"]
    assert (batch["status"], batch["fileName"], batch["fileFormat"]) == ("QUEUED", "Müller's.txt", "ris")
    gateway = (await client.app.handler()).gateway
    last = (await states(gateway, batch["id"]))[-1]
    assert (last["status"], last["importedCount"]) == ("FINISHED", 20)
    assert "1252" in last["message"]  # the reader's warning that it guessed
    assert await chunks_kept(gateway.library) == 0


def test_a_body_parsed_in_pieces_is_the_same():
    for shift in range(40):
        body = request("A" * shift + 'Abcdefghijklm\n\\"ü\U0001f600/' * 30 + encoded(ris(1)))
        for ascii in (True, False):
            assert parse_upload(bytearray(json.dumps(body, ensure_ascii=ascii).encode()), Limits()) == body


async def test_bad_uploads_get_a_cause_and_no_batch(make_gateway):
    gateway, good = await make_gateway(), encoded(ris(1))
    for body, cause in [
        (request("not base64!!!"), "standard base64"),
        (request("äöüß"), "standard base64"),
        (request("QQ==" + " " * 2000 + "QQ=="), "after padding"),
        (request(good[:-4]), "cut short"),
        (request(f"data:text/plain;base64,{good}"), "data URL"),
        (request(""), "empty"),
        (request(encoded("%PDF-1.7 and so on")), "a PDF"),
        (request(encoded(gzip.compress(ris(1).encode())[:30])), "cut short"),
        *((request(good, name), "without its folder") for name in ("../../a.ris", "C:\\a.ris", "..", " ")),
        *((request(good, name), "control character") for name in ("a\0.ris", "a\n.ris", "a\u202esir.exe", "\ud800")),
        (request(good, "a" * 300), "300 characters"),
    ]:
        [error] = (await gateway.execute(**body))["errors"]
        assert error["extensions"]["code"] == "BAD_USER_INPUT" and cause in error["message"], (body, error)
    assert await gateway.library.imports.newest(None, 1) == ([], 0)


async def test_another_server_resumes_an_upload_where_it_was_cancelled(library, library_settings, monkeypatch):
    store_page = files.store_page

    async def cancel_after(*arguments, **named):
        await store_page(*arguments, **named)
        return await library.imports.cancel(batch.key)

    batch = await library.imports.upload("a.ris.gz", encoded(gzip.compress(ris(30).encode())), 10**6)
    with monkeypatch.context() as patch:
        patch.setattr(files, "store_page", cancel_after)
        first = await Library.open(**library_settings)
        await first.start(Sources([]))
        stopped = await ended(library, batch)
        await first.close()
    assert (stopped.status, stopped.read_count) == (ImportStatus.CANCELLED, 2)

    await library.start(Sources([]))
    batch = await ended(library, await library.imports.resume(batch.key, ()))
    assert (batch.status, batch.read_count, batch.added_count) == (ImportStatus.FINISHED, 30, 30)
    assert await chunks_kept(library) == 0


async def test_a_stopped_upload_is_removed_with_its_batch_or_after_a_week(library):
    old, recent, waiting = [await library.imports.upload("a.ris", encoded(ris(1)), 10**6) for _ in range(3)]
    for batch in (old, recent):
        await library.imports.cancel(batch.key)
    aged = update(batches).where(batches.c.id != recent.key).values(updated_at=batches.c.updated_at - 8 * 86_400)
    await library.db.write(lambda connection: connection.execute(aged))
    await uploads.remove_expired(library.db)
    assert await chunks_kept(library) == 2
    with pytest.raises(BadInput, match="Upload it again"):
        await library.imports.resume(old.key, ())
    for batch in (recent, waiting):
        await library.imports.delete(batch.key)
    assert await chunks_kept(library) == 0


async def test_a_full_disk_fails_the_batch_and_shows_in_readiness_until_it_is_resumed(make_client):
    client = await make_client()
    library = (await client.app.handler()).gateway.library
    pages = await library.db.read(lambda connection: connection.exec_driver_sql("PRAGMA page_count").scalar()) + 25
    event.listen(library.db._engine, "checkout", lambda driver, *_: driver.execute(f"PRAGMA max_page_count = {pages}"))

    batch = await ended(library, await library.imports.upload("a.ris", encoded(ris(150)), 10**6))
    assert batch.status is ImportStatus.FAILED and DISK_FULL in batch.message and batch.read_count < 150
    assert (await client.get("/readyz")).json() == {"status": "degraded", "warnings": [DISK_FULL]}

    pages = 10**6
    batch = await ended(library, await library.imports.resume(batch.key, ()))
    assert (batch.status, batch.added_count) == (ImportStatus.FINISHED, 150)
    assert (await client.get("/readyz")).json()["status"] == "ok"


async def test_a_batch_shows_as_failed_even_if_nothing_can_be_written(library, monkeypatch):
    async def refuse(work):
        raise StorageFailure(DISK_FULL)

    feed = Feed(script={1: [second_page := asyncio.Event()]})
    await library.start(feed.sources)
    batch = await library.imports.queue("feed", ImportRequest())
    async for state in library.imports.follow(batch.key):
        if state.read_count:
            break
    with monkeypatch.context() as patch:
        patch.setattr(library.db, "write", refuse)
        second_page.set()
        failed = await ended(library, batch)
        assert failed.status is ImportStatus.FAILED and DISK_FULL in failed.message
        assert await library.imports.newest(None, 1) == ([failed], 1)
    batch = await ended(library, await library.imports.resume(batch.key, {"feed"}))
    assert (batch.status, batch.added_count) == (ImportStatus.FINISHED, 9)


async def test_postgres_reporting_a_full_disk_is_told_from_an_outage(tmp_path, postgres_url):
    library = await Library.open(tmp_path, url=postgres_url)
    full = "DO $$ BEGIN RAISE disk_full; END $$"
    with pytest.raises(StorageFailure, match="disk is full"):
        await library.db.write(lambda connection: connection.exec_driver_sql(full))
    assert library.db.space.problem() == DISK_FULL
    await library.close()
