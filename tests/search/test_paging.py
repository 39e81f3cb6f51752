import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from florilegium.model.errors import BadInput, SourceUnavailable
from florilegium.model.ids import encode_cursor
from florilegium.model.query.tree import Years
from florilegium.search.cursors import Anchor, Cursor, Progress, SourceProgress, pack_marks, read_cursor, write_cursor
from florilegium.search.plan import SearchParameters
from support.gateway import refusal
from support.searching import PAGE, forget, numbers, operation, search, walk
from support.shelves import Shelf, paper

ALPHABET = "AZaz09-_=+/ é\0"
DOWN = SourceUnavailable("It is down.")


def shuffled(seed, among):
    return random.Random(seed).sample(list(among), len(among))


def three(size=40, page=7):
    return {
        "a": Shelf(map(paper, shuffled(1, range(size)))),
        "b": Shelf(map(paper, shuffled(2, range(size // 2, size * 3 // 2))), offsets=False, merged=True),
        "c": Shelf((paper(n, doi=None) for n in shuffled(3, range(0, size * 2, 3))), offsets=False, page=page),
    }


def all_in(shelves):
    return sorted({int(record.source_id) for shelf in shelves.values() for record in shelf.records})


@pytest.mark.parametrize("seed", range(30))
async def test_any_walk_gives_each_work_once(over, seed):
    dice = random.Random(seed)
    size = dice.choice([12, 40, 70])
    shelves = {
        name: Shelf(
            (paper(n, doi=None) if dice.random() < 0.3 else paper(n) for n in dice.sample(range(size), held)),
            can=dice.choice([lambda node: True, lambda node: type(node).__name__ != "Years"]),
            sorts=dice.random() < 0.7,
            totals=dice.random() < 0.5,
            max_page=dice.choice([9, 100]),
            **dice.choice([{}, {"offsets": False}, {"offsets": False, "page": 6}]),
        )
        for name in "abc"[: dice.randint(1, 3)]
        for held in [dice.choice([0, 3, size // 2, size])]
    }
    first_year, sort = dice.choice([None, 2005]), dice.choice(["RELEVANCE", "RELEVANCE", "NEWEST", "OLDEST"])
    flaky = dice.random() < 0.5

    gateway = over(**shelves)

    def fail_some(number):
        if seed % 2 and number % 3 != 1:
            forget(gateway)
        for shelf in shelves.values():
            shelf.fault = DOWN if flaky and number % 3 == 1 and dice.random() < 0.5 else None

    sizes = dice.choices([2, 5, 10, 13, 30], k=3)
    nodes = await walk(gateway, sizes, fail_some, sort=sort, filter={"yearFrom": first_year})
    assert sorted(numbers(nodes)) == [n for n in all_in(shelves) if paper(n).year >= (first_year or 0)]
    if sort != "RELEVANCE" and not flaky:
        years = [node["year"] for node in nodes]
        assert years == sorted(years, reverse=sort == "NEWEST")


@pytest.mark.parametrize("sort", ["RELEVANCE", "NEWEST"])
async def test_the_order_does_not_depend_on_the_page_size(over, sort):
    gateway = over(**three(page=None))
    whole = numbers(await walk(gateway, [200], sort=sort, query="worm OR axon OR gonad"))
    assert numbers(await walk(gateway, [7, 20, 3], sort=sort, query="worm OR axon OR gonad")) == whole


async def test_duplicates_far_apart_are_shown_once(over):
    shelves = {
        "a": Shelf(map(paper, range(500))),
        "b": Shelf((paper(n, doi=None) for n in reversed(range(520))), offsets=False, max_page=1000),
    }
    assert sorted(numbers(await walk(over(**shelves), [90]))) == list(range(520))
    assert max(limit for _, _, limit in shelves["b"].calls) < 450


async def test_a_misspelt_duplicate_on_a_later_page_is_recognised(over):
    late = paper(0, doi=None, title=paper(0).title.replace("growth", "grwth"))
    gateway = over(a=Shelf(map(paper, range(30))), b=Shelf([*map(paper, range(30, 60)), late]))
    assert sorted(numbers(await walk(gateway, [10]))) == list(range(60))


async def test_works_that_only_look_alike_all_appear(over):
    alike = [paper(n, title="Editorial", doi=None, authors=(), year=2001, volume=str(n)) for n in range(3)]
    alike += [paper(n, title="A long title that two different worm papers share") for n in (3, 4)]
    alike += [paper(5, doi="10.5555/x"), paper(6, doi="10.5555/x", title="Something else wholly")]
    alike += [paper(n, doi=None, title=paper(7).title, authors=(), year=2001, pages=f"{n}0-9") for n in (7, 8)]
    assert numbers(await walk(over(a=Shelf(alike)), [1], query="*")) == list(range(9))


async def test_a_lone_source_shows_its_own_duplicates_once(over):
    records = [*map(paper, range(9)), paper(20, doi="10.5555/w1", title=paper(1).title, authors=paper(1).authors)]
    gateway = over(a=Shelf(records))
    assert numbers(await walk(gateway, [4])) == numbers(await walk(gateway, [20])) == list(range(9))


@pytest.mark.parametrize("names", ["a", "b", "abc"])
async def test_every_edge_has_a_cursor_that_goes_on_from_it(over, names):
    gateway = over(**three(16, page=None))
    whole = numbers(await walk(gateway, [100], sources=list(names)))
    page = await search(gateway, "edges { cursor } pageInfo { startCursor endCursor }", first=12, sources=list(names))
    cursors = [edge["cursor"] for edge in page["edges"]]
    assert page["pageInfo"] == {"startCursor": cursors[0], "endCursor": cursors[-1]}
    for at, cursor in enumerate(cursors, 1):
        assert numbers(await walk(gateway, [100], after=cursor, sources=list(names))) == whole[at:]


async def test_a_source_that_is_down_at_first_joins_later(over):
    shelves = three()

    def recover(number):
        shelves["b"].fault = DOWN if number < 2 else None

    assert sorted(numbers(await walk(over(**shelves), [7], recover))) == all_in(shelves)


async def test_a_source_that_stays_down_does_not_keep_a_client_paging(over):
    shelf = Shelf(map(paper, range(30)))
    gateway = over(a=shelf)
    after = (await search(gateway, first=10))["pageInfo"]["endCursor"]
    shelf.fault, more = DOWN, []
    for _ in range(4):
        info = (await search(gateway, after=after))["pageInfo"]
        after = info["endCursor"]
        more.append(info["hasNextPage"])
    shelf.fault = None
    assert more == [True, True, True, False]
    assert numbers(await walk(gateway, after=after)) == list(range(10, 30))


async def test_a_source_that_fails_after_an_empty_filtered_page_is_waited_for(over):
    shelf = Shelf((paper(n, year=1950 + (n < 1100)) for n in range(1101)), can=lambda node: not isinstance(node, Years))
    nodes = await walk(
        over(a=shelf), [5], lambda n: setattr(shelf, "fault", DOWN if n == 1 else None), query="year:1950"
    )
    assert numbers(nodes) == [1100]


async def test_unreadable_records_shift_nothing(over):
    shelf = Shelf((paper(n, doi=None, title=f"Worm {n}") for n in range(40)), max_page=6)
    shelf.unreadable = {"2", "3", "11", "38"}
    gateway = over(a=shelf, b=Shelf([paper(50)]))
    assert sorted(numbers(await walk(gateway, [5, 14]))) == [n for n in [*range(40), 50] if n not in (2, 3, 11, 38)]


async def test_a_lone_merged_source_pages_to_its_end_with_small_cursors(over):
    gateway = over(a=Shelf(map(paper, range(2600)), merged=True, offsets=False, max_page=1000), b=Shelf([]))
    after, seen = None, []
    for _ in range(6):
        page = await search(gateway, PAGE, query="*", first=500, after=after)
        after = page["pageInfo"]["endCursor"]
        seen += numbers(page["nodes"])
        assert len(after) < 150
    assert seen == list(range(2600))
    assert not page["pageInfo"]["hasNextPage"]


@pytest.mark.parametrize(
    "other",
    [{"query": "axon"}, {"sort": "NEWEST"}, {"sources": ["a"]}, {"filter": {"types": ["BOOK"]}}, {"operator": "OR"}],
)
async def test_a_cursor_is_refused_with_other_arguments(over, other):
    gateway = over(**three())
    after = (await search(gateway, query="worm growth", first=3))["pageInfo"]["endCursor"]
    error = await refusal(gateway, operation(PAGE), **{"query": "worm growth", "after": after} | other)
    assert error["extensions"]["code"] == "BAD_USER_INPUT"
    assert "other arguments" in error["message"]


@pytest.mark.parametrize("names", ["a", "ab"])
@pytest.mark.parametrize("kind", ["full last page", "trailing duplicates", "filtered tail"])
async def test_a_walk_never_ends_on_an_empty_page(over, kind, names):
    class Unsure(Shelf):
        """Like Textpresso, it takes every full page for a sign of more."""

        async def fetch(self, plan, position, limit):
            hits = await super().fetch(plan, position, limit)
            return replace(hits, next=str(int(position or 0) + limit) if len(hits.records) == limit else None)

    works = [paper(n, year=2000) for n in range(20)]
    tail = {
        "full last page": [],
        "trailing duplicates": [replace(works[n % 20], source_id=str(100 + n)) for n in range(70)],
        "filtered tail": [paper(n, year=1990) for n in range(20, 420)],
    }[kind]
    can = (lambda node: not isinstance(node, Years)) if kind == "filtered tail" else (lambda node: True)
    gateway = over(**{name: Unsure(works + tail, totals=False, can=can) for name in names})
    first = await search(gateway, PAGE, query="year:2000", first=10)
    last = await search(gateway, PAGE, query="year:2000", first=10, after=first["pageInfo"]["endCursor"])
    assert (len(last["nodes"]), last["pageInfo"]["hasNextPage"]) == (10, False)


@pytest.mark.parametrize("new", [0, 1])
async def test_a_last_run_of_duplicates_makes_no_page(over, new):
    works = list(map(paper, range(55)))
    unsorted = Shelf([*works, *map(paper, range(55, 55 + new))], sorts=False, offsets=False, page=1)
    page = await search(over(a=Shelf(works), b=unsorted), PAGE, sort="NEWEST", first=55)
    assert (len(page["nodes"]), page["pageInfo"]["hasNextPage"]) == (55, bool(new))


async def test_a_cursor_of_the_first_release_gets_a_clear_error(over):
    issued = encode_cursor("search:0123456789ab", bytes(900))
    error = await refusal(over(**three()), operation(PAGE), after=issued)
    assert (error["extensions"]["code"], "earlier release" in error["message"]) == ("BAD_USER_INPUT", True)


cursors = st.builds(Cursor, st.binary(max_size=100), shown=st.integers(0, 10**6), digest=st.integers(0, 65535))


@settings(max_examples=40)
@given(cursors, st.data())
def test_a_cursor_comes_back_whole_or_is_refused(cursor, data):
    text = write_cursor("list", cursor)
    assert read_cursor(text, "list") == cursor
    at = data.draw(st.integers(0, len(text) - 2))
    for damaged in (text[:at], text[:at] + ("A" if text[at] != "A" else "B") + text[at + 1 :]):
        with pytest.raises(BadInput):
            read_cursor(damaged, "list")


@given(st.text(ALPHABET) | st.binary().map(lambda state: encode_cursor("list", state)))
def test_arbitrary_text_is_no_cursor(text):
    with pytest.raises(BadInput):
        read_cursor(text, "list")


@pytest.mark.parametrize(
    "mark",
    [
        SourceProgress(depth=10**6),
        SourceProgress(start=-1),
        SourceProgress(taken=b"\xff" * 9000),
        SourceProgress(start=2**31 - 1, anchor=Anchor()),
        SourceProgress(anchor=Anchor("5", 5)),
    ],
)
async def test_a_well_formed_cursor_cannot_ask_for_unbounded_work(over, monkeypatch, mark):
    monkeypatch.setattr(SearchParameters, "list_name", "list")
    after = write_cursor("list", Cursor(pack_marks(Progress((mark,)))))
    error = await refusal(over(a=Shelf([paper(1)])), operation(PAGE), after=after)
    assert "not a cursor" in error["message"]
