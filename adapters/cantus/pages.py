"""Reading any stretch of a listing from a server that pages by number, a hundred at most."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from functools import partial

from florilegium.adapters.cantus import calls
from florilegium.adapters.cantus.calls import MAX_PAGE, Listing
from florilegium.adapters.cantus.replies import Page, parse_page
from florilegium.adapters.http import Call, Upstream
from florilegium.model.chants.records import Kind

_AT_ONCE = 8


class Pages:
    def __init__(self, upstream: Upstream, documented: bool) -> None:
        self._upstream = upstream
        self._documented = documented

    async def fetch(self, call: Call, kind: Kind | None) -> Page:
        parse = partial(parse_page, source=self._upstream.name, kind=kind, documented=self._documented)
        return await self._upstream.fetch(call, parse)

    async def numbered(self, listing: Listing, number: int, size: int = MAX_PAGE) -> Page:
        return await self.fetch(calls.page(listing, number, size, self._documented), listing.kind)

    async def stretch(self, listing: Listing, offset: int, size: int) -> Page:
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
        return Page(records[skipped : skipped + size], first.total)

    async def each(self, listing: Listing, limit: int) -> AsyncIterator[Page]:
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

    async def _several(self, listing: Listing, numbers: Iterable[int]) -> list[Page]:
        tasks = [asyncio.ensure_future(self.numbered(listing, number)) for number in numbers]
        try:
            return await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()
