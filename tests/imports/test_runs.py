import asyncio

import pytest
from msgspec.structs import replace

from florilegium.library.imports import run, runner
from florilegium.library.imports.lease import Lease, LeaseLost
from florilegium.library.imports.pages import store_page
from florilegium.library.library import Library
from florilegium.model.errors import BadInput, SourceRejected, SourceTimeout, SourceUnavailable
from florilegium.model.imports import CursorExpired, ImportPage, ImportRequest, ImportStatus, Reject, SourceFailed
from florilegium.model.sources import Sources
from support.importing import Feed, ended, papers
from support.library import found
from support.web import until


@pytest.fixture
async def lone(tmp_path):
    """For what does not depend on the kind of database."""
    opened = await Library.open(tmp_path / "lone")
    yield opened
    await opened.close()


@pytest.fixture
async def other(library, library_settings):
    opened = await Library.open(**library_settings)
    yield opened
    await opened.close()


async def begin(library, feed, **request):
    await library.start(feed.sources)
    return await library.imports.queue("feed", ImportRequest(**request))


async def pull(library, feed, **request):
    return await ended(library, await begin(library, feed, **request))


async def test_restarts_bad_records_and_outages_lose_and_double_nothing(library):
    spoilt = ImportPage([*papers(3), Reject("It is\0 bad."), *papers(4, 5, 3)], "2")
    feed = Feed(
        script={1: [SourceUnavailable("Away."), SourceTimeout("Slow."), spoilt, spoilt], 2: [CursorExpired("")]}
    )
    batch = await pull(library, feed)
    assert feed.asked == [0, 1, 1, 1, 2, 0, 1, 2]
    assert (batch.status, batch.added_count, batch.imported_count, batch.problem_count) == (
        ImportStatus.FINISHED,
        9,
        9,
        1,
    )
    assert [each.position for each in await library.imports.problems(batch.key, 0, 9)] == [5]
    assert sorted(await found(library)) == list("012345678")

    feed.script = {0: [ImportPage([*papers(0, 1), replace(papers(2)[0], year=2001), *papers(9)], "1")]}
    again = await ended(library, await library.imports.queue("feed", ImportRequest()))
    assert (again.added_count, again.changed_count, again.unchanged_count) == (1, 1, 8)


async def test_a_record_that_the_store_chokes_on_is_a_problem(library):
    good, bad, last = papers(0, 1, 2)
    batch = await pull(library, Feed(script={0: [ImportPage([good, replace(bad, authors=(None,)), last])]}))
    assert (batch.status, sorted(await found(library))) == (ImportStatus.FINISHED, ["0", "2"])
    assert [each.position for each in await library.imports.problems(batch.key, 0, 9)] == [2]


@pytest.mark.parametrize(
    ("cap", "limit", "count", "words"),
    [(None, 4, 4, "`limit` of 4"), (6, 8, 6, "source's cap of 6"), (9, None, 9, None)],
)
async def test_caps(lone, cap, limit, count, words):
    batch = await pull(lone, Feed(cap=cap, script={1: [CursorExpired("")]}), limit=limit)
    assert (batch.status, batch.imported_count, batch.capped) == (ImportStatus.FINISHED, count, bool(words))
    assert len(await found(lone)) == count
    assert words in batch.message if words else batch.message is None


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ({2: [ImportPage(papers(6), "1")]}, "repeated a cursor"),
        ({n: [ImportPage([], str(n + 1))] for n in range(1, 9)}, "nothing new"),
        ({1: [CursorExpired("")] * 4}, "expired again and again"),
        ({1: [SourceFailed("It broke.")] * 7}, "It broke."),
        ({1: [SourceRejected("No.")]}, "No."),
        ({1: [KeyError("/secret")]}, "Its log has the cause"),
    ],
)
async def test_a_run_that_cannot_go_on_says_why_and_can_be_resumed(lone, monkeypatch, script, words):
    monkeypatch.setattr(run, "_IDLE_PAGES", 3)
    feed = Feed(script=script)
    batch = await pull(lone, feed)
    assert batch.status is ImportStatus.FAILED and words in batch.message
    feed.script = {}
    batch = await ended(lone, await lone.imports.resume(batch.key, {"feed"}))
    assert (batch.status, batch.added_count, batch.read_count, batch.message) == (ImportStatus.FINISHED, 9, 9, None)


async def test_patience_with_an_absent_source_has_an_end(lone, monkeypatch):
    monkeypatch.setattr(run, "MAX_WAIT_SECONDS", -1)
    assert (await pull(lone, Feed(script={0: [SourceUnavailable("Away.")]}))).status is ImportStatus.FAILED


async def test_a_slow_page_keeps_its_lease_and_others_follow_it(library, other, monkeypatch):
    monkeypatch.setattr(runner, "LEASE_SECONDS", 1.0)
    feed, idle = Feed(script={1: [gate := asyncio.Event()]}), Feed()
    batch = await begin(library, feed)
    await until(lambda: 1 in feed.asked)
    await other.start(idle.sources)
    following = other.imports.follow(batch.key)
    assert (await anext(following)).imported_count == 3
    await asyncio.sleep(1.3)
    gate.set()
    assert [state async for state in following][-1].imported_count == 9
    assert (feed.asked, idle.asked) == ([0, 1, 2], [])


async def test_a_run_that_lost_its_lease_cannot_write(library):
    batch = await library.imports.queue("feed", ImportRequest())
    dead = Lease(library.db, batch.key, 0.1, lambda: None)
    await library.db.write(dead.take)
    await store_page(dead, library.documents, ImportPage(papers(0, 1, 2), "1"))
    await library.start((feed := Feed(script={2: [gate := asyncio.Event()]})).sources)
    await until(lambda: 2 in feed.asked)
    with pytest.raises(LeaseLost):
        await store_page(dead, library.documents, ImportPage(papers(99)))
    gate.set()
    assert ((await ended(library, batch)).read_count, feed.asked, len(await found(library))) == (9, [1, 2], 9)


async def test_a_shutdown_hands_the_batch_back_at_once(library, other, monkeypatch):
    monkeypatch.setattr(runner, "LEASE_SECONDS", 3600)
    batch = await begin(library, feed := Feed(script={1: [asyncio.Event()]}))
    await until(lambda: 1 in feed.asked)
    await library.imports.close()
    assert (await other.imports.get(batch.key)).status is ImportStatus.QUEUED
    await other.start(feed.sources)
    assert ((await ended(other, batch)).imported_count, feed.asked) == (9, [0, 1, 1, 2])


async def test_cancel_and_resume_from_another_process(library, other):
    batch = await begin(library, feed := Feed(script={1: [asyncio.Event()]}))
    await until(lambda: 1 in feed.asked)
    cancelled = await other.imports.cancel(batch.key)
    assert (cancelled.status, cancelled.imported_count) == (ImportStatus.CANCELLED, 3)
    finished = await ended(other, await other.imports.resume(batch.key, {"feed"}))
    assert (finished.imported_count, feed.asked) == (9, [0, 1, 1, 2])
    assert await other.imports.cancel(batch.key) == await other.imports.resume(batch.key, {"feed"}) == finished


@pytest.mark.parametrize("stored", [False, True])
async def test_a_run_outlives_the_database_whether_or_not_its_last_write_arrived(lone, monkeypatch, stored):
    monkeypatch.setattr(runner, "LEASE_SECONDS", 0.3)
    batch = await begin(lone, feed := Feed(script={1: [gate := asyncio.Event()]}))
    await until(lambda: 1 in feed.asked)
    write, failures = lone.db.write, []

    async def away(work):
        if stored:
            await write(work)
        failures.append(work)
        raise SourceUnavailable("Away.")

    monkeypatch.setattr(lone.db, "write", away)
    gate.set()
    await until(lambda: len(failures) > 3)
    monkeypatch.setattr(lone.db, "write", write)
    batch = await ended(lone, batch)
    assert (batch.status, batch.read_count, batch.added_count) == (ImportStatus.FINISHED, 9, 9)


async def test_a_batch_whose_importer_is_gone_says_so(lone):
    batch = await lone.imports.queue("feed", ImportRequest())
    await lone.start(Sources([]))
    assert "'feed' is no longer configured" in (await ended(lone, batch)).message
    with pytest.raises(BadInput, match="no longer configured"):
        await lone.imports.resume(batch.key, set())
