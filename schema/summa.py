"""What only Summa offers."""

from typing import TYPE_CHECKING, Annotated

import strawberry

from florilegium.model import summa as model
from florilegium.resolvers import papers
from florilegium.schema.common import Info, arg, field, resolver, served

if TYPE_CHECKING:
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


@strawberry.type(description="A named value in a Summa record. A name can come more than once.")
class SummaField:
    name: str = field("Its name, which depends on the index.")
    value: str = field("Its text.")


@strawberry.type(description="One value of a Dublin Core element.")
class DublinCoreValue:
    value: str = field("The text.")
    language: str | None = field("The language of the text, such as `da`, where it is marked.")


@strawberry.type(description="The fifteen Dublin Core elements of a short record, each with all its values in order.")
class DublinCore:
    title: list[DublinCoreValue] = field("What the resource is called.")
    creator: list[DublinCoreValue] = field("Who made it.")
    subject: list[DublinCoreValue] = field("What it is about.")
    description: list[DublinCoreValue] = field("Summaries of it.")
    publisher: list[DublinCoreValue] = field("Who published it.")
    contributor: list[DublinCoreValue] = field("Who else had a part in it.")
    date: list[DublinCoreValue] = field("Its dates, often just a year.")
    type: list[DublinCoreValue] = field("Its kind, often in Danish and in English.")
    format: list[DublinCoreValue] = field("Its medium or file format.")
    identifier: list[DublinCoreValue] = field("Its addresses and ids.")
    source: list[DublinCoreValue] = field("What it was taken from, such as a journal.")
    language: list[DublinCoreValue] = field("The languages that it is in.")
    relation: list[DublinCoreValue] = field("Resources that go with it.")
    coverage: list[DublinCoreValue] = field("The places and times that it deals with.")
    rights: list[DublinCoreValue] = field("The terms of its use.")


@strawberry.type(description="What Summa tells of a record beyond the common fields.")
class SummaRecord:
    record_id: str | None = field("Its `recordID`, which in DOMS holds the PID.")
    index_id: str | None = field("The record's `id` attribute: a passing number on Lucene, the record id on Solr.")
    search_node: str | None = field("The part of the installation that found it.")
    sort_value: str | None = field("The value that it was sorted by.")
    fields: list[SummaField] = field("Its fields, without the short record and without placeholders.")
    dublin_core: DublinCore | None = field("Its `shortformat`; null if that is missing or cannot be read.")
    other_elements: list[SummaField] = field("The elements of its short record that are not Dublin Core.")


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
    documents: Annotated["DocumentConnection", strawberry.lazy("florilegium.schema.document_connection")] = field(
        "The records, unmerged and in Summa's order."
    )
    summary: SummaSummary = field("What Summa says of the search.")
    warnings: list[str] = field("What could not be read in the reply.")


@strawberry.type
class SummaQueries:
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
        return served(await papers.summa_search(info.context, source, search, first, after, start_index))
