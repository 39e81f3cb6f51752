"""The contract of chant sources, wherever these servers have a route for it."""

import pytest
import pytest_asyncio
from chants import test_contract as contract

from florilegium.sandbox import Sandbox
from florilegium.server.config import parse_config
from florilegium.server.gateway import open_gateway
from support.chants import TITLE, found, numbers, page, write_tables
from support.gateway import ask, refusal

pytestmark = pytest.mark.asyncio(loop_scope="module")

test_melodies = contract.test_melodies
test_a_page_of_the_book_is_whole_and_in_order = contract.test_a_page_of_the_book_is_whole_and_in_order
test_pages_of_any_size_reach_the_end = contract.test_pages_of_any_size_reach_the_end
test_sorting = contract.test_sorting


@pytest_asyncio.fixture(scope="module", loop_scope="module", params=["2024", "later"])
async def gateway(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cantusdb")
    write_tables(folder / "cantus")
    with Sandbox(folder, only="cantusdb") as sandbox:
        sandbox.configure("cantusdb", revision=request.param)
        config = parse_config({"library": {"data": folder / "library"}, "sources": sandbox.sources()})
        async with open_gateway(config, serving=False) as opened:
            yield opened


async def test_the_grammar_within_manuscripts(gateway):
    queries = contract.QUERIES
    assert {query: await found(gateway, f"({query}) AND source_id:(11 OR 12)") for query in queries} == queries


async def test_without_a_manuscript_no_match_is_lost_in_silence(gateway):
    exact = 0
    for query, meant in contract.QUERIES.items():
        response = await gateway.execute(
            "query($q: String) { chants(query: $q) { nodes { sourceId } warnings } }", {"q": query}
        )
        if "errors" in response:
            assert response["errors"][0]["extensions"]["code"] == "SOURCE_UNSUPPORTED", query
            continue
        result = response["data"]["chants"]
        exact += sorted(numbers(result)) == meant
        assert sorted(numbers(result)) == meant or (set(numbers(result)) < set(meant) and result["warnings"]), query
    assert exact > 20


async def test_filters(gateway):
    assert await found(gateway, manuscriptId="11", feastId="Messis", genreId="31", officeId="41") == [1]
    assert await found(gateway, manuscriptId="11", manuscript=TITLE, feast="Messis", genre="Antiphon", office="V") == [
        1
    ]
    assert await found(gateway, "deus", folio="1r", mode="1") == [1]
    assert await found(gateway, cantusId="990002:08") == [2]
    assert await found(gateway, cantusId="990001", manuscript="XX-Mf 2") == [5]
    assert await found(gateway, manuscriptId="11", hasMelody=False) == [2, 4]
    assert await found(gateway, manuscriptId="11", feastId="21") == [1, 2]
    assert await found(gateway, manuscriptId="11", feastId="29") == []


async def test_values_stay_text(gateway):
    for text in ("*", "11 OR 12", "11/csv/?", "..", "%", "?a#b", "\\", ""):
        for name in ("manuscriptId", "cantusId")[: 1 if "/" in text else 2]:
            assert await found(gateway, **{name: text}) == [], (name, text)
        assert await ask(gateway, "query($id: ID!) { chant(id: $id) { id } }", id=text) == {"chant": None}


async def test_a_chant_is_the_same_by_every_route(gateway):
    fields = """id sourceId link incipit fullText folio sequence cantusId mode volpiano siglum marginalia imageLink
        genre { sourceId name massOrOffice } office { description } feast { name date feastCode }
        manuscript { sourceId title siglum summary provenanceDetail provenance { name } }"""
    chant = (await ask(gateway, f'{{ chant(id: "1") {{ {fields} }} }}'))["chant"]
    assert (chant["incipit"], chant["siglum"], chant["sequence"]) == ("Deus lucis", "XX-Vf 19", 2)
    assert chant["genre"] == {"sourceId": "31", "name": "A", "massOrOffice": ["Office"]}
    assert chant["feast"] == {"name": "Messis", "date": "Aug.1", "feastCode": "14080100"}
    assert list(chant["manuscript"].values()) == [
        *("11", TITLE, "XX-Vf 19", "A manuscript freely available", "Upper valley", {"name": "Vallis"})
    ]
    for query in ("source_id:11 mode:1", "990001 mode:1", "volpiano:ghkj", "auctor", "id:1"):
        assert (await page(gateway, query, f"nodes {{ {fields} }}"))["nodes"] == [chant], query


async def test_the_types_that_have_lists_are_found_again_by_id(gateway):
    for name, size in {"manuscripts": 2, "feasts": 3, "genres": 3, "offices": 2}.items():
        listing = (await ask(gateway, f"{{ {name}(first: 1) {{ totalCount nodes {{ __typename id }} }} }}"))[name]
        again = await ask(gateway, "query($id: ID!) { node(id: $id) { __typename id } }", id=listing["nodes"][0]["id"])
        assert (listing["totalCount"], [again["node"]]) == (size, listing["nodes"])
    genres = await ask(gateway, '{ genres(query: "mass_or_office:mass -id:33") { nodes { sourceId } } }')
    assert numbers(genres["genres"]) == [32]
    for field in ('manuscripts(query: "vallis")', "centuries", "chants"):
        assert (await refusal(gateway, f"{{ {field} {{ totalCount }} }}"))["extensions"]["code"] == "SOURCE_UNSUPPORTED"
