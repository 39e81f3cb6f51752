"""The one cache under all adapters: parsed answers, bounded in bytes, with identical calls in flight shared."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from dataclasses import dataclass
from typing import Any

from cachetools import LRUCache

from florilegium.model.trace import CacheState

# Parsed records take about three times the bytes of the reply that they came from.
_BYTES_PER_REPLY_BYTE = 3
_BYTES_PER_ENTRY = 1500


@dataclass(slots=True)
class CacheEntry:
    """A parsed reply, with the times until which it may be served."""

    value: Any
    reply_bytes: int
    fresh_until: float  # wall-clock time, which replicas have in common
    usable_until: float
    state: CacheState = CacheState.MISS


@dataclass(slots=True)
class _PendingCall:
    task: "asyncio.Task[CacheEntry]"
    waiters: int = 0


def _size(answer: CacheEntry) -> int:
    return _BYTES_PER_ENTRY + _BYTES_PER_REPLY_BYTE * answer.reply_bytes


class Cache:
    """The cached replies of all sources, and the calls in flight that others may join."""

    def __init__(self, max_bytes: int) -> None:
        self._answers: LRUCache[Hashable, CacheEntry] = LRUCache(max_bytes, _size)
        self._pending: dict[Hashable, _PendingCall] = {}

    @property
    def bytes(self) -> float:
        return self._answers.currsize

    def get(self, key: Hashable) -> CacheEntry | None:
        return self._answers.get(key)

    def put(self, key: Hashable, answer: CacheEntry) -> None:
        if _size(answer) <= self._answers.maxsize:
            self._answers[key] = answer

    def in_flight(self, key: Hashable) -> bool:
        return key in self._pending

    async def share(self, key: Hashable, load: Callable[[], Coroutine[Any, Any, CacheEntry]]) -> CacheEntry:
        """Join the call in flight under `key`, or start it. It is dropped only when its last caller has gone."""
        pending = self._pending.get(key)
        if pending is None:
            pending = self._pending[key] = _PendingCall(asyncio.create_task(load()))
        pending.waiters += 1
        try:
            return await asyncio.shield(pending.task)
        finally:
            pending.waiters -= 1
            if not pending.waiters or pending.task.done():
                pending.task.cancel()
                if self._pending.get(key) is pending:
                    del self._pending[key]
