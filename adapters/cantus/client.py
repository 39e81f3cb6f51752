"""The calls of the Cantus API."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from functools import partial
from time import monotonic

import orjson
from msgspec import Struct

from florilegium.adapters.base import Client
from florilegium.adapters.cantus.replies import ReplyPage, Routes, parse_page, parse_routes
from florilegium.adapters.cantus.settings import CantusSettings
from florilegium.adapters.http import Call, Upstream
from florilegium.model.chants.fields import FIELDS, FLAGS, REFERENCES, cantus_name
from florilegium.model.chants.records import Chant, Kind, Manuscript
from florilegium.model.chants.source import Order
from florilegium.model.errors import Unsupported

MAX_PAGE = 100

_ACCEPT = (("Accept", "application/json"), ("Accept-Charset", "utf-8"))
_NOT_IN_CANTUS = {"full_text_syllabized", "differentiae_database", "addendum", "extra", "database", "cursus"}
_NOT_IN_ABBOT = {"image_link", "proofreader", *FLAGS}  # asking for one gives 400
_FOLLOWS = {"feast_description": "feast", "status_description": "status"}  # these come with their reference
_AT_ONCE = 8
_ROUTES_SECONDS = 3600


class ListRequest(Struct, frozen=True):
    """A search or a plain listing, of which any page can be asked for."""

    url: str
    kind: Kind | None
    query: str | None
    order: tuple[Order, ...] = ()
    fields: frozenset[str] | None = None


class CantusClient(Client[CantusSettings]):
    """The calls to one Cantus server, which pages by number, a hundred records at most."""

    def __init__(self, settings: CantusSettings, upstream: Upstream) -> None:
        super().__init__(settings, upstream)
        self.documented = settings.dialect == "documented"
        self._known: tuple[float, Routes] | None = None

    async def routes(self, *, fresh: bool = False) -> Routes:
        """The server's addresses. They are kept here, since every call needs them even when the cache is off."""
        if fresh or self._known is None or monotonic() > self._known[0]:
            call = Call(operation="discovery", path="/", headers=_ACCEPT, cache=not fresh)
            routes = await self.upstream.fetch(call, partial(parse_routes, root=self.settings.url))
            self._known = (monotonic() + _ROUTES_SECONDS, routes)
        return self._known[1]

    async def list_url(self, kind: Kind | None) -> str:
        if (url := (await self.routes()).browse.get(kind)) is None:
            raise Unsupported(f"The server has no list of {kind.__name__ if kind else 'all types'} to search.")
        return url

    async def view(self, template: str, kind: Kind, key: str) -> ReplyPage:
        call = Call(operation="view", path=template.replace("id?", key), headers=_ACCEPT, accept=(404,))
        return await self.fetch(call, parse_page, kind, self.documented)

    async def numbered(self, listing: ListRequest, number: int, size: int = MAX_PAGE) -> ReplyPage:
        call = _page_call(listing, number, size, self.documented)
        return await self.fetch(call, parse_page, listing.kind, self.documented)

    async def at_offset(self, listing: ListRequest, offset: int, size: int) -> ReplyPage:
        last = offset + max(size, 1) - 1
        fitting = (each for each in range(max(size, 1), MAX_PAGE + 1) if offset // each == last // each)
        per_page = next(fitting, MAX_PAGE)
        number, skipped = divmod(offset, per_page)
        first = await self.numbered(listing, number + 1, per_page)
        records = first.records
        if len(first) == per_page:
            end = last if first.total is None else min(last, first.total - 1)
            for page in await self._several(listing, range(number + 2, end // per_page + 2)):
                records += page.records
        return ReplyPage(records[skipped : skipped + size], first.total)

    async def each(self, listing: ListRequest, limit: int) -> AsyncIterator[ReplyPage]:
        """The pages in order, a few at a time, to the listing's end or until `limit` records were read."""
        number, last, width = 1, -(-limit // MAX_PAGE), 1
        while number <= last:
            for page in await self._several(listing, range(number, min(number + width, last + 1))):
                yield page
                if len(page) < MAX_PAGE:
                    return
                if page.total is not None:
                    last = min(last, -(-page.total // MAX_PAGE))
            number, width = number + width, min(2 * width, _AT_ONCE)

    async def _several(self, listing: ListRequest, numbers: Iterable[int]) -> list[ReplyPage]:
        tasks = [asyncio.ensure_future(self.numbered(listing, number)) for number in numbers]
        try:
            return await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()


def _page_call(listing: ListRequest, number: int, size: int, documented: bool) -> Call:
    options = {"Per-Page": str(size), "Page": str(number), **_selection(listing, documented)}
    keys = [(_sort_name(key.field), "desc" if key.descending else "asc") for key in listing.order]
    if keys:
        options["Sort"] = ",".join(map(";".join, keys))
    body = None if listing.query is None else {"query": listing.query}
    if body and documented and keys:  # The search page turns the header page's punctuation round.
        body["sort"] = ";".join(map(",".join, keys))
        del options["Sort"]
    headers = (*_ACCEPT, *((f"X-Cantus-{name}", value) for name, value in options.items()))
    return Call(
        operation="search" if body else "browse",
        path=listing.url,
        method="SEARCH" if body else "GET",
        headers=(*headers, ("Content-Type", "application/json")) if body else headers,
        body=orjson.dumps(body) if body else None,
        accept=(404, 409),  # no match, and a page past the end
    )


def _sort_name(field: str) -> str:
    return "id" if field == "key" else cantus_name(field)


def _selection(listing: ListRequest, documented: bool) -> dict[str, str]:
    """The small types are fetched whole, so that every query shares their cached pages."""
    if listing.kind not in (Chant, Manuscript) or listing.fields is None:
        return {}
    wanted = {_FOLLOWS.get(field, field) for field in listing.fields} - _NOT_IN_CANTUS
    names = [field for field in FIELDS[listing.kind] if field in wanted and (documented or field not in _NOT_IN_ABBOT)]
    return {
        "Fields": ",".join(["id", *map(cantus_name, names)]),
        "Include-Resources": "false" if REFERENCES.keys().isdisjoint(names) else "true",
    }
