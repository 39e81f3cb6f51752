"""State shared between replicas through Redis or Valkey."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import RedisError

from florilegium.adapters.http.network import Store
from florilegium.search.storage import ENTRY_BYTES

log = logging.getLogger(__name__)

_PREFIX = "florilegium:1:"
_TIMEOUT = 0.5
_PAUSE = 2.0
_UNREACHABLE = "Redis cannot be reached or written to, so this process is using its own cache and rate limits."

# Store.reserve, on Redis's clock, in microseconds.
_RESERVE = """
local clock = redis.call('TIME')
local now = clock[1] * 1000000 + clock[2]
local wait = math.max(0, tonumber(redis.call('GET', KEYS[1]) or now) - now)
if wait <= tonumber(ARGV[2]) then
  local busy = wait + tonumber(ARGV[1])
  redis.call('SET', KEYS[1], string.format('%.0f', now + busy), 'PX', math.ceil(busy / 1000) + 1)
end
return wait
"""

# Store entries, and delete the oldest until all fit. KEYS: a list of "size key" by age, their total size, the entries.
_PUT_BOUNDED = """
local lifetime, limit, total = ARGV[1], tonumber(ARGV[2]), 0
if redis.call('EXISTS', KEYS[1]) == 0 then redis.call('DEL', KEYS[2]) end
for at = 3, #KEYS do
  local size = #ARGV[at + 1] + tonumber(ARGV[3])
  redis.call('SET', KEYS[at], ARGV[at + 1], 'PX', lifetime)
  redis.call('RPUSH', KEYS[1], size .. ' ' .. KEYS[at])
  total = redis.call('INCRBY', KEYS[2], size)
end
while total > limit do
  local oldest = redis.call('LPOP', KEYS[1])
  if not oldest then break end
  local size, key = string.match(oldest, '(%d+) (.*)')
  redis.call('DEL', key)
  total = redis.call('DECRBY', KEYS[2], size)
end
redis.call('PEXPIRE', KEYS[1], lifetime)
redis.call('PEXPIRE', KEYS[2], lifetime)
"""


class RedisStore(Store):
    """A store in Redis. While Redis is unreachable, each process falls back to its own memory."""

    shared = True

    def __init__(self, url: str) -> None:
        super().__init__()
        # One immediate retry replaces a connection that a restart of Redis has left dead.
        pool = BlockingConnectionPool.from_url(url, max_connections=32, retry=Retry(NoBackoff(), 1))
        # Connects to nothing, but fails now for a wrong parameter in the address.
        pool.make_connection()  # type: ignore[no-untyped-call]
        self.redis = Redis.from_pool(pool)
        self._reserve = self.redis.register_script(_RESERVE)
        self._paused_until: float | None = None

    async def get(self, key: str) -> bytes | None:
        value: bytes | None = await self.execute(lambda: self.redis.get(_PREFIX + key))
        return value

    async def put(self, key: str, value: bytes, seconds: float) -> None:
        await self.execute(lambda: self.redis.set(_PREFIX + key, value, px=max(1, int(seconds * 1000))))

    async def reserve(self, key: str, interval: float, patience: float) -> float:
        wait = await self.execute(lambda: self._reserve([_PREFIX + key], [int(interval * 1e6), int(patience * 1e6)]))
        return await super().reserve(key, interval, patience) if wait is None else int(wait) / 1e6

    async def problem(self) -> str | None:
        # A Redis that is full or read-only still answers PING.
        return None if await self.execute(lambda: self.redis.set(_PREFIX + "probe", b"", px=1000)) else _UNREACHABLE

    async def close(self) -> None:
        await self.redis.aclose()

    async def execute(self, command: Callable[[], Awaitable[Any]]) -> Any:
        """Return the command's result, or None while Redis is unreachable."""
        if self._paused_until is not None:
            if time.monotonic() < self._paused_until:
                return None
            self._paused_until = time.monotonic() + _PAUSE
        try:
            async with asyncio.timeout(_TIMEOUT):
                result = await command()
        except (RedisError, OSError) as error:
            if self._paused_until is None:
                log.warning(_UNREACHABLE, extra={"cause": type(error).__name__})
            self._paused_until = time.monotonic() + _PAUSE
            return None
        if self._paused_until is not None:
            log.warning("Redis is back, and state is shared again.")
            self._paused_until = None
        return result


class RedisEntries:
    """The state of walks in Redis, as `SharedEntries`. The oldest entries make room for new ones."""

    def __init__(self, store: RedisStore, seconds: float, max_bytes: int) -> None:
        self._store = store
        self._limits = (max(1, int(seconds * 1000)), max_bytes, ENTRY_BYTES)
        self._put = store.redis.register_script(_PUT_BOUNDED)

    async def get(self, keys: Sequence[bytes]) -> Sequence[bytes | None]:
        return await self._store.execute(lambda: self._store.redis.mget([*map(_walk_key, keys)])) or [None] * len(keys)

    async def put(self, entries: Mapping[bytes, bytes]) -> None:
        keys = [_PREFIX + "walks", _PREFIX + "walks:bytes", *map(_walk_key, entries)]
        await self._store.execute(lambda: self._put(keys, [*self._limits, *entries.values()]))


def _walk_key(key: bytes) -> str:
    return f"{_PREFIX}walk:{key.hex()}"
