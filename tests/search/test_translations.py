"""The real adapters behind `search`. What they send is pinned, so that an upgrade cannot change a query unseen."""

import pytest

from support.gateway import ask
from support.searching import search, walk

SENT = {
    'DYN-1 "cell death"': {
        "textpresso": '"DYN-1" AND "cell death"',
        "importer": '"DYN-1" AND "cell death"',
        "summa": '"DYN-1" AND "cell death"',
        "library": 'DYN-1 AND "cell death"',
    },
    "(axon OR neur*) -mouse": {
        "textpresso": "\\(axon OR neur* \\) AND NOT mouse",
        "importer": "(axon OR neur*) NOT mouse",
        "summa": "(axon OR neur*) AND NOT mouse",
        "library": "(axon OR neur*) AND NOT mouse",
    },
    "title:cell author:Example year:2015": {
        "textpresso": "cell | author: Example | year: 2015*",
        "importer": "cell",
        "summa": "main_titel:cell AND author_normalised:Example AND year:[2015 TO 2015]",
        "library": "title:cell AND author:Example AND year:2015",
    },
}


@pytest.fixture
async def gateway(make_gateway, sandbox):
    return await make_gateway(sources=sandbox.sources())


async def test_each_source_is_sent_its_own_language(gateway):
    for query, sent in SENT.items():
        reports = (await search(gateway, query=query))["reports"]
        assert {report["source"]: report["sentQuery"] for report in reports} == sent
        assert {report["status"] for report in reports} == {"OK"}


async def test_a_walk_gives_what_the_sources_give_one_by_one(gateway):
    merged = [node["doi"] for node in await walk(gateway, [9], query="*") if node["doi"]]
    names = ("textpresso", "importer", "summa")
    apart = {node["doi"] for name in names for node in await walk(gateway, [100], query="*", sources=[name])}
    assert len(merged) > 9
    assert sorted(merged) == sorted(apart - {None})


async def test_expansion_and_options_reach_the_sources(gateway):
    page = (
        await ask(
            gateway,
            """{ search(query: "C. elegans", expand: SYNONYMS, options: { textpresso: { scope: SENTENCE } }) {
              expansions { term terms } reports { sentQuery }
              nodes { records { textpresso { matchedSentences } } } } }""",
        )
    )["search"]
    assert "Caenorhabditis elegans" in page["expansions"][0]["terms"]
    assert all("Caenorhabditis elegans" in report["sentQuery"] for report in page["reports"])
    records = [record["textpresso"] for node in page["nodes"] for record in node["records"] if record["textpresso"]]
    assert any(record["matchedSentences"] for record in records)
