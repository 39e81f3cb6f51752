"""Crossref as a source of documents."""

from collections.abc import Sequence

from florilegium.adapters.crossref.client import Client, Params
from florilegium.adapters.crossref.query import plan_search
from florilegium.adapters.offsets import stretch
from florilegium.model.documents import Capabilities, Hits, Plan, SearchRequest, Wants
from florilegium.model.identifiers import normalise_doi
from florilegium.model.query.evaluation import evaluate
from florilegium.model.query.tree import Identifier
from florilegium.model.records import Record

_PAGE = 1000  # calls are rationed, and rows are not
_DEEPEST = 10_000  # offset and rows together. Its cursors expire, and cannot go back or sort by date.
_DRY = 50
_LONGEST_DOI = 500


class Crossref:
    # Each alternative's words dilute a ranking that knows no phrases.
    capabilities = Capabilities(max_page=_PAGE, max_terms=8, whole_text=True)

    def __init__(self, client: Client) -> None:
        self._client = client

    async def check(self) -> str:
        return f"{(await self._client.works((('rows', '0'),), fresh=True)).total:,} works"

    def plan(self, request: SearchRequest) -> Plan[Params]:
        return plan_search(request)

    async def fetch(self, plan: Plan[Params], position: str | None, limit: int) -> Hits:
        offset, count = stretch(position, limit, _PAGE)
        count = max(min(count, _DEEPEST - offset), 0)
        listing = await self._client.works(
            (*plan.payload, ("rows", str(count)), ("offset", str(min(offset, _DEEPEST))))
        )
        records, end = listing.records, offset + len(listing.items)
        if end >= listing.total or (count and not listing.items):
            return Hits(records, None, listing.total, warnings=listing.warnings)
        if end >= _DEEPEST:
            reason = f"It lists only its first {_DEEPEST:,} works. Narrow the query, or use `startImport`."
        elif _has_run_dry(plan, records):
            reason = f"It has no Boolean search, and {_DRY} of its works in a row did not match, so no more were read."
        else:
            return Hits(records, str(end), listing.total, warnings=listing.warnings)
        return Hits(records, None, listing.total, warnings=(*listing.warnings, reason), given_up=True)

    async def count(self, plan: Plan[Params]) -> int | None:
        return (await self._client.works((*plan.payload, ("rows", "0")))).total

    async def get(self, source_id: str, wants: Wants) -> Record | None:
        if len(source_id) > _LONGEST_DOI or not source_id.startswith(normalise_doi(source_id) or " "):
            return None
        record = await self._client.work(source_id)
        return record if record and record.source_id == source_id else None

    async def find(self, identifier: Identifier, wants: Wants) -> Sequence[Record]:
        record = await self.get(identifier.value, wants) if identifier.scheme == "doi" else None
        return [record] if record else []


def _has_run_dry(plan: Plan[Params], records: Sequence[Record]) -> bool:
    """Works with all of the words rank first, and millions with only one of them follow."""
    if plan.residual is None or len(records) < _DRY:
        return False
    return not any(evaluate(plan.residual, record, whole_text=True) for record in records[-_DRY:])
