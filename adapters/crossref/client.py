"""Calls to `/works`, each of which says who is calling."""

from importlib.metadata import version

from msgspec.structs import replace

from florilegium.adapters.base import Client
from florilegium.adapters.crossref.replies import FACETS, SELECT, parse_facets, parse_listing, parse_work
from florilegium.adapters.crossref.settings import CrossrefSettings
from florilegium.adapters.http import Call, segment
from florilegium.adapters.listings import Listing, for_import
from florilegium.model.facets import SourceFacets
from florilegium.model.records import Record

_AGENT = f"Florilegium/{version('florilegium')}"


class CrossrefClient(Client[CrossrefSettings]):
    """The calls to Crossref. `fresh` ones bypass the cache, and may take as long as a page of an import."""

    async def works(self, *params: tuple[str, str], fresh: bool = False) -> Listing:
        call = Call(operation="works", path="/works", params=(*params, ("select", SELECT)), accept=(400, 404))
        return await self.fetch(self._signed(call, fresh), parse_listing)

    async def facets(self, *params: tuple[str, str]) -> SourceFacets:
        asked = (*params, ("rows", "0"), ("facet", FACETS))
        call = Call(operation="facets", path="/works", params=asked, accept=(400, 404))
        return await self.fetch(self._signed(call, fresh=False), parse_facets)

    async def work(self, doi: str, *, fresh: bool = False) -> Record | None:
        # With its slashes left bare, a DOI that ends in /agency or holds /../ would name another route.
        prefix, _, suffix = doi.partition("/")
        call = Call(operation="work", path=f"/works/{segment(prefix)}/{segment(suffix)}", accept=(404,))
        return await self.fetch(self._signed(call, fresh), parse_work)

    def _signed(self, call: Call, fresh: bool) -> Call:
        mailto = self.settings.mailto
        agent = ("User-Agent", f"{_AGENT} (mailto:{mailto})" if mailto else _AGENT)
        headers = (agent, *(("Crossref-Plus-API-Token", token) for _, token in self.bearer))
        call = replace(call, params=(*call.params, ("mailto", mailto)) if mailto else call.params, headers=headers)
        return for_import(call) if fresh else call
