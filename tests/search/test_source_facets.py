"""The adapters' own facets and batched look-ups, against their stand-ins."""

import pytest

from florilegium.model.ids import encode_id
from support.gateway import ask
from support.indexes import only
from support.searching import CHOICES, FACETS, exactness, search


@pytest.fixture
def connect(make_gateway, open_sandbox, sandbox):
    async def make(kind):
        running = sandbox if kind == "summa" else open_sandbox
        return await make_gateway(sources=only(running, kind, cache_ttl=0)), running

    return make


@pytest.mark.parametrize("kind", ["crossref", "summa"])
async def test_a_year_that_the_source_counted_gives_its_count(connect, kind, monkeypatch):
    monkeypatch.setattr("florilegium.search.facets.SAMPLE", 2)
    gateway, _ = await connect(kind)
    page = await search(gateway, FACETS, query="*", first=2)
    exact = [year for year in page["facets"]["years"] if year["countIsExact"]]
    assert sum(year["count"] for year in exact) > page["facets"]["countedOver"] > 0
    for year in exact[:6]:
        assert (await search(gateway, "totalCount", query="*", **CHOICES["years"](year["value"]))) == {
            "totalCount": year["count"]
        }
    assert set(exactness(page, "journals").values()) == {False}


async def test_no_count_is_asked_for_where_all_matches_were_read(connect):
    gateway, running = await connect("crossref")
    assert set(exactness(await search(gateway, FACETS, query="dynamin"), "years").values()) == {True}
    assert len(running.calls("crossref")) == 1


@pytest.mark.parametrize("kind", ["crossref", "europepmc", "summa"])
async def test_nodes_take_one_call(connect, kind):
    gateway, running = await connect(kind)
    listed = (await search(gateway, "nodes { id title }", query="dynamin OR fibrosis"))["nodes"]
    assert len(listed) > 3
    before = len(running.calls(kind))
    ids = [encode_id("Document", kind, "10.5555/no"), *(node["id"] for node in listed)]
    found = await ask(gateway, "query ($ids: [ID!]!) { nodes(ids: $ids) { id ... on Document { title } } }", ids=ids)
    assert found["nodes"] == [None, *listed]
    assert len(running.calls(kind)) == before + 1
