"""Publication importers."""

from typing import Annotated

import strawberry

from florilegium.model.extensions.importer_service import ImporterStatus
from florilegium.resolvers import importer as resolvers
from florilegium.resolvers.selection import selected
from florilegium.schema.common import Info, arg, as_declared, described_enum, field, resolver
from florilegium.schema.document import Document
from florilegium.schema.importer_record import ImporterFilter, ImporterOptions

described_enum(
    ImporterStatus,
    "What an importer says of one reply.",
    WORKING="More pages follow.",
    FINISHED="This is the last page.",
    NOT_FOUND="Nothing matches, an id is malformed, or the cursor has expired.",
    NOT_SUPPORTED="The importer cannot do this.",
    BUSY="The source behind the importer is throttling it. Ask again later.",
    ERROR="The importer failed, or its source refused the query.",
)


@strawberry.type(description="What an importer says about one field of its documents.")
class ImporterFieldState:
    name: str = field("The field, as the importer names it.")
    state: str = field("Its state, in upper case.")


@strawberry.type(description="An importer's description of itself. An ability is null where it does not say.")
class ImporterInfo:
    name: str | None = field("Its own name.")
    short_name: str | None = field("Its abbreviation.")
    version: str | None = field("Its version.")
    can_get_all: bool | None = field("Whether it lists all its documents.")
    can_search: bool | None = field("Whether it takes a query.")
    can_get_ids: bool | None = field("Whether it takes a list of ids.")
    can_start_at_id: bool | None = field("Whether it takes `startId`.")
    can_start_at_year: bool | None = field("Whether it takes `startYear`.")
    can_start_at_month: bool | None = field("Whether it takes `startMonth`.")
    provided_metadata: list[ImporterFieldState] = field("Which fields it fills: PROVIDED, PARTIAL or NEVER.")
    analysis_states: list[ImporterFieldState] = field("Which fields need analysis: TO_ANALYSE, ANALYSED or CLOSED.")


@strawberry.type(description="One reply of an importer.")
class ImporterPage:
    status: ImporterStatus = field("What the importer says of it.")
    documents: list[Document] = field("Its documents, not merged with any other source's.")
    count: int | None = field("How many documents the importer says it sent.")
    total_count: int | None = field("How many it says there are on all pages, if it knows.")
    first: int | None = field("The place of the first document among them, from 1.")
    next_cursor: str | None = field("Pass this as `cursor` for the next page. It expires, usually after an hour.")
    previous_cursor: str | None = field("The same for the page before.")
    message: str | None = field("The importer's remark, unless it reports a failure or may name a machine.")
    request_duration: int | None = field("How many milliseconds the importer says it took.")
    warnings: list[str] = field("Which documents were left out, and why.")


Name = Annotated[str, arg("The name of a source of kind `importer`.")]


@strawberry.type
class ImporterQueries:
    """The fields of `Query` for importers' own pages."""

    @resolver("What an importer says of itself.")
    async def importer_info(self, info: Info, importer: Name) -> ImporterInfo | None:
        return as_declared(await resolvers.service(info.context, importer).info())

    @resolver("One page from an importer, without storing it. With no `query` or `ids` it lists everything.")
    async def importer_page(
        self,
        info: Info,
        importer: Name,
        query: Annotated[str | None, arg("A query in the importer's own language.")] = None,
        ids: Annotated[list[str] | None, arg("The `sourceId` of each document to get.")] = None,
        start_id: Annotated[str | None, arg("Begin after this `sourceId`, where the importer can.")] = None,
        start_year: Annotated[int | None, arg("Only documents from this year on.")] = None,
        start_month: Annotated[int | None, arg("With `startYear`: from this month on, 1 to 12.")] = None,
        year: Annotated[int | None, arg("Only documents of this year.")] = None,
        filters: Annotated[list[ImporterFilter] | None, arg("Further filters that the importer knows.")] = None,
        cursor: Annotated[str | None, arg("A cursor of an earlier page. Repeat the dates beside it.")] = None,
    ) -> ImporterPage | None:
        options = ImporterOptions(
            start_id=start_id, start_year=start_year, start_month=start_month, year=year, filters=filters
        )
        return as_declared(
            await resolvers.page(info.context, selected(info), importer, query, ids, options.to_model(), cursor)
        )
