import asyncio
import hashlib
import json
import logging

import httpx
import pytest
from fastapi import FastAPI
from starlette.applications import Starlette

from florilegium import create_app, parse_config
from support.web import serving, until

NAMES = "{ sources { name } }"
ANSWER = {"data": {"sources": [{"name": "library"}]}}
DEFERRED = "{ sources { name ... @defer { kind } } }"


def persisted(text):
    return {"persistedQuery": {"version": 1, "sha256Hash": hashlib.sha256(text.encode()).hexdigest()}}


def code(response):
    return response.json()["errors"][0]["extensions"]["code"]


async def test_get_is_conditional(make_client):
    client = await make_client()
    first = await client.get("/graphql", params={"query": NAMES})
    again = await client.get("/graphql", params={"query": NAMES}, headers={"if-none-match": first.headers["etag"]})
    other = await client.get("/graphql", params={"query": DEFERRED}, headers={"if-none-match": first.headers["etag"]})
    assert (first.json(), again.status_code, again.content, other.status_code) == (ANSWER, 304, b"", 200)


@pytest.mark.parametrize(("accepted", "expected"), [("gzip, br", "gzip"), ("gzip;q=0", None), ("identity", None)])
async def test_a_large_answer_is_compressed_on_request(make_client, accepted, expected):
    client = await make_client()
    body = {"query": "{ __schema { types { name } } }"}
    response = await client.post("/graphql", json=body, headers={"accept-encoding": accepted})
    assert response.headers.get("content-encoding") == expected
    assert {"name": "Document"} in response.json()["data"]["__schema"]["types"]


async def test_a_persisted_query_is_registered_and_then_sent_by_hash(make_client):
    client = await make_client()
    by_hash = {"extensions": json.dumps(persisted(NAMES))}
    assert code(await client.get("/graphql", params=by_hash)) == "PERSISTED_QUERY_NOT_FOUND"
    assert (await client.post("/graphql", json={"query": "{a}", "extensions": persisted(NAMES)})).status_code == 400
    await client.post("/graphql", json={"query": NAMES, "extensions": persisted(NAMES)})
    assert (await client.get("/graphql", params=by_hash)).json() == ANSWER


async def test_replicas_share_persisted_queries_and_client_limits(make_client, redis_url):
    one, other = [await make_client(cache={"url": redis_url}, limits={"requests_per_minute": 2}) for _ in range(2)]
    await one.post("/graphql", json={"query": NAMES, "extensions": persisted(NAMES)})
    assert (await other.post("/graphql", json={"extensions": persisted(NAMES)})).json() == ANSWER
    assert (await other.post("/graphql", json={"query": NAMES})).status_code == 429


async def test_deferred_parts_come_apart_only_for_a_client_that_reads_them(make_client):
    client = await make_client()
    parted = await client.post("/graphql", json={"query": DEFERRED}, headers={"accept": "multipart/mixed, */*"})
    parts = [json.loads(part.partition("\r\n\r\n")[2]) for part in parted.text.split("\r\n---")[1:-1]]
    assert (parts[0]["data"], parts[-1]["incremental"][0]["data"]) == (ANSWER["data"], {"kind": "library"})
    for accept in ("application/json", "multipart/mixed;deferSpec=20220824,application/json"):
        whole = await client.post("/graphql", json={"query": DEFERRED}, headers={"accept": accept})
        assert whole.json() == {"data": {"sources": [{"name": "library", "kind": "library"}]}}


async def test_a_subscription_comes_as_events(make_client):
    client = await make_client()
    body = {"query": 'subscription { searchUpdates(query: "x") { done } }'}
    events = (await client.post("/graphql", json=body, headers={"accept": "text/event-stream"})).text
    assert events.endswith('data: {"data":{"searchUpdates":{"done":true}}}\n\nevent: complete\ndata:\n\n')
    assert (await client.post("/graphql", json=body)).status_code == 406


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (b"{", "BAD_REQUEST"),
        (b"[]", "BAD_REQUEST"),
        (b"\xff", "BAD_REQUEST"),
        (b'{"query": 1}', "BAD_REQUEST"),
        (b'{"query": "{"}', "GRAPHQL_PARSE_FAILED"),
        (b'{"query": "{nope}"}', "GRAPHQL_VALIDATION_FAILED"),
        (b'{"query": "query($id: ID!) {node(id: $id) {id}}"}', "BAD_USER_INPUT"),
    ],
)
async def test_a_wrong_request_has_a_code(make_client, body, expected):
    client = await make_client()
    headers = {"content-type": "application/json", "accept": "application/graphql-response+json"}
    response = await client.post("/graphql", content=body, headers=headers)
    assert (response.status_code, code(response)) == (400, expected)


async def test_a_bug_is_logged_and_not_shown(make_client, monkeypatch, caplog):
    client = await make_client()
    monkeypatch.setattr("florilegium.model.sources.Sources.__iter__", lambda self: open("/srv/secret"))  # noqa: SIM115
    with caplog.at_level(logging.ERROR):
        response = await client.post("/graphql", json={"query": NAMES})
    assert code(response) == "INTERNAL"
    assert "secret" not in response.text
    assert "/srv/secret" in caplog.text


async def test_upstream_calls_are_dropped_when_the_client_goes(make_client, sandbox):
    client = await make_client(sources={"textpresso": {**sandbox.sources()["textpresso"], "timeout": 600}})
    sandbox.fault("textpresso", "hung")
    with pytest.raises(httpx.ReadTimeout):
        await client.post("/graphql", json={"query": '{ search(query: "dynamin") { nodes { id } } }'}, timeout=0.5)
    await until(lambda: sandbox.calls("textpresso").total == 1 and sandbox.calls("textpresso").active == 0)
    assert 'outcome="CANCELLED"' in (await client.get("/metrics")).text


@pytest.mark.parametrize("host_type", [Starlette, FastAPI])
async def test_the_app_mounts_in_another(tmp_path, host_type):
    gateway = create_app(parse_config({"library": {"data": tmp_path}}))
    host = host_type()
    host.mount("/scholar", gateway)
    async with serving(host) as url, httpx.AsyncClient(trust_env=False, verify=False) as client:
        # The host has run no lifespan for it.
        assert (await client.post(f"{url}/scholar/graphql", json={"query": NAMES})).json() == ANSWER
        async with gateway.lifespan(host):
            assert (await client.get(f"{url}/scholar/readyz")).status_code == 200


async def test_a_repeated_header_is_one_list(make_client):
    headers = [("accept", "application/json"), ("accept", "text/plain")]
    assert (await (await make_client()).get("/graphql?query={__typename}", headers=headers)).status_code == 200


@pytest.mark.parametrize(
    "query",
    [
        "{ sources @stream(initialCount: -1) { name } }",
        '{ chants(filter: {melody: {volpiano: "' + "gh" * 6000 + '"}}) { totalCount } }',
    ],
    ids=["initialCount", "melody"],
)
async def test_an_absurd_argument_is_the_clients_fault(make_gateway, query):
    (response,) = [response async for response in (await make_gateway()).stream(query)]
    assert response["errors"][0]["extensions"]["code"] == "BAD_USER_INPUT"


async def test_a_request_cut_by_a_shutdown_gets_503(make_client, sandbox):
    client = await make_client(sources={"textpresso": {**sandbox.sources()["textpresso"], "timeout": 600}})
    sandbox.fault("textpresso", "hung")
    asking = asyncio.create_task(client.get("/graphql?query={textpressoCorpora}"))
    await until(lambda: sandbox.calls("textpresso").active)
    (serving,) = (task for task in asyncio.all_tasks() if task.get_coro().__name__ == "run_asgi")
    serving.cancel()
    assert (await asking).status_code == 503
