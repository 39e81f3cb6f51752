"""Searches of a Summa source in its own language."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable
from zlib import crc32

from florilegium.model.documents import Hits
from florilegium.model.errors import BadInput
from florilegium.model.extensions.summa import SummaSearch, SummaSummary
from florilegium.model.limits import exceeded
from florilegium.model.memory import hold_records
from florilegium.model.pages import offset_after, offset_cursors
from florilegium.resolvers.context import Context
from florilegium.search.page import DocumentPage


@runtime_checkable
class SummaSource(Protocol):
    """What a Summa source offers beyond a `DocumentSource`."""

    async def lucene_search(self, search: SummaSearch, offset: int, count: int) -> tuple[Hits, SummaSummary]: ...


@dataclass(slots=True)
class SummaResult:
    """One reply of Summa's, as the schema serves it."""

    documents: DocumentPage
    summary: SummaSummary
    warnings: Sequence[str]


async def search(
    context: Context, source: str | None, search: SummaSearch, first: int, after: str | None, skip: int
) -> SummaResult:
    limits = context.limits
    first = limits.checked_page_size(first)
    if (length := len(search.query) + len(search.sort_key or "")) > limits.query_length:
        raise exceeded("query_length", limits.query_length, f"The query has {length} characters")
    if skip < 0:
        raise BadInput(f"`startIndex` is {skip}; it cannot be negative.")
    name, summa = context.sources.offering(SummaSource, source, "summa")  # type: ignore[type-abstract]
    kind = f"summa:{crc32(ascii((name, search)).encode()):x}"
    offset = offset_after(after, kind) if after else skip
    hits, summary = await summa.lucene_search(search, offset, first)
    hold_records(hits.records)
    count = len(hits.records)
    cursors = offset_cursors(kind, offset, count, left_out=int(hits.next) - offset - count if hits.next else 0)
    page = DocumentPage(hits.records, cursors, hits.next is not None, offset > 0, hits.total)
    return SummaResult(page, summary, hits.warnings)
