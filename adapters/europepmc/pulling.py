"""Europe PMC as a source of imports."""

from collections.abc import Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from florilegium.adapters.europepmc.query import LONGEST_QUERY, by_id
from florilegium.adapters.europepmc.replies import parse_listing, position_after, search_call
from florilegium.adapters.http import Upstream
from florilegium.adapters.listings import IMPORT_TIMEOUT, Listing, counted, import_by_ids, import_page_size
from florilegium.model.errors import BadInput
from florilegium.model.imports import ImportPage, ImportRequest
from florilegium.model.records import Record

_CANDIDATES = 100


class Puller:
    def __init__(self, upstream: Upstream, cap: int) -> None:
        self.import_cap = cap
        self._upstream = upstream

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

    async def import_page(self, request: ImportRequest, cursor: str | None) -> ImportPage:
        if request.ids:
            return await import_by_ids(request.ids, cursor, self._look_up)
        read, mark = counted(cursor)
        listing = await self._listing(_query(request), import_page_size(request, self.import_cap), mark)
        return ImportPage(listing.items, position_after(listing, read, mark), listing.total)

    async def _look_up(self, ids: Sequence[str]) -> Mapping[str, Record]:
        known = {given: found for given in ids if (found := by_id(given))}
        query = " OR ".join(query for query, _, _ in known.values())
        if len(query) > LONGEST_QUERY:
            half = len(ids) // 2
            return {**await self._look_up(ids[:half]), **await self._look_up(ids[half:])}
        records = (await self._listing(query, _CANDIDATES)).records
        return {
            given: record
            for given, (_, attribute, value) in known.items()
            for record in reversed(records)
            if getattr(record, attribute) == value
        }

    async def _listing(self, query: str, size: int, mark: str = "*") -> Listing:
        call = replace(search_call(query, size, mark), cache=False, timeout=IMPORT_TIMEOUT)
        return await self._upstream.fetch(call, partial(parse_listing, source=self._upstream.name))


def _query(request: ImportRequest) -> str:
    """The years go to the server, so that the cap is spent on records that are wanted."""
    options = request.options
    years = options.year or (options.start_year and f"[{options.start_year} TO 9999]")
    return f"({request.query}) AND PUB_YEAR:{years}" if years else request.query or ""
