"""What all of a gateway's sources have in common."""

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

    async def close(self) -> None:
        await self.wire.close()
        await self.store.close()
