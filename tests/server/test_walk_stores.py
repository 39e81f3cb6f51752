"""The places where workers share the state of walks."""

import asyncio
import shutil
from contextlib import AsyncExitStack

import pytest

from florilegium.server.disk_store import FILE_NAME, DiskEntries
from florilegium.server.redis_store import RedisEntries, RedisStore
from support.environment import free_port
from support.searching import numbers, walk
from support.shelves import Shelf, paper, shelved


@pytest.fixture(params=["disk", "redis"])
async def connect(request, tmp_path):
    """`connect(seconds, max_bytes)` is one more worker's way to the same entries."""
    async with AsyncExitStack() as stack:

        def connect(seconds=60, max_bytes=10_000):
            if request.param == "disk":
                closing = entries = DiskEntries(tmp_path / "cache", seconds, max_bytes)
            else:
                closing = RedisStore(request.getfixturevalue("redis_url"))
                entries = RedisEntries(closing, seconds, max_bytes)
            stack.push_async_callback(closing.close)
            return entries

        yield connect


async def test_entries_are_shared_and_the_oldest_make_room(connect):
    one, other = connect(), connect()
    keys = [bytes([n]) for n in range(12)]
    for key in keys:
        await one.put({key: key * 1800})
    assert list(await other.get(keys)) == [None] * 7 + [key * 1800 for key in keys[7:]]
    await other.put({b"large": bytes(20_000)})
    assert list(await one.get([b"large"])) == [None]


async def test_entries_expire(connect):
    entries = connect(seconds=0.01)
    await entries.put({b"key": b"value"})
    await asyncio.sleep(0.03)
    assert list(await entries.get([b"key"])) == [None]


async def test_workers_go_on_sharing_after_the_folder_is_emptied(tmp_path):
    one, other = (DiskEntries(tmp_path / "cache", 60, 10_000) for _ in range(2))
    await one.put({b"old": b"0"})
    assert await other.get([b"old"]) == [b"0"]
    shutil.rmtree(tmp_path / "cache")
    await one.put({b"one": b"1"})
    await other.put({b"other": b"2"})
    for entries in (one, other):
        assert await entries.get([b"old", b"one", b"other"]) == [None, b"1", b"2"]
        await entries.close()


async def test_a_damaged_file_is_replaced(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(b"This is no database." * 100)
    for expected in (None, b"value"):
        entries = DiskEntries(tmp_path, 60, 10_000)
        await entries.put({b"key": b"value"})
        assert await entries.get([b"key"]) == [expected]
        await entries.close()


@pytest.mark.parametrize("trouble", ["folder", "redis", "off"])
async def test_a_walk_does_without_its_store(make_gateway, tmp_path, trouble):
    (tmp_path / "file").touch()
    cache = {
        "folder": {"folder": tmp_path / "file" / "cache"},
        "redis": {"url": f"redis://127.0.0.1:{free_port()}"},
        "off": {"walk_bytes": 0},
    }[trouble]
    gateway = shelved(
        await make_gateway(cache=cache), a=Shelf(map(paper, range(30))), b=Shelf(map(paper, range(9, 40)))
    )
    assert sorted(numbers(await walk(gateway, [15]))) == list(range(40))
