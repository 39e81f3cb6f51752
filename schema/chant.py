"""The queries for chants, manuscripts and the other Cantus types."""

from functools import partial
from typing import Annotated, Any

import strawberry

from florilegium.model.chants import records
from florilegium.resolvers.chants import lists
from florilegium.resolvers.chants.filters import KIND_NAMED
from florilegium.resolvers.selection import selected
from florilegium.schema import chant_types as types
from florilegium.schema.chant_lists import (
    ChantFilter,
    Connection,
    First,
    ManuscriptFilter,
    QueryText,
    Sort,
    SourceName,
    filter_values,
    sort_order,
)
from florilegium.schema.common import After, Info, arg, as_declared, field, resolver


def _one(declared: Any) -> Any:
    async def one(
        info: Info,
        id: Annotated[strawberry.ID, arg("Its `id`, which also picks the source, or its `sourceId`.")],
        source: SourceName = None,
    ) -> object:
        return await lists.look_up(info.context, selected(info), KIND_NAMED[declared.__name__], id, source)

    description = f"One {declared.__name__}, or null if the source has none with this id."
    return strawberry.field(one, graphql_type=declared | None, description=description)


def _list(declared: Any, description: str) -> Any:
    async def several(
        info: Info,
        query: QueryText = None,
        source: SourceName = None,
        sort: Sort = None,
        first: First = 20,
        after: After = None,
    ) -> object:
        return await lists.listed(
            info.context,
            selected(info),
            KIND_NAMED.get(declared.__name__),
            source=source,
            query=query,
            order=sort_order(sort),
            first=first,
            after=after,
        )

    return strawberry.field(several, graphql_type=Connection[declared] | None, description=description)


@strawberry.type(description="What a source of chants can do. Anything else is refused as SOURCE_UNSUPPORTED.")
class ChantSource:
    name: str = field("The name to pass as `source`.")
    types: list[str] = field("The types that it can list and search, such as `Chant`.")
    across_types: bool = field("Whether it answers `cantusSearch`.")
    folios: bool = field("Whether it can list a manuscript's folios.")
    melodies: bool = field("Whether it can search by melody.")
    limitations: list[str] = field("The queries that it refuses or answers only in part.")


@strawberry.type
class ChantQueries:
    """The fields of `Query` for chants and the other Cantus types."""

    @resolver("Search or list chants. If the source fails, the list is empty and the response has an error.")
    async def chants(
        self,
        info: Info,
        query: QueryText = None,
        filter: Annotated[ChantFilter | None, arg("Conditions beside the query.")] = None,
        source: SourceName = None,
        sort: Sort = None,
        first: First = 20,
        after: After = None,
    ) -> Connection[types.Chant]:
        page = await lists.listed(
            info.context,
            selected(info),
            records.Chant,
            source=source,
            query=query,
            values=filter_values(filter),
            order=sort_order(sort),
            first=first,
            after=after,
            report=partial(info.context.report, info=info),
        )
        return as_declared(page)

    @resolver("Search or list manuscripts.")
    async def manuscripts(
        self,
        info: Info,
        query: QueryText = None,
        filter: Annotated[ManuscriptFilter | None, arg("Conditions beside the query.")] = None,
        source: SourceName = None,
        sort: Sort = None,
        first: First = 20,
        after: After = None,
    ) -> Connection[types.Manuscript] | None:
        page = await lists.listed(
            info.context,
            selected(info),
            records.Manuscript,
            source=source,
            query=query,
            values=filter_values(filter),
            order=sort_order(sort),
            first=first,
            after=after,
        )
        return as_declared(page)

    @resolver("The sources of chants, with the default first.")
    def chant_sources(self, info: Info) -> list[ChantSource]:
        return [
            ChantSource(
                name=name,
                types=sorted(kind.__name__ for kind in can.kinds),
                across_types=can.across_types,
                folios=can.folios,
                melodies=can.melodies,
                limitations=list(can.limitations),
            )
            for name, can in lists.capabilities(info.context).items()
        ]

    cantus_search = _list(types.CantusResource, "Search every Cantus type at once. `type:feast` narrows it to one.")
    feasts = _list(types.Feast, "Search or list feasts.")
    genres = _list(types.Genre, "Search or list the genres of chants.")
    offices = _list(types.Office, "Search or list the services of the day.")
    centuries = _list(types.Century, "Search or list the periods of manuscripts.")
    indexers = _list(types.Indexer, "Search or list the makers of inventories.")
    notations = _list(types.Notation, "Search or list styles of notation.")
    provenances = _list(types.Provenance, "Search or list the places that manuscripts come from.")
    sigla = _list(types.Siglum, "Search or list libraries' RISM sigla.")
    segments = _list(types.Segment, "Search or list the sections of a chant database.")
    portfolios = _list(types.Portfolio, "Search or list portfolio categories.")
    manuscript_statuses = _list(types.ManuscriptStatus, "Search or list the stages of inventories.")

    chant = _one(types.Chant)
    manuscript = _one(types.Manuscript)
    feast = _one(types.Feast)
    genre = _one(types.Genre)
    office = _one(types.Office)
    century = _one(types.Century)
    indexer = _one(types.Indexer)
    notation = _one(types.Notation)
    provenance = _one(types.Provenance)
    siglum = _one(types.Siglum)
    segment = _one(types.Segment)
    portfolio = _one(types.Portfolio)
    manuscript_status = _one(types.ManuscriptStatus)
