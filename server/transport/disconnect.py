"""Cancelling the work for a client that has disconnected."""

import asyncio
from types import TracebackType

from starlette.requests import ClientDisconnect
from starlette.types import Receive

# Most requests are answered before this, and so never pay for a watching task.
_WATCH_AFTER = 0.1


class CancelOnDisconnect:
    """A context manager that cancels its block and raises ClientDisconnect when the client closes the connection."""

    def __init__(self, receive: Receive) -> None:
        self._receive = receive
        self._block = asyncio.timeout(None)
        self._watcher: asyncio.Task[None] | None = None

    async def __aenter__(self) -> None:
        await self._block.__aenter__()
        self._timer = asyncio.get_running_loop().call_later(_WATCH_AFTER, self._start_watching)

    async def __aexit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._timer.cancel()
        if self._watcher is not None:
            self._watcher.cancel()
        try:
            await self._block.__aexit__(kind, error, traceback)
        except TimeoutError:
            raise ClientDisconnect from None

    def _start_watching(self) -> None:
        self._watcher = asyncio.create_task(self._watch())

    async def _watch(self) -> None:
        while (await self._receive())["type"] != "http.disconnect":
            pass
        self._block.reschedule(0)
