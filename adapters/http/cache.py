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
class Answer:
    value: Any
    reply_bytes: int
    fresh_until: float  # wall-clock time, which replicas have in common
    usable_until: float
    state: CacheState = CacheState.MISS


@dataclass(slots=True)
class _Flight:
    task: "asyncio.Task[Answer]"
    waiters: int = 0


def _size(answer: Answer) -> int:
    return _BYTES_PER_ENTRY + _BYTES_PER_REPLY_BYTE * answer.reply_bytes


class Cache:
    def __init__(self, max_bytes: int) -> None:
        self._answers: LRUCache[Hashable, Answer] = LRUCache(max_bytes, _size)
        self._flights: dict[Hashable, _Flight] = {}

    @property
    def bytes(self) -> float:
        return self._answers.currsize

    def get(self, key: Hashable) -> Answer | None:
        return self._answers.get(key)

    def put(self, key: Hashable, answer: Answer) -> None:
        if _size(answer) <= self._answers.maxsize:
            self._answers[key] = answer

    def in_flight(self, key: Hashable) -> bool:
        return key in self._flights

    async def share(self, key: Hashable, load: Callable[[], Coroutine[Any, Any, Answer]]) -> Answer:
        """Join the call in flight under `key`, or start it. It is dropped only when its last caller has gone."""
        flight = self._flights.get(key)
        if flight is None:
            flight = self._flights[key] = _Flight(asyncio.create_task(load()))
        flight.waiters += 1
        try:
            return await asyncio.shield(flight.task)
        finally:
            flight.waiters -= 1
            if not flight.waiters or flight.task.done():
                flight.task.cancel()
                if self._flights.get(key) is flight:
                    del self._flights[key]
