import random
from collections import Counter

import pytest

from florilegium.library.documents import facet_counting, facet_rows
from florilegium.model.records import WorkType
from support.gateway import ask
from support.library import import_records, paper, store
from support.searching import CHOICES, FACETS, counts, search
from support.shelves import Shelf
from support.shelves import paper as shelf_paper

JOURNALS = ["Cell", "Cell", "CELL.", "Cell Reports", "Cells", "Revue d'Écologie", "Re\u00advue d'ecologie", "?", None]
KEYWORDS = ["Axon", "Axons", "Axon Guidance", "axon-guidance", 'The "β" subunit', "+", "long " * 120]
TYPES = [WorkType.ARTICLE, WorkType.ARTICLE, WorkType.REVIEW, WorkType.LETTER, None]


def papers(numbers):
    for number in numbers:
        rng = random.Random(number)
        yield paper(
            number,
            f"{rng.choice(['Worm', 'Fly'])} study {number}",
            doi=f"10.5555/{number}",
            abstract="Axon guidance in a cell.",
            year=rng.choice([1999, 2015, 2015, 2020, None]),
            journal=rng.choice(JOURNALS),
            type=rng.choice(TYPES),
            keywords=rng.sample(KEYWORDS, rng.randint(0, 4)),
        )


@pytest.fixture
async def gateway(make_gateway, library_settings, monkeypatch):
    monkeypatch.setattr(facet_rows, "_BLOCK", 64)
    gateway = await make_gateway(library=library_settings)
    await store(gateway.library, *papers(range(300)))
    return gateway


async def test_choosing_any_value_gives_exactly_its_count(gateway):
    for query, given in [("*", {}), ("worm", {"types": ["ARTICLE", "LETTER"]}), ("NOT fly", {"journal": "cell"})]:
        page = await search(gateway, f"totalCount {FACETS}", query=query, filter=given)
        assert (page["facets"]["countedOver"], page["facets"]["complete"]) == (page["totalCount"], True)
        for name, choice in CHOICES.items():
            assert page["facets"][name]
            for value in page["facets"][name]:
                chosen = choice(value["value"])
                chosen["filter"] = given | chosen.get("filter", {})
                found = await search(gateway, "totalCount totalIsExact", query=query, **chosen)
                assert (found["totalCount"], found["totalIsExact"], value["countIsExact"]) == (
                    value["count"],
                    True,
                    True,
                )


async def test_the_counts_are_those_of_the_records_on_any_page(gateway):
    first = await search(gateway, f"{FACETS} pageInfo {{ endCursor }}", query="*", first=150)
    later = await search(gateway, FACETS, query="*", after=first["pageInfo"]["endCursor"])
    assert later["facets"] == first["facets"]
    given = list(papers(range(300)))
    assert counts(first, "years") == Counter(each.year for each in given if each.year)
    assert counts(first, "types") == Counter(each.type.name for each in given if each.type)
    journals = Counter(each.journal for each in given)
    assert (len(counts(first, "journals")), counts(first, "journals")["Cell"]) == (
        4,
        journals["Cell"] + journals["CELL."],
    )
    assert len(counts(first, "keywords")) == 4
    assert counts(await search(gateway, FACETS, query="nothing"), "years") == {}


async def test_every_way_of_counting_gives_the_same(gateway, monkeypatch):
    await store(gateway.library, paper("bare", "A study without any facet value"))
    for years in ("*", "year:1999", "year:2000..", "NOT year:2010..2019", "year:1999 OR year:2020"):
        for given in ({}, {"types": ["REVIEW", "LETTER"]}):
            found = []
            for query, wide in ((years, 1), (f"({years}) AND study", 1), (f"({years}) AND study", 0)):
                monkeypatch.setattr(facet_counting, "_WIDE", wide)
                gateway.library.documents.facet_counter.forget_counts()
                found.append(await search(gateway, f"totalCount {FACETS}", query=query, filter=given))
            assert found[0] == found[1] == found[2]
            assert found[0]["facets"]["countedOver"] == found[0]["totalCount"] > 0


@pytest.mark.parametrize("wide", [0, 1])
async def test_the_commonest_names_among_the_matches_are_given(make_gateway, monkeypatch, wide):
    monkeypatch.setattr(facet_counting, "_WIDE", wide)
    gateway = await make_gateway()
    commoner = [f"other{k}" for k in range(200)]
    await store(gateway.library, *(paper(n, f"Beetle {n}", keywords=commoner) for n in range(90)))
    await store(gateway.library, paper("odd", "Moth", keywords=commoner))
    many = [paper(f"k{n}", f"Moth {n}", keywords=[f"k{k}" for k in range(n // 2 + 1)]) for n in range(80)]
    await store(gateway.library, *many)
    assert counts(await search(gateway, FACETS, query="moth"), "keywords") == {f"k{k}": 80 - 2 * k for k in range(25)}


async def test_a_part_of_a_journals_name_still_matches(gateway):
    async def journals(name):
        page = await search(gateway, f"{FACETS} reports {{ warnings }}", query="*", filter={"journal": name})
        return set(counts(page, "journals")), len(page["reports"][0]["warnings"])

    assert await journals("reports") == await journals("cell reports") == ({"Cell Reports"}, 0)
    assert await journals("cell") == ({"Cell"}, 1)


async def test_the_counts_follow_another_processs_changes(gateway, make_gateway, library_settings):
    other = (await make_gateway(library=library_settings)).library
    before = await search(gateway, FACETS, query="*")
    changed = paper(0, next(papers([0])).title, doi="10.5555/0", year=1850)
    batch = await import_records(other, [changed, paper("new", "A new work", year=1851)])
    after = await search(gateway, FACETS, query="*")
    assert (counts(after, "years")[1850], counts(after, "years")[1851], after["facets"]["countedOver"]) == (1, 1, 301)
    await ask(gateway, "mutation ($id: ID!) { deleteImport(id: $id) }", id=batch.id)
    assert await search(gateway, FACETS, query="*") == before


async def test_a_count_over_several_sources_is_a_lower_bound(gateway):
    alone = await search(gateway, FACETS, query="worm")
    shelf = Shelf([shelf_paper(1, year=2015, doi="10.5555/other")])
    gateway.sources = type(gateway.sources)([shelf.as_source("shelf"), *gateway.sources])
    both = await search(gateway, FACETS, query="worm")
    assert (counts(both, "years"), both["facets"]["complete"]) == (counts(alone, "years"), False)
    assert not any(value["countIsExact"] for value in both["facets"]["years"])
    assert both["facets"]["sources"] == [
        *alone["facets"]["sources"],
        {"value": "shelf", "count": 1, "countIsExact": True},
    ]
    only_in_the_library = await search(gateway, FACETS, query="fly")
    assert all(value["countIsExact"] for value in only_in_the_library["facets"]["years"])


async def test_the_last_update_has_the_exact_counts(gateway):
    operation = f'subscription {{ searchUpdates(query: "worm") {{ merged {{ {FACETS} }} }} }}'
    *early, last = [each["data"]["searchUpdates"]["merged"] async for each in gateway.stream(operation)]
    assert last == await search(gateway, FACETS, query="worm")
    assert not any(value["countIsExact"] for each in early for value in each["facets"]["years"])
