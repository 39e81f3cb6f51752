"""What all of a gateway's sources have in common: the connections, the cache and the shared state."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from cachetools import LRUCache

from florilegium.adapters.http.cache import Cache
from florilegium.adapters.http.transport import Transport
from florilegium.model.trace import UpstreamCall


class Store:
    """The state that replicas may share. This base keeps it to one process, and a subclass puts it in Redis."""

    shared = False

    def __init__(self) -> None:
        self._free_at: LRUCache[str, float] = LRUCache(100_000)

    async def get(self, key: str) -> bytes | None:
        """What another process has stored. A lone process has its own caches, so nothing."""
        return None

    async def put(self, key: str, value: bytes, seconds: float) -> None:
        """Offer a value to the other processes, if there are any."""

    async def reserve(self, key: str, interval: float, max_wait: float) -> float:
        """Seconds until `key`'s next turn, where turns are `interval` apart. It is taken if within `max_wait`."""
        now = time.monotonic()
        wait = max(0.0, self._free_at.get(key, now) - now)
        if wait <= max_wait:
            self._free_at[key] = now + wait + interval
        return wait

    async def problem(self) -> str | None:
        """Why the state is not being shared, if it should be."""
        return None

    async def close(self) -> None:
        """Let go of any connections."""


@dataclass(slots=True)
class Network:
    """The resources that all of a gateway's sources use."""

    cache: Cache
    store: Store = field(default_factory=Store)
    transport: Transport = field(default_factory=Transport)
    observers: list[Callable[[UpstreamCall], None]] = field(default_factory=list)
    tasks: set[asyncio.Task[None]] = field(default_factory=set)  # the probes that are running

    async def close(self) -> None:
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        await self.transport.close()
        await self.store.close()
