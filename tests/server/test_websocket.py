import json
from contextlib import asynccontextmanager

import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus

from support.web import until

KEY = "a-key-of-sixteen-characters"
SEARCH = 'subscription { searchUpdates(query: "dynamin") { done } }'


@asynccontextmanager
async def opened(client, payload=None, protocol="graphql-transport-ws", **options):
    url = str(client.base_url).replace("http", "ws") + "/graphql"
    async with connect(url, subprotocols=[protocol], proxy=None, **options) as socket:
        if protocol == "graphql-transport-ws":
            await socket.send(json.dumps({"type": "connection_init", "payload": payload}))
            assert json.loads(await socket.recv()) == {"type": "connection_ack"}
        yield socket


async def subscribe(socket, key, query):
    await socket.send(json.dumps({"type": "subscribe", "id": key, "payload": {"query": query}}))


async def until_type(socket, kind):
    while (message := json.loads(await socket.recv()))["type"] != kind:
        pass
    return message


async def test_an_operation_gives_its_results_and_completes(make_client):
    async with opened(await make_client()) as socket:
        await subscribe(socket, "1", "{ __typename }")
        assert json.loads(await socket.recv()) == {
            "id": "1",
            "type": "next",
            "payload": {"data": {"__typename": "Query"}},
        }
        assert json.loads(await socket.recv()) == {"id": "1", "type": "complete"}
        await subscribe(socket, "1", "{ nope }")
        assert json.loads(await socket.recv())["type"] == "error"
        await socket.send('{"type": "ping"}')
        assert json.loads(await socket.recv()) == {"type": "pong"}


@pytest.mark.parametrize(
    ("message", "expected"),
    [("nonsense", 4400), ('{"type": "subscribe"}', 4400), ('{"type": "connection_init"}', 4429), (" " * 2000, 1009)],
    ids=["text", "no id", "second init", "too large"],
)
async def test_a_wrong_message_closes_the_socket(make_client, message, expected):
    async with opened(await make_client(limits={"body_bytes": 1000})) as socket:
        await socket.send(message)
        await socket.wait_closed()
        assert socket.close_code == expected


async def test_the_legacy_protocol_is_not_spoken(make_client):
    async with opened(await make_client(), protocol="graphql-ws") as socket:
        await socket.wait_closed()
        assert socket.close_code == 4406


async def test_a_key_is_needed_here_too(make_client):
    client = await make_client(access={"keys": {"reader": {"key": KEY}}})
    for wrong in (None, {"authorization": "Bearer wrong"}):
        with pytest.raises(ConnectionClosed, match="4403"):
            async with opened(client, wrong):
                pass
    for right in ({"Authorization": f"Bearer {KEY}"}, {"headers": {"x-api-key": KEY}}):
        async with opened(client, right) as socket:
            await subscribe(socket, "1", 'mutation { cancelImport(id: "x") { id } }')
            assert (await until_type(socket, "next"))["payload"]["errors"][0]["extensions"]["code"] == "FORBIDDEN"


async def test_a_foreign_page_cannot_connect(make_client):
    client = await make_client(access={"cors_origins": ["https://app.example.org"]})
    with pytest.raises(InvalidStatus, match="403"):
        async with opened(client, origin="https://other.example.org"):
            pass
    async with opened(client, origin="https://app.example.org"):
        pass


async def test_subscriptions_are_counted_over_all_of_a_clients_connections(make_client, sandbox):
    source = {**sandbox.sources()["textpresso"], "timeout": 600}
    client = await make_client(sources={"textpresso": source}, limits={"subscriptions": 1})
    sandbox.fault("textpresso", "hung")
    async with opened(client) as one, opened(client) as other:
        await subscribe(one, "1", SEARCH)
        await until(lambda: sandbox.calls("textpresso").active)
        await subscribe(other, "1", SEARCH)
        assert "limits.subscriptions" in (await until_type(other, "error"))["payload"][0]["message"]
        events = await client.post("/graphql", json={"query": SEARCH}, headers={"accept": "text/event-stream"})
        assert events.status_code == 429

        await one.close()
        await until(lambda: not sandbox.calls("textpresso").active)
        sandbox.heal("textpresso")
        await subscribe(other, "2", SEARCH)
        assert (await until_type(other, "complete"))["id"] == "2"


async def test_queries_are_not_subscriptions_and_have_a_limit_for_each_socket(make_client, sandbox):
    source = {**sandbox.sources()["textpresso"], "timeout": 600}
    client = await make_client(sources={"textpresso": source}, limits={"subscriptions": 1, "socket_operations": 3})
    sandbox.fault("textpresso", "hung")
    async with opened(client) as socket:
        for key in "1234":
            await subscribe(socket, key, "{ textpressoCorpora }")
        refused = await until_type(socket, "error")
        assert (refused["id"], refused["payload"][0]["extensions"]["limit"]) == ("4", "socket_operations")
        events = await client.get("/graphql?query={__typename}", headers={"accept": "text/event-stream"})
        assert '"Query"' in events.text
