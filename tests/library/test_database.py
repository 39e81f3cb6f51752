import asyncio
import time

import pytest
from sqlalchemy import text

from florilegium.library.database import Database


@pytest.fixture
async def db(library_settings):
    opened = Database.at(**library_settings)
    await opened.write(lambda c: c.execute(text("CREATE TABLE counter AS SELECT 0 AS n")))
    yield opened
    await opened.close()


def count(connection):
    return connection.scalar(text("SELECT n FROM counter"))


def add_one(connection):
    seen = count(connection)
    time.sleep(0.001)
    connection.execute(text("UPDATE counter SET n = :n"), {"n": seen + 1})


async def test_a_failed_write_leaves_nothing(db):
    def fail(connection):
        add_one(connection)
        raise KeyError

    with pytest.raises(KeyError):
        await db.write(fail)
    assert await db.read(count) == 0


async def test_writers_take_turns(db, library_settings):
    other = Database.at(**library_settings)
    await asyncio.gather(*(each.write(add_one) for each in [db, other] * 10))
    await other.close()
    assert await db.read(count) == 20


async def test_a_stream_of_writes_lets_another_writer_in(db, library_settings):
    other = Database.at(**library_settings)
    await other.read(count)
    stream = [asyncio.create_task(db.write(lambda c: (add_one(c), time.sleep(0.2)))) for _ in range(60)]
    await stream[0]
    writes_before = await other.write(count)
    for task in stream:
        task.cancel()
    await other.close()
    assert writes_before < 15


async def test_a_read_sees_one_state(db):
    loop = asyncio.get_running_loop()

    def read_twice(connection):
        before = count(connection)
        asyncio.run_coroutine_threadsafe(db.write(add_one), loop).result()
        return before, count(connection)

    assert await db.read(read_twice) == (0, 0)
    assert await db.read(count) == 1


async def test_a_cancelled_read_frees_its_thread(db):
    endless = text("WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) SELECT count(*) FROM up")
    ended = asyncio.Event()
    loop = asyncio.get_running_loop()

    def work(connection):
        try:
            connection.execute(endless)
        finally:
            loop.call_soon_threadsafe(ended.set)

    with pytest.raises(TimeoutError):
        await asyncio.wait_for(db.read(work), 0.2)
    await asyncio.wait_for(ended.wait(), 20)
    assert await db.read(count) == 0
