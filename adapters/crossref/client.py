"""Calls to `/works`, each of which says who is calling."""

from functools import partial
from importlib.metadata import version

from msgspec.structs import replace

from florilegium.adapters.crossref.replies import SELECT, parse_listing, parse_work
from florilegium.adapters.crossref.settings import CrossrefSettings
from florilegium.adapters.http import Call, Upstream, segment
from florilegium.adapters.listings import IMPORT_TIMEOUT, Listing
from florilegium.model.records import Record

Params = tuple[tuple[str, str], ...]


class Client:
    def __init__(self, settings: CrossrefSettings, upstream: Upstream) -> None:
        self._upstream = upstream
        self._mailto: Params = (("mailto", settings.mailto),) if settings.mailto else ()
        agent = f"Florilegium/{version('florilegium')}" + (f" (mailto:{settings.mailto})" if settings.mailto else "")
        self._headers: Params = (("User-Agent", agent),)
        if settings.token:
            self._headers += (("Crossref-Plus-API-Token", f"Bearer {settings.token}"),)

    async def works(self, params: Params, *, fresh: bool = False) -> Listing:
        call = Call(operation="works", path="/works", params=(*params, ("select", SELECT)), accept=(400, 404))
        return await self._upstream.fetch(self._signed(call, fresh), partial(parse_listing, source=self._upstream.name))

    async def work(self, doi: str, *, fresh: bool = False) -> Record | None:
        # With its slashes left bare, a DOI that ends in /agency or holds /../ would name another route.
        prefix, _, suffix = doi.partition("/")
        call = Call(operation="work", path=f"/works/{segment(prefix)}/{segment(suffix)}", accept=(404,))
        return await self._upstream.fetch(self._signed(call, fresh), partial(parse_work, source=self._upstream.name))

    def _signed(self, call: Call, fresh: bool) -> Call:
        call = replace(call, params=call.params + self._mailto, headers=self._headers)
        return replace(call, cache=False, timeout=IMPORT_TIMEOUT) if fresh else call
