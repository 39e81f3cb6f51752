import random

import pytest
from msgspec.structs import replace

from florilegium.model.errors import SourceUnavailable
from florilegium.model.query.tree import Identifier, Term, Years
from support.searching import forget, search
from support.shelves import Shelf, paper

TOTAL = "totalCount totalIsExact pageInfo { hasNextPage } reports { totalCount totalIsExact }"


def in_any_order(seed, numbers, **fields):
    return Shelf(paper(n, **fields) for n in random.Random(seed).sample(numbers, len(numbers)))


@pytest.mark.parametrize(("held", "disorder"), [(1.0, 0), (0.9, 40), (0.6, 40), (0.9, 150), (1.0, 10**6), (0.6, 10**6)])
async def test_an_estimate_allows_for_the_overlap(over, held, disorder):
    dice = random.Random(0)
    lists = [
        sorted(dice.sample(range(100), int(100 * held)), key=lambda n: n + dice.random() * disorder) for _ in "abc"
    ]
    page = await search(over(**{name: Shelf(map(paper, each)) for name, each in zip("abc", lists, strict=True)}), TOTAL)
    assert page["totalCount"] == pytest.approx(len(set().union(*lists)), rel=0.15)
    assert not page["totalIsExact"]


@pytest.mark.parametrize("fields", [{}, {"doi": None}], ids=["DOIs", "titles"])
@pytest.mark.parametrize("second", [range(120), range(120, 240), range(60, 180), range(30, 90)], ids=str)
async def test_the_estimate_starts_near_the_truth_and_only_improves(over, second, fields):
    gateway = over(a=in_any_order(1, range(120), **fields), b=in_any_order(2, second))
    truth, errors, after = len({*range(120), *second}), [], None
    while True:
        page = await search(
            gateway, "totalCount totalIsExact pageInfo { hasNextPage endCursor }", first=30, after=after
        )
        errors.append(abs(page["totalCount"] - truth))
        after = page["pageInfo"]["endCursor"]
        if len(errors) == 2:
            forget(gateway)
        if not page["pageInfo"]["hasNextPage"]:
            break
    assert errors[0] <= 0.15 * truth
    assert errors == sorted(errors, reverse=True)
    assert (errors[-1], page["totalIsExact"]) == (0, True)


async def test_a_sample_corrects_an_estimate_that_the_first_records_misled(over):
    gateway = over(a=Shelf(map(paper, range(300))), b=Shelf(map(paper, [*range(30), *range(300, 560)])))
    totals, after = [], None
    for _ in range(4):
        page = await search(gateway, "totalCount pageInfo { endCursor }", first=60 if after else 20, after=after)
        totals.append(page["totalCount"])
        after = page["pageInfo"]["endCursor"]
    assert totals == sorted(totals)
    assert totals[0] == 300
    assert 400 < totals[-1] <= 560


async def test_the_sample_costs_a_call_for_each_larger_source_and_only_with_the_total(over):
    shelves = {name: in_any_order(name, range(150)) for name in "abc"}
    gateway = over(**shelves)
    await search(gateway, "reports { totalCount } totalIsExact")
    assert [len(shelf.calls) for shelf in shelves.values()] == [1, 1, 1]
    await search(gateway, "totalCount")
    assert [len(shelf.calls) - 2 for shelf in shelves.values()] == [2, 1, 0]


@pytest.mark.parametrize("trouble", ["fails", "cannot"])
async def test_a_search_does_without_the_sample(over, trouble):
    class Failing(Shelf):
        async def fetch(self, plan, position, limit):
            if "10.5555" in plan.sent_query:
                raise SourceUnavailable("It is down.")
            return await super().fetch(plan, position, limit)

    records = list(map(paper, range(200)))
    larger = Failing(records) if trouble == "fails" else Shelf(records, can=lambda node: isinstance(node, Term))
    page = await search(over(a=larger, b=Shelf(records[5:])))
    assert [(report["status"], report["warnings"]) for report in page["reports"]] == [("OK", [])] * 2
    assert page["totalCount"] == pytest.approx(200, rel=0.15)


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


def without_years(records, **options):
    return Shelf(records, can=lambda node: not isinstance(node, Years), **options)


async def totals_of_a_walk(gateway, first, each_page=lambda: None):
    pages, after = [], None
    while not pages or pages[-1]["pageInfo"]["hasNextPage"]:
        selection = "totalCount reports { totalCount } pageInfo { hasNextPage endCursor }"
        pages.append(await search(gateway, selection, query="worm year:2001", first=first, after=after))
        after = pages[-1]["pageInfo"]["endCursor"]
        each_page()
    return pages


# A third of them are from 2001, but in stretches, so that the records of one page say little about the rest.
IN_STRETCHES = [paper(n, year=2001 if (n % 3 == 0 if n < 120 else n % 30 // 10 == 1) else 2000) for n in range(360)]


@pytest.mark.parametrize("paging", [{}, {"offsets": False, "page": 10}], ids=["offsets", "fixed pages"])
@pytest.mark.parametrize("rebuilt", [False, True], ids=["kept", "rebuilt"])
async def test_a_filtered_source_is_scaled_by_all_that_the_walk_has_read(over, paging, rebuilt):
    gateway = over(a=without_years(IN_STRETCHES, **paging))
    pages = await totals_of_a_walk(gateway, 10, lambda: rebuilt and forget(gateway))
    errors = [abs(page["totalCount"] - 120) for page in pages]
    assert errors[0] <= 0.15 * 120
    assert errors == sorted(errors, reverse=True)
    assert [page["reports"][0]["totalCount"] for page in pages] == pytest.approx([120] * len(pages), rel=0.15)


async def test_a_filtered_total_stays_near_when_all_matches_come_in_long_stretches(over):
    """Such records are no random sample, so the estimate may get worse on the way, as the manual says."""
    records = [paper(n, year=2001 if n % 30 // 10 == 1 else 2000) for n in range(360)]
    totals = [page["totalCount"] for page in await totals_of_a_walk(over(a=without_years(records)), 10)]
    assert totals == pytest.approx([120] * len(totals), rel=0.15)
    assert totals[-1] == 120


async def test_a_filtered_source_does_not_unsettle_the_total_of_one_that_counts(over):
    gateway = over(a=without_years(IN_STRETCHES, offsets=False, page=10), b=Shelf(IN_STRETCHES[::-1]))
    assert {page["totalCount"] for page in await totals_of_a_walk(gateway, 10)} == {120}


async def test_a_filtered_total_rests_on_more_than_one_small_page(over):
    records = [paper(n, year=2000 + (n % 2 and n > 7)) for n in range(200)]
    page = await search(over(a=without_years(records, offsets=False, page=10)), TOTAL, query="worm year:2001", first=1)
    assert page["totalCount"] == pytest.approx(96, rel=0.15)
