"""Summa's search options, and searches in its own language."""

from typing import Annotated

import strawberry

from florilegium.model.extensions import summa as model
from florilegium.resolvers import summa
from florilegium.schema.common import Info, arg, as_declared, field, resolver
from florilegium.schema.document_connection import DocumentConnection


@strawberry.input(description="A phrase that a field of Summa's index must hold, such as a facet's tag.")
class SummaFilter:
    name: str = field("The field's name in the index, such as `recordBase`.")
    value: str = field("The text to find there.")


@strawberry.input(description="How Summa sources search. Other sources ignore it.")
class SummaOptions:
    filters: list[SummaFilter] | None = field("Conditions that every record must meet.", default=None)

    def to_model(self) -> model.SummaOptions:
        return model.SummaOptions(tuple(model.SummaField(each.name, each.value) for each in self.filters or ()))


@strawberry.type(description="A value of a Summa facet.")
class SummaTag:
    value: str = field("The value.")
    count: int | None = field("How many matches have it.")


@strawberry.type(description="A field by which Summa counted the matches.")
class SummaFacet:
    name: str = field("The field's name.")
    tags: list[SummaTag] = field("Its commonest values.")


@strawberry.type(description="What Summa says of a search that it ran.")
class SummaSummary:
    query: str | None = field("The query, which Summa may have rewritten.")
    filter: str | None = field("A filter that Summa itself applied.")
    start_index: int | None = field("The place of the first record, from 0.")
    max_records: int | None = field("The most records that it would give.")
    sort_key: str | None = field("The sort key; `summa-score` is relevance.")
    reverse_sort: bool = field("Whether the order was reversed.")
    fields: list[str] = field("The fields that it was set to return.")
    search_time: int | None = field("The milliseconds that it took.")
    hit_count: int | None = field("The number of all matches.")
    facets: list[SummaFacet] = field("Facets, where the installation adds them.")


@strawberry.type(description="One reply of Summa's.")
class SummaResult:
    documents: DocumentConnection = field("The records, unmerged and in Summa's order.")
    summary: SummaSummary = field("What Summa says of the search.")
    warnings: list[str] = field("What could not be read in the reply.")


@strawberry.type
class SummaQueries:
    """The fields of `Query` for Summa."""

    @resolver("Ask one Summa source in its own language. It is null, with an error, if the source fails.")
    async def summa_search(
        self,
        info: Info,
        query: Annotated[str, arg('A query in Lucene\'s classic syntax, such as `recordID:"oai:1"`.')],
        source: Annotated[str | None, arg("The name of a Summa source; by default the first.")] = None,
        sort_key: Annotated[str | None, arg("A sort key of the index; by default relevance.")] = None,
        reverse: Annotated[bool, arg("Whether to reverse the order of `sortKey`.")] = False,
        first: Annotated[int, arg("How many records to give at most.")] = 20,
        after: Annotated[str | None, arg("A cursor from the same search.")] = None,
        start_index: Annotated[int, arg("How many records to skip, if there is no `after`.")] = 0,
    ) -> SummaResult | None:
        search = model.SummaSearch(query, sort_key or None, reverse)
        return as_declared(await summa.search(info.context, source, search, first, after, start_index))
