"""What all of a gateway's sources have in common."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field

from florilegium.adapters.http.cache import Cache
from florilegium.adapters.http.store import Store
from florilegium.adapters.http.wire import Wire
from florilegium.model.trace import UpstreamCall


@dataclass(slots=True)
class Network:
    cache: Cache
    store: Store = field(default_factory=Store)
    wire: Wire = field(default_factory=Wire)
    observers: list[Callable[[UpstreamCall], None]] = field(default_factory=list)
    tasks: set[asyncio.Task[None]] = field(default_factory=set)  # the probes that are running

    async def close(self) -> None:
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        await self.wire.close()
        await self.store.close()
