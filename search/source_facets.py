"""Asking the sources that can count facets themselves."""

import asyncio
from collections.abc import Sequence
from time import monotonic

from florilegium.model.documents import FacetCounts
from florilegium.model.errors import SourceStatus, Unsupported
from florilegium.model.facets import SourceFacets
from florilegium.search.fetch import Reader, concurrently
from florilegium.search.reports import GRACE, failure


async def source_facets(readers: Sequence[Reader]) -> dict[str, SourceFacets]:
    """The sources' own counts, by source. A count that fails becomes a warning in its source's report.

    They are asked for after the records, so that a slow count cannot cost the search its time or its rate limit.
    """
    found: dict[str, SourceFacets] = {}

    async def ask(reader: Reader) -> None:
        query = reader.query
        # Where the gateway filters, the source would count records that are dropped.
        if query is None or query.filtered or reader.report.status is not SourceStatus.OK:
            return
        read_whole = reader.ended and not reader.anchor.rank
        if read_whole and not (reader.records and query.capabilities.applies_filter):
            return
        if not isinstance(query.documents, FacetCounts):
            return
        started = monotonic()
        try:
            async with asyncio.timeout(reader.source.timeout - reader.spent + GRACE):
                found[reader.source.name] = await query.documents.facets(query.plan)
        except Unsupported:
            pass
        except Exception as error:
            cause = failure(reader.source, error).message
            reader.report.warn(f"Its facets could not be counted, so a sample stands for them: {cause}")
        reader.spent += monotonic() - started

    await concurrently([ask(reader) for reader in readers])
    return {reader.source.name: found[reader.source.name] for reader in readers if reader.source.name in found}
