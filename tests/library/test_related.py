import pytest

from florilegium.library.documents import related as related_module
from florilegium.model.ids import encode_id
from support.gateway import ask, refusal
from support.library import paper, store
from support.shelves import Shelf

RELATED = "query ($id: ID!, $first: Int! = 10) { document(id: $id) { related(first: $first) { title } } }"
CRABS = "Tidal rhythms govern the sleep of shore crabs"
WORKS = [
    paper("seed", CRABS, year=2020, authors=["Marsh A"], keywords=["Circadian Clocks"], abstract="Melatonin rises."),
    paper("words", "Crabs sleep less when tidal rhythms fail"),
    paper("heading", "Jet lag in pilots", keywords=["Circadian Clocks"]),
    paper("abstract", "A hormone of the night", abstract="It is melatonin."),
    *(paper(n, f"The geology of the Alps, part {n}") for n in range(8)),
]


@pytest.fixture
async def gateway(make_gateway, library_settings):
    gateway = await make_gateway(library=library_settings)
    await store(gateway.library, *WORKS)
    return gateway


async def titles(gateway, source, key, **variables):
    found = await ask(gateway, RELATED, id=encode_id("Document", source, key), **variables)
    return [work["title"] for work in found["document"]["related"]]


async def test_works_that_share_words_or_headings_are_related(gateway):
    assert await titles(gateway, "library", "library:seed") == [work.title for work in WORKS[1:4]]
    assert await titles(gateway, "library", "library:seed", first=1) == [WORKS[1].title]
    await store(gateway.library, paper("bare", year=2020))
    assert await titles(gateway, "library", "library:bare") == []


async def test_a_remote_document_is_not_related_to_the_librarys_copy_of_it(gateway):
    shelf = Shelf([paper("far", f"{CRABS.upper()}.", year=2020, authors=["A. Marsh"])])
    gateway.sources = type(gateway.sources)([shelf.as_source("shelf"), *gateway.sources])
    found = await ask(gateway, '{ search(query: "crabs", sources: ["shelf"]) { nodes { related { title } } } }')
    assert found["search"]["nodes"] == [{"related": [{"title": WORKS[1].title}]}]
    assert shelf.requests[0].wants.abstract


async def test_a_work_of_only_common_words_has_related_works(gateway, monkeypatch):
    monkeypatch.setattr(related_module, "_COMMON", 5)
    assert await titles(gateway, "library", "library:0", first=3) == [work.title for work in WORKS[5:8]]


async def test_related_works_are_priced_as_searches(make_gateway):
    gateway = await make_gateway()
    listed = '{ search(query: "*", first: %d) { nodes { related { title } } } }'
    await ask(gateway, listed % 50)
    assert (await refusal(gateway, listed % 200))["extensions"]["limit"] == "cost"
    nested = '{ document(doi: "10.5555/1") { related { related { related { id } } } } }'
    assert (await refusal(gateway, nested))["extensions"]["limit"] == "cost"
