"""Walks whose state is lost, shared, damaged or out of date."""

import random
from dataclasses import replace

import pytest

from florilegium.model.errors import SourceUnavailable
from florilegium.model.extensions.textpresso import TextpressoDetails
from florilegium.model.records import Person
from florilegium.model.trace import spend_call
from florilegium.search import resume
from florilegium.search.storage import WalkStore
from support.searching import PAGE, forget, numbers, operation, search, walk
from support.shelves import Shelf, paper

WARNED = PAGE + " warnings"


def shelf(seed, among, **options):
    return Shelf(map(paper, random.Random(seed).sample(among, len(among))), **options)


async def cursor_at(gateway, depth, **variables):
    page = await search(gateway, PAGE, first=depth, **variables)
    return numbers(page["nodes"]), page["pageInfo"]["endCursor"]


class Entries(dict):
    """Shared entries that a test can look into."""

    def __bool__(self):
        return True

    async def get(self, keys):
        return [dict.get(self, key) for key in keys]

    async def put(self, entries):
        self.update(entries)


@pytest.mark.parametrize("sort", ["RELEVANCE", "NEWEST"])
async def test_losing_the_state_changes_no_page(over, monkeypatch, sort):
    monkeypatch.setattr(resume, "_STEP", 30)
    gateway = over(
        a=shelf(1, range(150)), b=shelf(2, range(80, 200), offsets=False), c=shelf(3, range(0, 200, 3), sorts=False)
    )
    whole = numbers(await walk(gateway, [500], sort=sort))
    assert sorted(whole) == list(range(200))
    assert numbers(await walk(gateway, [23, 40], sort=sort)) == whole
    assert numbers(await walk(gateway, [23, 40], lambda _: forget(gateway), sort=sort)) == whole


async def test_another_worker_goes_on_without_reading_from_the_start(over):
    shelves, shared = {"a": shelf(1, range(300)), "b": shelf(2, range(300, 600))}, Entries()
    one, other = (replace(over(**shelves), walks=WalkStore(shared, 60, 10**7)) for _ in range(2))
    _, after = await cursor_at(one, 400)
    shelves["a"].calls.clear()
    assert len((await search(other, PAGE, after=after))["nodes"]) == 20
    assert all(position for _, position, _ in shelves["a"].calls)


async def test_a_damaged_entry_counts_as_lost(over):
    shelves, shared = {"a": shelf(1, range(60)), "b": shelf(2, range(60))}, Entries()
    one, other = (replace(over(**shelves), walks=WalkStore(shared, 60, 10**7)) for _ in range(2))
    shown, after = await cursor_at(one, 30)
    shared.update({key: value.replace(b"10.5555/w", b"10.5555/x") for key, value in shared.items()})
    assert sorted(shown + numbers(await walk(other, after=after))) == list(range(60))


async def test_the_state_holds_no_text_and_no_address(over):
    secret = "ada@example.org"
    fields = {"abstract": secret, "notes": (secret,), "textpresso": TextpressoDetails("1", full_text=secret)}
    records = [paper(n, authors=(Person("Ada A", affiliations=(secret,)),), **fields) for n in range(3)]
    records[0] = paper(0, originals=(records[0],))
    shared = Entries()
    await cursor_at(replace(over(a=Shelf(records), b=Shelf([paper(9)])), walks=WalkStore(shared, 60, 10**7)), 2)
    (stored,) = shared.values()
    assert b"Ada A" in stored
    assert secret.encode() not in stored


async def test_cursors_stay_short_with_many_sources_and_long_positions(over):
    class Wordy(Shelf):
        async def fetch(self, plan, position, limit):
            hits = await super().fetch(plan, position and position.split()[0], limit)
            return type(hits)(hits.records, hits.next and f"{hits.next} {random.Random(0).randbytes(900).hex()}")

    shelves = {f"s{n}": Wordy(map(paper, range(3 * n, 3 * n + 9)), offsets=False, page=n % 2 * 4) for n in range(40)}
    shelves["merged"] = Wordy(map(paper, range(126)), offsets=False, merged=True, max_page=30)
    gateway = over(**shelves)
    for names in (None, ["merged"]):
        whole = numbers(await walk(gateway, [45], sources=names))
        assert sorted(whole) == list(range(126))
        assert numbers(await walk(gateway, [45], lambda _: forget(gateway), sources=names)) == whole
    edges = (await search(gateway, "edges { cursor }", first=45))["edges"]
    assert max(len(edge["cursor"]) for edge in edges) <= 300
    forget(gateway)
    page = await search(gateway, WARNED, after=edges[24]["cursor"], first=5)
    assert (numbers(page["nodes"]), page["warnings"]) == (numbers(await walk(gateway, [45]))[25:30], [])


@pytest.mark.parametrize("sources", [2, 40])
async def test_a_rebuild_past_the_call_limit_goes_on_with_each_try(over, sources):
    class Counted(Shelf):
        async def _called(self, *call):
            spend_call()

    size = 160 // sources * 2
    shelves = {
        f"s{n}": Counted(map(paper, range(size * n, size * n + size)), offsets=False, page=4) for n in range(sources)
    }
    gateway = over(**shelves)
    shown, after = [], None
    for _ in range(3):
        nodes, after = await cursor_at(gateway, 80, after=after)
        shown += nodes
    forget(gateway)
    limits = replace(gateway.config.limits, upstream_calls=25 if sources == 2 else 130)
    limited = replace(
        gateway,
        engine=type(gateway.engine)(
            gateway.engine.schema, gateway.config.model_copy(update={"limits": limits}), gateway.network.store
        ),
    )
    tries = [await limited.execute(operation(WARNED), {"after": after, "first": 5})]
    while "errors" in tries[-1] and len(tries) < 10:
        tries.append(await limited.execute(operation(WARNED), {"after": after, "first": 5}))
    assert tries[0]["errors"][0]["extensions"] == {"code": "LIMIT_EXCEEDED", "limit": "upstream_calls"}
    page = tries[-1]["data"]["search"]
    rest = await walk(gateway, [100], after=page["pageInfo"]["endCursor"])
    assert (sorted(shown + numbers(page["nodes"] + rest)), page["warnings"]) == (list(range(320)), [])


async def test_a_rebuild_that_runs_out_of_time_says_how_far_it_came(over):
    slow = shelf(1, range(60), offsets=False, page=5, timeout=0.3)
    gateway = over(a=slow)
    shown, after = await cursor_at(gateway, 50)
    forget(gateway)

    async def hang_at_30(_, position, limit):
        slow.delay = 60 if position == "at-30" else 0
        await Shelf._called(slow)

    slow._called = hang_at_30
    (error,) = (await gateway.execute(operation(PAGE), {"after": after}))["errors"]
    assert "read 30 of 50 records of a" in error["message"]
    del slow._called
    slow.delay, slow.calls = 0, []
    assert sorted(shown + numbers(await walk(gateway, after=after))) == list(range(60))
    assert slow.calls[0][1] == "at-30"


async def test_a_rebuild_without_a_failing_source_warns_and_keeps_its_place(over):
    shelves = {"a": shelf(1, range(40)), "b": shelf(2, range(40, 80))}
    gateway = over(**shelves)
    shown, after = await cursor_at(gateway, 30)
    forget(gateway)
    shelves["b"].fault = SourceUnavailable("It is down.")
    page = await search(gateway, WARNED, after=after, first=10)
    assert "rebuilt without b" in page["warnings"][0]
    shelves["b"].fault = None
    rest = await walk(gateway, after=page["pageInfo"]["endCursor"])
    assert sorted(shown + numbers(page["nodes"] + rest)) == list(range(80))


@pytest.mark.parametrize("score", [1.0, None], ids=["ranked", "listed"])
@pytest.mark.parametrize("first", [5, 50], ids=["midway", "last page"])
@pytest.mark.parametrize("start", [0, 1, 2], ids=["added", "unchanged", "removed"])
async def test_a_lone_merged_source_whose_count_has_changed_is_named_in_a_warning(over, start, first, score):
    def library(start):
        return over(a=Shelf((paper(n, score=score) for n in range(start, 30)), merged=True, offsets=False))

    after = (await search(library(1), WARNED + " totalCount", first=10))["pageInfo"]["endCursor"]
    page = await search(library(start), WARNED + " totalCount", first=first, after=after)
    assert ["results of a have changed" in each for each in page["warnings"]] == [True] * bool(start != 1 and score)


@pytest.mark.parametrize("lost", [False, True])
@pytest.mark.parametrize("change", ["none", "added", "removed"])
async def test_a_source_that_has_changed_is_named_in_a_warning(over, change, lost):
    gateway = over(a=Shelf(map(paper, range(1, 30))))
    shown, after = await cursor_at(gateway, 10)
    if lost:
        forget(gateway)
    start = {"none": 1, "added": 0, "removed": 2}[change]
    gateway = replace(over(a=Shelf(map(paper, range(start, 30)))), walks=gateway.walks)
    page = await search(gateway, WARNED, after=after)
    assert ["results of a have changed" in warning for warning in page["warnings"]] == [True] * (change != "none")
    if not lost:
        assert shown + numbers(page["nodes"]) == list(range(1, 30))
