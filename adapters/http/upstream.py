"""One source's way to its server."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

import httpx

from florilegium.adapters.http.messages import Call, Reply
from florilegium.adapters.settings import SourceSettings
from florilegium.model.errors import SourceRejected, SourceTimeout, SourceUnavailable

T = TypeVar("T")


class Upstream:
    def __init__(self, name: str, settings: SourceSettings, client: httpx.AsyncClient) -> None:
        self.name = name
        self._settings = settings
        self._client = client

    async def fetch(self, call: Call, parse: Callable[[Reply], T]) -> T:
        """Make the call and parse its reply. The result is cached and shared, so nobody may change it."""
        url = call.path if "://" in call.path else self._settings.url.rstrip("/" if call.path else "") + call.path
        try:
            async with asyncio.timeout(call.timeout or self._settings.timeout):
                got = await self._client.request(
                    call.method, url, params=call.params or None, headers=call.headers, content=call.body
                )
        except TimeoutError:
            raise SourceTimeout("The source did not answer in time.") from None
        except httpx.HTTPError:
            raise SourceUnavailable("The source cannot be reached.") from None
        if not got.is_success and got.status_code not in call.accept:
            error = SourceUnavailable if got.status_code >= 500 or got.status_code == 429 else SourceRejected
            raise error(f"The source answered with HTTP {got.status_code}.")
        return parse(Reply(got.status_code, dict(got.headers), got.content, got.reason_phrase))
