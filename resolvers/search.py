"""From the arguments of `search` to a search of the sources."""

from collections.abc import AsyncGenerator, Sequence
from typing import NamedTuple

from florilegium.model.documents import SearchRequest, Sort, SourceOptions
from florilegium.model.errors import BadInput
from florilegium.model.limits import exceeded
from florilegium.model.query.parser import parse_query
from florilegium.model.query.tree import Operator
from florilegium.model.sources import Source
from florilegium.model.thesaurus import Expansion
from florilegium.resolvers.context import Context
from florilegium.resolvers.documents import page_wants
from florilegium.resolvers.expansion import expanded_query
from florilegium.resolvers.selection import Selection
from florilegium.search import pipeline
from florilegium.search.filters import DocumentFilter
from florilegium.search.page import DocumentPage
from florilegium.search.plan import SearchParameters, Selected

__all__ = ["Arguments", "DocumentFilter", "search", "search_updates"]


class Arguments(NamedTuple):
    """The arguments of `search` and `searchUpdates`."""

    query: str
    sources: Sequence[str] | None
    operator: Operator
    expand: Expansion
    thesaurus: str | None
    filter: DocumentFilter
    sort: Sort
    options: SourceOptions
    first: int
    after: str | None = None


async def search(context: Context, selection: Selection, arguments: Arguments) -> DocumentPage:
    return await pipeline.search(await _prepared(context, [selection], arguments), context.walks)


async def search_updates(
    context: Context, selection: Selection, arguments: Arguments
) -> AsyncGenerator[pipeline.SearchUpdate, None]:
    connections = [selection.get("results", {}), selection.get("merged", {})]
    return pipeline.search_updates(await _prepared(context, connections, arguments), context.walks)


async def _prepared(context: Context, connections: Sequence[Selection], given: Arguments) -> SearchParameters:
    limits = context.limits
    first = limits.checked_page_size(given.first)
    if len(given.query) > limits.query_length:
        raise exceeded("query_length", limits.query_length, f"The query has {len(given.query)} characters")
    sources = _chosen(context, given.sources)
    wants = page_wants(context, *connections)
    parsed = parse_query(given.query, given.operator)
    tree = given.filter.added_to(parsed.tree)
    return SearchParameters(
        sources,
        SearchRequest(
            tree, given.sort, wants, given.options, given.expand is not Expansion.NONE, given.filter.facet_values
        ),
        await expanded_query(context, tree, given.query, given.expand, given.thesaurus),
        first,
        given.after or None,
        given.filter,
        binding=(given.expand, given.thesaurus),
        warnings=parsed.warnings,
        selected=_selected(connections),
    )


def _selected(connections: Sequence[Selection]) -> Selected:
    def below(field: str) -> set[str]:
        return {name for connection in connections for name in connection.get(field, ())}

    fields = {name for connection in connections for name in connection}
    page_info = below("pageInfo")
    return Selected(
        source_totals=not {"totalCount", "totalIsExact"}.isdisjoint(fields | below("reports")),
        total="totalCount" in fields,
        facets="facets" in fields,
        has_next_page="hasNextPage" in page_info,
        start_cursor="startCursor" in page_info,
        end_cursor="endCursor" in page_info,
        edge_cursors="cursor" in below("edges"),
    )


def _chosen(context: Context, names: Sequence[str] | None) -> list[Source]:
    """In the configuration's order, so that the order of the names changes neither ranking nor cursors."""
    if names is None:
        return [source for source in context.sources if source.roles.documents is not None]
    if not names:
        raise BadInput("`sources` is empty. Name at least one, or leave it out to search them all.")
    wanted = {context.sources.named(name).name for name in names}
    return [source for source in context.sources if source.name in wanted]
