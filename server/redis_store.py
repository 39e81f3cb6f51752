"""State shared between replicas through Redis or Valkey."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import RedisError

from florilegium.adapters.http.network import Store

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


class RedisStore(Store):
    """A store in Redis. While Redis is unreachable, each process falls back to its own memory."""

    shared = True

    def __init__(self, url: str) -> None:
        super().__init__()
        # One immediate retry replaces a connection that a restart of Redis has left dead.
        pool = BlockingConnectionPool.from_url(url, max_connections=32, retry=Retry(NoBackoff(), 1))
        # Connects to nothing, but fails now for a wrong parameter in the address.
        pool.make_connection()  # type: ignore[no-untyped-call]
        self._redis = Redis.from_pool(pool)
        self._reserve = self._redis.register_script(_RESERVE)
        self._paused_until: float | None = None

    async def get(self, key: str) -> bytes | None:
        value: bytes | None = await self._execute(lambda: self._redis.get(_PREFIX + key))
        return value

    async def put(self, key: str, value: bytes, seconds: float) -> None:
        await self._execute(lambda: self._redis.set(_PREFIX + key, value, px=max(1, int(seconds * 1000))))

    async def reserve(self, key: str, interval: float, patience: float) -> float:
        wait = await self._execute(lambda: self._reserve([_PREFIX + key], [int(interval * 1e6), int(patience * 1e6)]))
        return await super().reserve(key, interval, patience) if wait is None else int(wait) / 1e6

    async def trouble(self) -> str | None:
        # A Redis that is full or read-only still answers PING.
        return None if await self._execute(lambda: self._redis.set(_PREFIX + "probe", b"", px=1000)) else _UNREACHABLE

    async def close(self) -> None:
        await self._redis.aclose()

    async def _execute(self, command: Callable[[], Awaitable[Any]]) -> Any:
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
