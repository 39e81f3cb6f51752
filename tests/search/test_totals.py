import random

import pytest
from msgspec.structs import replace

from florilegium.model.query.tree import Identifier, Years
from support.searching import search
from support.shelves import Shelf, paper

TOTAL = "totalCount totalIsExact pageInfo { hasNextPage } reports { totalCount totalIsExact }"


@pytest.mark.parametrize(("held", "disorder"), [(1.0, 0), (0.9, 40), (0.6, 40), (0.9, 150)])
async def test_an_estimate_allows_for_the_overlap(over, held, disorder):
    dice = random.Random(0)
    lists = [
        sorted(dice.sample(range(100), int(100 * held)), key=lambda n: n + dice.random() * disorder) for _ in "abc"
    ]
    page = await search(over(**{name: Shelf(map(paper, each)) for name, each in zip("abc", lists, strict=True)}), TOTAL)
    works = len(set().union(*lists))
    assert 0.6 * works <= page["totalCount"] <= 1.5 * works
    assert not page["totalIsExact"]


async def test_sources_that_share_nothing_add_up(over):
    page = await search(over(a=Shelf(map(paper, range(90))), b=Shelf(map(paper, range(100, 170)))), TOTAL)
    assert page["totalCount"] == 160


async def test_a_filtered_source_that_counts_apart_gives_an_estimate(over):
    records = [paper(n, year=2000 + n % 2) for n in range(400)]
    shelf = Shelf(records, can=lambda node: not isinstance(node, Years), totals=False, counts_apart=True)
    page = await search(over(a=shelf), TOTAL, query="worm year:2001", first=10)
    assert (page["totalCount"], page["totalIsExact"]) == (200, False)


async def test_one_identifier_is_not_scaled_up(over):
    shelf = Shelf(map(paper, range(4000)), can=lambda node: not isinstance(node, Identifier))
    assert (await search(over(a=shelf), TOTAL, query="10.5555/w3"))["totalCount"] == 1


async def test_a_count_tells_that_a_full_page_is_the_last(over):
    class Unsure(Shelf):
        async def fetch(self, plan, position, limit):
            return replace(await super().fetch(plan, position, limit), next=str(limit))

    page = await search(over(a=Unsure(map(paper, range(20)), totals=False, counts_apart=True)), TOTAL)
    assert (page["totalCount"], page["pageInfo"]["hasNextPage"]) == (20, False)


async def test_a_list_that_was_given_up_is_no_exact_count(over):
    class Walled(Shelf):
        async def fetch(self, plan, position, limit):
            return replace(await super().fetch(plan, position, limit), given_up=True)

    page = await search(over(a=Walled(map(paper, range(5)), totals=False)), TOTAL)
    assert (page["totalIsExact"], page["reports"][0]["totalIsExact"]) == (False, False)
