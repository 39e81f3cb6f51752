"""What the running importer was seen to do: sessions that end, slow pages, and a `?cursor=` that it ignores."""

import json

import pytest

from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.library.imports import run
from florilegium.model.errors import SourceError
from florilegium.model.imports import CursorExpired, ImportRequest
from support.answering import answering
from support.gateway import ask, refusal
from support.importing import document_calls, imported, importer_at, states

SEARCH = """query($query: String! = "*", $after: String, $first: Int! = 100) {
  search(query: $query, sources: ["importer"], first: $first, after: $after) {
    nodes { id } pageInfo { endCursor } reports { status message } } }"""
PAGE = 'query($c: String) { importerPage(importer: "importer", cursor: $c) { status message nextCursor } }'
RESUME = "mutation($id: ID!) { resumeImport(id: $id) { id } }"
MESSAGES = [{}, {"session_error": "Unable to get full record: no such query"}]


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(run, "FIRST_PAUSE", 0.001)


@pytest.fixture
async def gateway(make_gateway, sandbox):
    return await make_gateway(sources=importer_at(sandbox, retries=0))


async def search(gateway, **variables):
    return (await ask(gateway, SEARCH, **variables))["search"]


def counts(batch):
    return batch["status"], batch["readCount"], batch["addedCount"], batch["importedCount"]


async def test_the_recorded_reply_restarts_an_import_at_once(make_gateway, shared):
    recorded = (shared / "data/recorded/importer/cursor-after-session-end.json").read_text()
    asked = []

    def answer(target, _):
        if "/documents" not in target:
            return 404, ""
        asked.append(cursor := target.partition("/cursor/")[2])
        if cursor == "session1":
            return 200, recorded
        metadata = {"status": "FINISHED"} if cursor else {"status": "WORKING", "nextCursor": f"session{len(asked)}"}
        return 200, json.dumps({"metadata": metadata, "data": [{"sourceId": "b" if cursor else "a", "title": "Wren"}]})

    async with answering(answer) as url:
        gateway = await make_gateway(sources={"importer": {"kind": "importer", "url": url}})
        assert counts(await imported(gateway, query="wren")) == ("FINISHED", 2, 2, 2)
        assert asked == ["", "session1", "", "session3"]
        assert "Start again" in (await ask(gateway, PAGE, c="session1"))["importerPage"]["message"]


@pytest.mark.parametrize("message", MESSAGES)
async def test_an_import_outlives_its_session(gateway, sandbox, message):
    sandbox.configure("importer", session_ends_at_page=3, **message)
    assert counts(await imported(gateway)) == ("FINISHED", 40, 40, 40)


async def test_an_outage_keeps_the_cursor_and_resuming_replaces_a_dead_one(gateway, sandbox):
    sandbox.fault("importer", "broken", after=3)
    batch = await imported(gateway)
    assert counts(batch) == ("FAILED", 20, 20, 20)
    sandbox.heal("importer")
    sandbox.configure("importer", session=2)
    await ask(gateway, RESUME, id=batch["id"])
    assert counts((await states(gateway, batch["id"]))[-1]) == ("FINISHED", 40, 40, 40)


async def test_a_dead_cursor_in_the_form_that_the_first_release_stored_is_known_as_dead(gateway, sandbox):
    token = (await ask(gateway, PAGE))["importerPage"]["nextCursor"]
    sandbox.configure("importer", session=2)
    with pytest.raises(CursorExpired):
        await gateway.sources.named("importer").roles.importer.import_page(ImportRequest(), f'["{token}",true,null,0]')


@pytest.mark.parametrize("times", [5, 6])
async def test_a_passing_error_restarts_nothing(gateway, sandbox, times):
    sandbox.fault("importer", "broken", after=3, times=times)
    assert counts(await imported(gateway)) == ("FINISHED", 40, 40, 40)
    assert sum("cursor" in call.path for call in document_calls(sandbox)) == 3 + times


@pytest.mark.parametrize("message", MESSAGES)
async def test_the_next_page_of_a_search_outlives_its_session(gateway, make_gateway, sandbox, message):
    first = await search(gateway, first=12)
    sandbox.configure("importer", session=2, **message)
    rest = await search(gateway, after=first["pageInfo"]["endCursor"])
    everything = await search(await make_gateway(sources=importer_at(sandbox)))
    assert len(everything["nodes"]) == 40 and first["nodes"] + rest["nodes"] == everything["nodes"]


async def test_an_interrupted_walk_to_a_page_goes_on_where_it_stopped(make_gateway, sandbox):
    gateway = await make_gateway(sources=importer_at(sandbox, retries=0, cache_ttl=0))
    sandbox.configure("importer", page_size=2)
    after = (await search(gateway, first=36))["pageInfo"]["endCursor"]
    sandbox.configure("importer", session=2)
    sandbox.fault("importer", "busy", after=4, times=1)
    await gateway.execute(SEARCH, {"after": after})
    sent = len(document_calls(sandbox))
    assert len((await search(gateway, after=after))["nodes"]) == 4
    assert all("cursor" in call.path for call in document_calls(sandbox)[sent:])


async def test_a_query_that_holds_the_sessions_message_is_only_a_bad_query(gateway):
    batch = await imported(gateway, query="Couldn't find proxy for query Id (")
    assert batch["status"] == "FAILED" and "reported an error" in batch["message"]


@pytest.mark.parametrize("dialect", ["current", "documented"])
async def test_an_importer_that_has_only_query_and_cursor_parameters(make_gateway, sandbox, dialect):
    sandbox.configure("importer", routes="parameters", page_size=2)
    gateway = await make_gateway(sources=importer_at(sandbox, dialect=dialect))
    found = await search(gateway, query="elegans")
    assert len(found["nodes"]) > 4 and found["reports"][0]["status"] == "OK"
    sent = len(document_calls(sandbox))
    assert (await imported(gateway, query="elegans"))["addedCount"] == len(found["nodes"])
    assert {call.path for call in document_calls(sandbox)[sent:]} == {"/api/v1/documents"}


@pytest.mark.parametrize("get_all", [True, False])
async def test_a_cursor_parameter_that_is_ignored_never_passes_for_a_page(make_gateway, sandbox, get_all):
    sandbox.configure("importer", get_all=get_all)
    gateway = await make_gateway(sources=importer_at(sandbox, dialect="documented"))
    assert "`dialect`" in (await refusal(gateway, PAGE, c="abc"))["message"]


def test_the_default_timeout_covers_the_largest_page_at_the_real_pace():
    assert ImporterSettings(kind="importer", url="http://127.0.0.1:1").timeout * 0.95 > 10 * 11


async def test_check_searches_and_follows_a_cursor(gateway, make_gateway, sandbox):
    check = gateway.sources.named("importer").roles.check
    sandbox.configure("importer", page_size=1)
    assert await check() == "sandbox_importer 1.0"
    for fault in ({}, {"when": "/cursor/"}):
        sandbox.fault("importer", "broken", **fault)
        with pytest.raises(SourceError, match="reported an error"):
            await check()
    sandbox.heal("importer")
    sandbox.configure("importer", plain_words=False)
    assert (
        "`query_template`"
        in await (await make_gateway(sources=importer_at(sandbox))).sources.named("importer").roles.check()
    )
