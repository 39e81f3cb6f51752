import json

import pytest

from florilegium.model.errors import ConfigError
from florilegium.server.config import parse_config
from florilegium.server.gateway import open_gateway

READER, WRITER = "the-reader's-long-key", "the-writer's-long-key"
KEYS = {"reader": {"key": READER}, "writer": {"key": WRITER, "scopes": ["import"]}}
READ = "{ sources { name } }"
# With the right to write, this gets as far as the id, which is wrong.
WRITE = 'mutation { cancelImport(id: "x") { id } }'


async def outcome(client, query, **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    errors = (await client.post("/graphql", json={"query": query}, headers=headers)).json().get("errors")
    code = errors[0]["extensions"]["code"] if errors else "OK"
    return "OK" if code in ("BAD_USER_INPUT", "NOT_FOUND") else code


async def test_each_key_has_its_scopes(make_client):
    client = await make_client(access={"keys": KEYS})
    outcomes = [
        [await outcome(client, query, **headers) for query in (READ, WRITE)]
        for headers in ({}, {"x_api_key": READER + "x"}, {"x_api_key": READER}, {"authorization": f"bearer {WRITER}"})
    ]
    assert outcomes == [["UNAUTHENTICATED"] * 2, ["UNAUTHENTICATED"] * 2, ["OK", "FORBIDDEN"], ["FORBIDDEN", "OK"]]


async def test_events_and_metrics_need_a_key_but_probes_do_not(make_client):
    client = await make_client(access={"keys": KEYS})
    events = await client.post("/graphql", json={"query": READ}, headers={"accept": "text/event-stream"})
    assert events.status_code == 401
    assert [(await client.get(path)).status_code for path in ("/metrics", "/healthz", "/readyz")] == [401, 200, 200]
    assert (await client.get("/metrics", headers={"x-api-key": READER})).status_code == 200


async def test_anonymous_readers_cannot_write_even_on_loopback(make_client):
    client = await make_client(access={"keys": KEYS, "anonymous_read": True})
    assert [await outcome(client, query) for query in (READ, WRITE)] == ["OK", "FORBIDDEN"]


async def test_without_keys_only_local_callers_write(make_client):
    client = await make_client(access={"cors_origins": ["*", "http://localhost:5173"]})
    for allowed in ({}, {"origin": str(client.base_url)}, {"origin": "http://localhost:5173"}, {"host": "[::1]:80"}):
        assert await outcome(client, WRITE, **allowed) == "OK"
    for refused in (
        {"origin": "https://example.org"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"host": "example.org", "origin": "http://example.org"},
        {"host": "127.0.0.1.example.org"},
        {"x_forwarded_for": "192.0.2.1"},
    ):
        assert [await outcome(client, query, **refused) for query in (READ, WRITE)] == ["OK", "FORBIDDEN"], refused


@pytest.mark.parametrize("host", ["0.0.0.0", None])
async def test_without_keys_a_gateway_that_may_be_public_takes_no_writes(make_client, host):
    assert await outcome(await make_client(server={"host": host}), WRITE) == "FORBIDDEN"


async def test_no_mutation_by_get_or_form(make_client):
    client = await make_client()
    assert (await client.get("/graphql", params={"query": WRITE})).status_code == 405
    assert (await client.post("/graphql", data={"query": WRITE})).status_code == 415
    as_text = await client.post(
        "/graphql", content=json.dumps({"query": WRITE}), headers={"content-type": "text/plain"}
    )
    assert as_text.status_code == 415


async def test_cors_answers_only_the_listed_origins(make_client):
    client = await make_client(access={"cors_origins": ["https://App.example.org/"], "keys": KEYS})
    for origin, expected in (("https://app.example.org",) * 2, ("https://example.org", None)):
        asking = {"origin": origin, "access-control-request-method": "POST"}
        assert (await client.options("/graphql", headers=asking)).headers.get("access-control-allow-origin") == expected


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("names.graphql", READ),
        ("map.json", json.dumps({"names": READ})),
        ("apollo.json", json.dumps({"operations": [{"id": "names", "body": READ}]})),
    ],
)
async def test_only_known_operations_run(make_client, tmp_path, name, content):
    folder = tmp_path / "operations"
    folder.mkdir()
    (folder / name).write_text(content, encoding="utf-8-sig")
    client = await make_client(access={"operations": folder / name if name.endswith(".json") else folder})
    assert await outcome(client, "query{sources{name}} # laid out differently") == "OK"
    assert await outcome(client, "{ sources { kind } }") == "OPERATION_NOT_ALLOWED"
    assert "data" in (await client.get("/graphql", params={"documentId": "names"})).json()


@pytest.mark.parametrize(
    ("content", "cause"), [("[]", "not a JSON object"), ('{"a": "{"}', "not GraphQL"), ("{}", "no")]
)
async def test_a_wrong_list_of_operations_stops_the_start(tmp_path, content, cause):
    (tmp_path / "known.json").write_text(content)
    config = parse_config({"access": {"operations": tmp_path / "known.json"}, "library": {"data": tmp_path}})
    with pytest.raises(ConfigError, match=rf"access\.operations: .*{cause}"):
        async with open_gateway(config):
            pass
