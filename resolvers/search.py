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
from florilegium.search import fanout
from florilegium.search.filters import DocumentFilter
from florilegium.search.page import DocumentPage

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
    return await fanout.search(await _prepared(context, [selection], arguments))


async def search_updates(
    context: Context, selection: Selection, arguments: Arguments
) -> AsyncGenerator[fanout.SearchUpdate, None]:
    connections = [selection.get("results", {}), selection.get("merged", {})]
    return fanout.search_updates(await _prepared(context, connections, arguments))


async def _prepared(context: Context, connections: Sequence[Selection], given: Arguments) -> fanout.SearchParameters:
    limits = context.limits
    first = limits.checked_page_size(given.first)
    if len(given.query) > limits.query_length:
        raise exceeded("query_length", limits.query_length, f"The query has {len(given.query)} characters")
    sources = _chosen(context, given.sources)
    wants = page_wants(context, *connections)
    parsed = parse_query(given.query, given.operator)
    tree = given.filter.added_to(parsed.tree)
    fields = {name for connection in connections for name in (*connection, *connection.get("reports", ()))}
    return fanout.SearchParameters(
        sources,
        SearchRequest(tree, given.sort, wants, given.options, expanded=given.expand is not Expansion.NONE),
        await expanded_query(context, tree, given.query, given.expand, given.thesaurus),
        first,
        given.after or None,
        given.filter,
        binding=(given.expand, given.thesaurus),
        warnings=parsed.warnings,
        counted="totalCount" in fields or "totalIsExact" in fields,
        faceted="facets" in fields,
    )


def _chosen(context: Context, names: Sequence[str] | None) -> list[Source]:
    """In the configuration's order, so that the order of the names changes neither ranking nor cursors."""
    if names is None:
        return [source for source in context.sources if source.roles.documents is not None]
    if not names:
        raise BadInput("`sources` is empty. Name at least one, or leave it out to search them all.")
    wanted = {context.sources.named(name).name for name in names}
    return [source for source in context.sources if source.name in wanted]
