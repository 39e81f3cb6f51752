"""Europe PMC as a source of imports."""

from collections.abc import Mapping, Sequence

from florilegium.adapters.europepmc.client import EuropePmcClient
from florilegium.adapters.europepmc.query import LONGEST_QUERY, by_id
from florilegium.adapters.listings import ListingImports
from florilegium.model.errors import BadInput
from florilegium.model.imports import ImportPage, ImportRequest
from florilegium.model.records import Record

_CANDIDATES = 100


class EuropePmcImports(ListingImports[EuropePmcClient]):
    """Imports from Europe PMC, by ids or by a query in its own language."""

    def check_import(self, request: ImportRequest) -> None:
        if request.options.start_id or request.options.filters:
            raise BadInput("Europe PMC takes no `startId` or `filters`. Put fields in `query`, as in OPEN_ACCESS:y.")
        if not request.query and not request.ids:
            raise BadInput("Europe PMC is too large to import whole. Give `query` or `ids`.")
        if len(_query(request)) > LONGEST_QUERY:
            raise BadInput(f"Europe PMC takes {LONGEST_QUERY:,} characters of query and dates. Shorten `query`.")
        for given in request.ids:
            if by_id(given) is None:
                raise BadInput(f"{given[:60]!r} is not a PMID, a PMCID, a DOI or an id such as PPR:PPR123.")

    async def read(self, request: ImportRequest, size: int, read: int, cursor: str) -> ImportPage:
        listing = await self.client.search_for_import(_query(request), size, cursor)
        return ImportPage(listing.items, listing.position_after(read, cursor), listing.total)

    async def look_up(self, ids: Sequence[str]) -> Mapping[str, Record]:
        known = {given: found for given in ids if (found := by_id(given))}
        query = " OR ".join(query for query, _, _ in known.values())
        if len(query) > LONGEST_QUERY:
            half = len(ids) // 2
            return {**await self.look_up(ids[:half]), **await self.look_up(ids[half:])}
        records = (await self.client.search_for_import(query, _CANDIDATES)).records
        return {
            given: record
            for given, (_, attribute, value) in known.items()
            for record in reversed(records)
            if getattr(record, attribute) == value
        }


def _query(request: ImportRequest) -> str:
    """The years go to the server, so that the cap is spent on records that are wanted."""
    options = request.options
    years = options.year or (options.start_year and f"[{options.start_year} TO 9999]")
    return f"({request.query}) AND PUB_YEAR:{years}" if years else request.query or ""
