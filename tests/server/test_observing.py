import json
import logging

import pytest
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from florilegium.model.errors import ConfigError
from florilegium.server.config import parse_config
from florilegium.server.observing.logs import JsonFormatter, _secrets
from support.environment import free_port

SEARCH = {"query": 'query Find { search(query: "dynamin") { nodes { id } } }'}


async def test_calls_are_listed_on_request_and_counted_by_source(make_client, sandbox):
    client = await make_client(sources={"worms": sandbox.sources()["textpresso"]})
    answers = [
        (await client.post("/graphql", json=SEARCH | {"extensions": {"upstreamCalls": True}})).json(),
        (await client.post("/graphql", json=SEARCH, headers={"x-upstream-calls": "true"})).json(),
    ]
    calls = [call for answer in answers for call in answer["extensions"]["upstreamCalls"]]
    assert [(call["source"], call["cache"], call["outcome"]) for call in calls] == [
        ("worms", "MISS", "OK"),
        ("worms", "HIT", "OK"),
    ]
    assert "extensions" not in (await client.post("/graphql", json=SEARCH)).json()
    metrics = (await client.get("/metrics")).text
    assert 'florilegium_upstream_seconds_count{source="worms"} 1.0' in metrics
    assert 'florilegium_request_seconds_count{status="200",transport="http"} 3.0' in metrics


async def test_a_log_line_is_json_with_the_request_id_and_no_search_text(make_client, caplog):
    client = await make_client()
    caplog.handler.setFormatter(JsonFormatter([]))
    with caplog.at_level(logging.INFO, "florilegium.requests"):
        response = await client.post("/graphql", json=SEARCH, headers={"x-request-id": "from-the-proxy"})
    line = json.loads(caplog.text)
    assert (line["request_id"], line["operation"], line["status"]) == ("from-the-proxy", "Find", 200)
    assert response.headers["x-request-id"] == "from-the-proxy"
    assert "dynamin" not in caplog.text


def test_a_secret_is_struck_out_of_a_log_line():
    record = logging.makeLogRecord({"msg": 'refused for s3"cret!'})
    assert json.loads(JsonFormatter(['s3"cret!']).format(record))["message"] == "refused for [secret]"


async def test_a_gateway_without_its_redis_is_ready_and_says_so(make_client):
    client = await make_client(cache={"url": f"redis://127.0.0.1:{free_port()}"})
    ready = await client.get("/readyz")
    assert (ready.status_code, ready.json()["status"]) == (200, "degraded")
    assert "data" in (await client.post("/graphql", json=SEARCH)).json()


async def test_a_gateway_without_its_library_is_alive_but_not_ready(make_client, monkeypatch):
    client = await make_client()
    monkeypatch.setattr(type((await client.app.handler()).gateway.library.db), "read", None)
    assert [(await client.get(path)).status_code for path in ("/healthz", "/readyz")] == [200, 503]


async def test_spans_join_the_callers_trace(make_client, sandbox, monkeypatch):
    exporter = InMemorySpanExporter()
    monkeypatch.setattr("florilegium.server.observing.otel.OTLPSpanExporter", lambda: exporter)
    client = await make_client(server={"opentelemetry": True}, sources={"worms": sandbox.sources()["textpresso"]})
    await client.post("/graphql", json=SEARCH, headers={"traceparent": f"00-{'a' * 32}-{'b' * 16}-01"})
    (await client.app.handler()).tracing.close()
    call, request = exporter.get_finished_spans()
    assert (call.attributes["source"], call.parent.span_id) == ("worms", request.context.span_id)
    assert request.context.trace_id == int("a" * 32, 16)


def test_a_password_is_a_secret_wherever_its_address_holds_it():
    config = parse_config(
        {"library": {"url": "postgresql://u:pass[w%40rd@db/x"}, "cache": {"url": "unix:///r?db=1&password=hidden"}}
    )
    assert set(_secrets(config)) == {"pass[w%40rd", "pass[w@rd", "hidden"}


async def test_a_full_redis_is_not_called_well(make_gateway, redis_url):
    store = (await make_gateway(cache={"url": redis_url})).network.store
    await store.redis.config_set("maxmemory", 1)
    assert "written to" in await store.problem()


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [("cache", "url", "redis://127.0.0.1/0?pasword=x"), ("access", "trusted_proxies", ["nginx"])],
)
async def test_an_address_that_could_never_work_stops_the_start(make_gateway, table, key, value):
    with pytest.raises(ConfigError, match=f"{table}.{key}"):
        await make_gateway(**{table: {key: value}})
