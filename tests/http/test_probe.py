"""No caller's input pauses or holds a source for others, and a source that is really down is still paused."""

import asyncio

import pytest

from florilegium.adapters.http import Call, Reply
from florilegium.model.errors import SourceRejected, SourceUnavailable
from florilegium.model.sources import HealthState
from florilegium.sandbox import Sandbox
from florilegium.sandbox.registry import STAND_INS
from support.answering import answering
from support.scripted import reply, scripted
from support.web import until

MARK = "987650"  # what only the troublesome caller sends
SEARCH = "query($s: String!, $text: String!) { search(query: $text, sources: [$s]) { reports { code message } } }"
TERMS = "query($s: String!, $text: String!) { thesaurusEntries(query: $text, thesaurus: $s) { nodes { term } } }"
CHANTS = "query($s: String!, $text: String!) { chants(source: $s, filter: {cantusId: $text}) { nodes { incipit } } }"
OPERATIONS = {"thesaurus": TERMS, "cantus": CHANTS, "cantusdb": CHANTS}
FAULTS = {
    "server_error": {"status": 503},
    "broken": {},
    "busy": {},
    "html": {},
    "reset": {},
    "rate_limited": {"seconds": 300},
    "hung": {},
}


@pytest.fixture(scope="module")
def stand_ins():
    with Sandbox(only=STAND_INS) as running:
        running.load()
        yield running


async def failures(gateway, kind, source, text):
    response = await gateway.execute(OPERATIONS.get(kind, SEARCH), {"s": source, "text": text})
    reports = ((response["data"] or {}).get("search") or {}).get("reports", ())
    return [each["message"] for each in (*response.get("errors", ()), *(each for each in reports if each["code"]))]


def own_calls(stand_ins, kind):
    """Without those to a second server, which has its own breaker and may be called after a search has failed."""
    return [call for call in stand_ins.calls(kind) if not call.path.startswith("/index")]


async def settled(gateway):
    await until(lambda: not gateway.network.tasks)


@pytest.mark.parametrize("kind", STAND_INS)
async def test_only_a_source_that_fails_for_everyone_is_paused(stand_ins, make_gateway, kind):
    table = {**stand_ins.sources()[kind], "retries": 0, "breaker_failures": 1, "breaker_pause": 600}
    sources = {fault: {**table, "timeout": 0.5 if fault == "hung" else 30} for fault in FAULTS}
    gateway = await make_gateway(sources=sources)
    for fault, details in FAULTS.items():
        stand_ins.fault(kind, fault, when=MARK, **details)
        assert await failures(gateway, kind, fault, MARK), fault
        await settled(gateway)
        assert await failures(gateway, kind, fault, "001001") == [], fault

    stand_ins.heal(kind)
    # A cached answer to its `check` must not pass for a sign of life.
    await gateway.sources.named("server_error").roles.check()
    for fault in ("server_error", "reset", "rate_limited"):
        stand_ins.fault(kind, fault, **FAULTS[fault])
        for text in ("001002", "001003"):
            assert await failures(gateway, kind, fault, text)
        await settled(gateway)
        sent = len(own_calls(stand_ins, kind))
        assert "another" in (await failures(gateway, kind, fault, "001004"))[0], fault
        assert len(own_calls(stand_ins, kind)) == sent, fault
        assert gateway.sources.named(fault).health().state is HealthState.DOWN


def call(path):
    return Call(operation="test", path=path, cache=False)


async def probed(source, *steps, **settings):
    upstream, server = await source(*steps, **{"retries": 0, "breaker_failures": 1, **settings})
    upstream.probe_with(lambda: upstream.fetch(call("/probe"), Reply.text))
    return upstream, server


async def fails(upstream, path, match=None):
    with pytest.raises(SourceUnavailable, match=match):
        await upstream.fetch(call(path), Reply.text)


async def test_a_hung_source_is_paused(source):
    upstream, _ = await probed(source, asyncio.Event(), reply(), timeout=0.1)
    await asyncio.gather(upstream.fetch(call("/a"), Reply.text), return_exceptions=True)
    await until(lambda: upstream.health().state is HealthState.DOWN)
    await fails(upstream, "/b", "not asked for another")


async def test_a_retry_after_is_not_questioned_for_the_request_that_got_it(source):
    upstream, server = await probed(source, reply(429, retry_after=60), reply())
    await fails(upstream, "/a", "busy")
    await fails(upstream, "/a", "asked not to be called")
    assert len(server.requests) == 1


async def test_the_probes_retry_after_replaces_the_callers(source):
    upstream, _ = await probed(source, reply(429, retry_after=600), reply(429, retry_after=20), breaker_failures=5)
    await fails(upstream, "/a")
    await fails(upstream, "/b", "another 20 s")


async def test_a_call_that_was_queued_behind_a_retry_after_is_answered(source):
    upstream, _ = await probed(source, reply(429, retry_after=60), reply(), max_concurrency=1)
    _, answer = await asyncio.gather(fails(upstream, "/a"), upstream.fetch(call("/b"), Reply.text))
    assert answer == "ok"


async def test_a_failing_request_cannot_lengthen_a_pause(source):
    down = True
    async with answering(lambda target, _: (503 if down or target == "/bad" else 200, "ok")) as url:
        upstream, _ = await probed(source, reply(), url=url, breaker_pause=0.2)
        await fails(upstream, "/good")
        await until(lambda: upstream.health().state is HealthState.DOWN)
        down = False
        await asyncio.sleep(0.25)
        await fails(upstream, "/bad", "HTTP 503.$")
        await until(lambda: upstream.health().state is not HealthState.DOWN)
        assert await upstream.fetch(call("/good"), Reply.text) == "ok"


@pytest.mark.parametrize(("root", "state"), [(404, HealthState.DEGRADED), (503, HealthState.DOWN)])
async def test_the_root_is_asked_where_a_check_makes_no_call_and_for_a_second_server(source, root, state):
    async def check():
        return "It asks nothing."

    async with answering(lambda target, _: (root if target == "/" else 503, "")) as url:
        upstream, _ = await source(reply(), url=url, retries=0, breaker_failures=1)
        upstream.probe_with(check)
        for each in (upstream, upstream.second_server("second", url)):
            await fails(each, "/a")
            await until(lambda: not upstream._network.tasks)
            assert each.health().state is state


@pytest.mark.parametrize(
    ("status", "token", "firewall", "names_token"),
    [(403, None, True, False), (403, "t", True, True), (401, None, False, True), (401, "t", False, True)],
)
async def test_a_refusal_gets_advice_that_fits(source, status, token, firewall, names_token):
    async with scripted(reply(status, b"<html>Request blocked</html>")) as server:
        upstream, _ = await source(server=server, token=token)
        with pytest.raises(SourceRejected) as caught:
            await upstream.fetch(call("/a"), Reply.text)
    assert ("firewall" in caught.value.message, "`token`" in caught.value.message) == (firewall, names_token)
