"""An adapter for Shelf, an invented API.

    GET /works?shelf=NAME&word=A&word=B&offset=0&limit=10   {"total": 1, "works": [WORK]}: those with every word
    GET /works?shelf=NAME&doi=DOI                           the same
    GET /works/ID                                           WORK, or 404

A WORK is {"id": "w1", "title": "...", "year": 2001, "doi": "..."}, and only its title is searched.
"""

from collections.abc import Sequence
from typing import TypeAlias

import msgspec
from pydantic import Field

from florilegium.adapters.base import Adapter
from florilegium.adapters.http import Call, Reply, Upstream, segment
from florilegium.adapters.offsets import offset_and_count
from florilegium.adapters.settings import SourceSettings
from florilegium.model.documents import Capabilities, Hits, Plan, SearchRequest, Sort, WantedParts
from florilegium.model.errors import BadReply, Unsupported
from florilegium.model.identifiers import normalise_doi
from florilegium.model.query.algebra import all_of, conjuncts
from florilegium.model.query.tree import Identifier, Term
from florilegium.model.records import Record
from florilegium.model.sources import Roles

Params: TypeAlias = tuple[tuple[str, str], ...]


class ShelfSettings(SourceSettings):
    shelf: str = Field(default="main", description="the shelf to search")


class _Work(msgspec.Struct):
    id: str
    title: str
    year: int | None = None
    doi: str | None = None


class _Page(msgspec.Struct):
    total: int
    works: list[object]


class Shelf:
    capabilities = Capabilities(max_page=50, whole_text=True)

    def __init__(self, settings: ShelfSettings, upstream: Upstream) -> None:
        self._shelf = settings.shelf
        self._upstream = upstream

    async def check(self) -> str:
        return f"{(await self._list((), 0, 1)).total} works on the shelf {self._shelf}"

    def plan(self, request: SearchRequest) -> Plan[Params]:
        """Shelf knows only plain words. The gateway applies the rest of the query to its results."""
        parts = conjuncts(request.query)
        words = [part for part in parts if isinstance(part, Term) and part.field is None and not part.prefix]
        if not words:
            raise Unsupported("Shelf needs at least one plain word that every result must have.")
        rest = [part for part in parts if part not in words]
        return Plan(
            payload=tuple(("word", word.text) for word in words),
            sent_query=" ".join(word.text for word in words),
            residual=all_of(rest) if rest else None,
            ordered=request.sort is Sort.RELEVANCE,
        )

    async def fetch(self, plan: Plan[Params], position: str | None, limit: int) -> Hits:
        return await self._list(plan.payload, *offset_and_count(position, limit, self.capabilities.max_page))

    async def count(self, plan: Plan[Params]) -> int | None:
        return (await self._list(plan.payload, 0, 1)).total

    async def get(self, source_id: str, wants: WantedParts) -> Record | None:
        call = Call(operation="work", path=f"/works/{segment(source_id)}", accept=(404,))
        return await self._upstream.fetch(call, lambda got: None if got.status == 404 else self._record(got.json()))

    async def find(self, identifier: Identifier, wants: WantedParts) -> Sequence[Record]:
        return (await self._list((("doi", identifier.value),), 0, 10)).records if identifier.scheme == "doi" else ()

    async def _list(self, params: Params, offset: int, limit: int) -> Hits:
        params = (("shelf", self._shelf), *params, ("offset", str(offset)), ("limit", str(limit)))
        call = Call(operation="works", path="/works", params=params)
        return await self._upstream.fetch(call, lambda reply: self._hits(reply, offset))

    def _hits(self, reply: Reply, offset: int) -> Hits:
        try:
            page = msgspec.convert(reply.json(), _Page)
        except msgspec.ValidationError:
            raise BadReply("Shelf's reply is not a list of works.") from None
        records = tuple(filter(None, map(self._record, page.works)))
        end = offset + len(page.works)
        warnings = ("A malformed record was left out.",) if len(records) < len(page.works) else ()
        return Hits(records, str(end) if page.works and end < page.total else None, page.total, warnings=warnings)

    def _record(self, given: object) -> Record | None:
        try:
            work = msgspec.convert(given, _Work)
        except msgspec.ValidationError:
            return None
        return Record(self._upstream.name, work.id, work.title or None, year=work.year, doi=normalise_doi(work.doi))


def _build(settings: ShelfSettings, upstream: Upstream) -> Roles:
    shelf = Shelf(settings, upstream)
    return Roles(check=shelf.check, documents=shelf)


ADAPTER = Adapter(ShelfSettings, _build)
