"""Europe PMC as a source of documents."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from florilegium.adapters.europepmc.query import by_id, plan_search
from florilegium.adapters.europepmc.replies import parse_listing, position_after, search_call
from florilegium.adapters.http import Upstream
from florilegium.adapters.listings import counted
from florilegium.model.documents import Capabilities, Hits, Plan, SearchRequest, Wants
from florilegium.model.query.tree import Identifier
from florilegium.model.records import Record

_PAGE = 200  # it allows 1,000, but whole records are large
_CANDIDATES = 10


class EuropePmc:
    capabilities = Capabilities(max_page=_PAGE, max_terms=40, offsets=False)

    def __init__(self, upstream: Upstream) -> None:
        self._upstream = upstream
        self._parse = partial(parse_listing, source=upstream.name)

    async def check(self) -> str:
        listing = await self._upstream.fetch(replace(search_call("SRC:MED", 1), cache=False), self._parse)
        return f"{listing.total:,} MEDLINE records"

    def plan(self, request: SearchRequest) -> Plan[str]:
        return plan_search(request)

    async def fetch(self, plan: Plan[str], position: str | None, limit: int) -> Hits:
        read, cursor = counted(position)
        call = search_call(plan.sent_query, min(max(limit, 1), _PAGE), cursor, plan.payload)
        listing = await self._upstream.fetch(call, partial(self._parse, foreign_cursor=position is not None))
        return Hits(listing.records, position_after(listing, read, cursor), listing.total, warnings=listing.warnings)

    async def count(self, plan: Plan[str]) -> int | None:
        return (await self.fetch(plan, None, 1)).total

    async def get(self, source_id: str, wants: Wants) -> Record | None:
        return next((record for record in await self._named(source_id) if record.source_id == source_id), None)

    async def find(self, identifier: Identifier, wants: Wants) -> Sequence[Record]:
        return await self._named(identifier.value)

    async def _named(self, given: str) -> list[Record]:
        if (known := by_id(given)) is None:
            return []
        query, attribute, value = known
        listing = await self._upstream.fetch(search_call(query, _CANDIDATES), self._parse)
        return [record for record in listing.records if getattr(record, attribute) == value]
