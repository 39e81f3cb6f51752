"""State that replicas may share. This base keeps it to one process; a subclass puts it in Redis."""

import time

from cachetools import LRUCache


class Store:
    shared = False

    def __init__(self) -> None:
        self._free_at: LRUCache[str, float] = LRUCache(100_000)

    async def get(self, key: str) -> bytes | None:
        """What another process has stored. A lone process has its own caches, so nothing."""
        return None

    async def put(self, key: str, value: bytes, seconds: float) -> None:
        """Offer a value to the other processes, if there are any."""

    async def reserve(self, key: str, interval: float, patience: float) -> float:
        """Seconds until `key`'s next turn, where turns are `interval` apart. It is taken if within `patience`."""
        now = time.monotonic()
        wait = max(0.0, self._free_at.get(key, now) - now)
        if wait <= patience:
            self._free_at[key] = now + wait + interval
        return wait

    async def trouble(self) -> str | None:
        """Why the state is not being shared, if it should be."""
        return None

    async def close(self) -> None:
        """Let go of any connections."""
