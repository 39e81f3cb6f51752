import asyncio

import pytest

from florilegium.resolvers.batch_loader import BatchLoader


class Fetcher:
    def __init__(self):
        self.batches, self.dropped = [], 0
        self.started, self.go = asyncio.Event(), asyncio.Event()

    async def __call__(self, keys):
        self.batches.append(list(keys))
        self.started.set()
        try:
            await self.go.wait()
        except asyncio.CancelledError:
            self.dropped += 1
            raise
        return {key: KeyError(key) if key == "bad" else key.upper() for key in keys if key != "none"}


async def test_callers_share_one_batch_and_an_error_fails_only_its_key():
    fetch = Fetcher()
    fetch.go.set()
    loader = BatchLoader(fetch)
    first, second, failed = await asyncio.gather(
        loader.load(["a", "b", "a"]), loader.load(["b", "none"]), loader.load(["a", "bad"]), return_exceptions=True
    )
    assert (first, second, type(failed)) == (["A", "B", "A"], ["B", None], KeyError)
    with pytest.raises(KeyError):
        await loader.load(["bad"])
    assert (loader.cached(["a", "none"]), loader.cached(["a", "c"])) == (["A", None], None)
    assert fetch.batches == [["a", "b", "none", "bad"]]


async def test_one_callers_cancellation_fails_no_other():
    fetch = Fetcher()
    loader = BatchLoader(fetch)
    leaving, staying = (asyncio.create_task(loader.load(["a"])) for _ in range(2))
    await fetch.started.wait()
    leaving.cancel()
    await asyncio.wait([leaving])
    fetch.go.set()
    assert (await staying, fetch.batches) == (["A"], [["a"]])


async def test_a_batch_is_dropped_with_its_last_caller_and_can_be_asked_again():
    fetch = Fetcher()
    loader = BatchLoader(fetch)
    leaving = asyncio.create_task(loader.load(["a"]))
    await fetch.started.wait()
    leaving.cancel()
    await asyncio.wait([leaving])
    fetch.go.set()
    assert (await loader.load(["a"]), fetch.dropped) == (["A"], 1)
