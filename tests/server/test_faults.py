"""Every adapter against every fault, with the library as the source that stays well."""

import json
import re

import pytest

from florilegium.sandbox import FAULT_KINDS, Sandbox
from florilegium.sandbox.registry import STAND_INS
from support.environment import free_port
from support.gateway import ask
from support.scripted import reply, scripted

SEARCH = """
query ($source: String!) {
  healthy: search(query: "elegans", sources: ["library"], first: 1) { nodes { title } }
  search(query: "catenin", sources: [$source, "library"]) { found: nodes { title } reports { status code message } }
}"""
TERMS = """
query ($source: String!) {
  healthy: search(query: "elegans", sources: ["library"], first: 1) { nodes { title } }
  thesaurusEntries(query: "Blood", thesaurus: $source) { found: nodes { term } }
}"""
CHANTS = """
query ($source: String!) {
  healthy: search(query: "elegans", sources: ["library"], first: 1) { nodes { title } }
  chants(source: $source, filter: {manuscriptId: "1001"}) { found: nodes { incipit } }
}"""
OPERATIONS = {"thesaurus": TERMS, "cantus": CHANTS, "cantusdb": CHANTS}

HARMLESS = {"wrong_charset", "missing_charset", "bom"}
CODES = {
    "slow": {"SOURCE_TIMEOUT"},
    "hung": {"SOURCE_TIMEOUT"},
    "trickling": {"SOURCE_TIMEOUT"},
    **dict.fromkeys(("busy", "refused", "reset", "cut_short", "rate_limited", "server_error"), {"SOURCE_UNAVAILABLE"}),  # noqa: RUF024
    **dict.fromkeys(("html", "oversized", "compressed", "xml_entities", "redirect"), {"SOURCE_BAD_REPLY"}),  # noqa: RUF024
    "broken": {"SOURCE_UNAVAILABLE", "SOURCE_REJECTED"},
}
DETAILS = {"slow": {"seconds": 60}, "oversized": {"size": 2_000_000}, "compressed": {"size": 2_000_000}}
LEAKS = re.compile(r"127\.0\.0\.1|sandbox-\w*-?token|Traceback|Exception|\.java|\.internal|\.py\b")


@pytest.fixture(scope="module")
def stand_ins():
    with Sandbox(only=STAND_INS) as running:
        running.load()
        yield running


def outcome(response):
    """What was found, and the codes of what went wrong."""
    assert response["data"]["healthy"]["nodes"], response
    assert not LEAKS.search(json.dumps(response)), response
    _, answer = response["data"].values()
    codes = [error["extensions"]["code"] for error in response.get("errors", ())]
    codes += [report["code"] for report in answer.get("reports", ()) if report["status"] != "OK"]
    return answer["found"], codes


@pytest.mark.parametrize("kind", STAND_INS)
async def test_a_fault_gets_its_code_and_spoils_nothing_else(stand_ins, make_gateway, kind):
    table = {**stand_ins.sources()[kind], "cache_ttl": 0, "retries": 0, "max_reply_bytes": 1_000_000}
    # A source for each fault, so that none meets what an earlier one left behind.
    sources = {
        fault: {**table, "timeout": 0.1 if CODES.get(fault) == {"SOURCE_TIMEOUT"} else 60} for fault in FAULT_KINDS
    }
    gateway = await make_gateway(sources={"well": {**table, "timeout": 60}, **sources}, library={"samples": True})
    operation = OPERATIONS.get(kind, SEARCH)
    whole, codes = outcome(await gateway.execute(operation, {"source": "well"}))
    without, _ = outcome(await gateway.execute(SEARCH, {"source": "library"})) if operation is SEARCH else ([], [])
    assert len(whole) > len(without) + 1 and not codes

    async with scripted(reply()) as elsewhere:
        for fault in FAULT_KINDS:
            stand_ins.fault(kind, fault, **{**DETAILS, "redirect": {"url": elsewhere.url}}.get(fault, {}))
            found, codes = outcome(await gateway.execute(operation, {"source": fault}))
            stand_ins.heal(kind)
            if fault in CODES:
                assert len(codes) == 1 and codes[0] in CODES[fault], (fault, codes)
                assert found == without, fault
            elif fault in HARMLESS:
                assert (found, codes) == (whole, []), fault
            else:  # one record is spoilt, or a character that the wrong encoding lacks
                assert len(found) >= len(whole) - 1 and not codes, (fault, codes)
        assert elsewhere.requests == []
    assert not any("external-entity" in call.path for call in stand_ins.calls(kind))


async def test_the_gateway_starts_and_answers_with_every_source_down(make_client):
    nowhere = f"http://127.0.0.1:{free_port()}"
    sources = {kind: {"kind": kind, "url": nowhere, "retries": 0, "breaker_failures": 1} for kind in STAND_INS}
    client = await make_client(sources=sources, library={"samples": True})
    query = '{ search(query: "elegans", expand: SYNONYMS) { nodes { id } } chants(query: "deus") { nodes { id } } }'
    response = await client.post("/graphql", json={"query": query})
    assert response.status_code == (await client.get("/readyz")).status_code == 200
    assert response.json()["data"]["search"]["nodes"]
    health = await ask((await client.app.handler()).gateway, "{ sources { name health { state } } }")
    states = {source["name"]: source["health"]["state"] for source in health["sources"]}
    assert (states["textpresso"], states["cantus"], states["library"]) == ("DOWN", "DOWN", "UP")
