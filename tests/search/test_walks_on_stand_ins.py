"""Walks through the real adapters."""

import orjson
import pytest

from support.searching import PAGE, forget, operation, search

NAMES = ("textpresso", "importer", "summa")


def sources_of(sandbox):
    return {name: {**table, "timeout": 60} for name, table in sandbox.sources().items() if name in NAMES}


async def test_three_sources_with_the_same_papers_keep_one_total(make_gateway, real_sandbox):
    gateway = await make_gateway(sources=sources_of(real_sandbox))
    totals, dois, page = [], [], {"pageInfo": {"hasNextPage": True, "endCursor": None}}
    while page["pageInfo"]["hasNextPage"]:
        if len(totals) == 2:
            forget(gateway)
        after = page["pageInfo"]["endCursor"]
        page = await search(gateway, PAGE + " totalCount", query="protein", first=150 if after else 20, after=after)
        totals.append(page["totalCount"])
        dois += [node["doi"] for node in page["nodes"]]
    assert len(dois) == len(set(dois)) == 515
    assert totals == pytest.approx([515] * 5, rel=0.15)


async def test_a_cursor_passes_no_address_to_a_caller_without_the_right(make_gateway, sandbox, tmp_path):
    gateway = await make_gateway(sources=sources_of(sandbox), cache={"folder": tmp_path / "cache"})
    emails = "nodes { records { importer { persons { email } } } } pageInfo { endCursor }"
    page = await search(gateway, emails, query="elegans", first=2)
    assert b"@" in orjson.dumps(page)
    stored = b"".join(file.read_bytes() for file in (tmp_path / "cache").iterdir())
    assert b"10." in stored
    assert b"@example" not in stored
    variables = {"query": "elegans", "after": page["pageInfo"]["endCursor"]}
    response = await gateway.execute(operation(emails), variables, context=gateway.context("It has no key."))
    assert response["errors"][0]["extensions"]["code"] == "FORBIDDEN"
