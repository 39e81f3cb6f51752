"""What Textpresso and Summa offer beside `search`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast
from zlib import crc32

from florilegium.model.errors import BadInput
from florilegium.model.limits import exceeded
from florilegium.model.pages import OffsetPage, offset_after
from florilegium.model.records import Record
from florilegium.model.sources import Source
from florilegium.model.summa import SummaSearch, SummaSource, SummaSummary
from florilegium.model.textpresso import TextpressoSource
from florilegium.resolvers.context import Context
from florilegium.resolvers.documents import DocumentPage, listed, wants_of
from florilegium.resolvers.selection import Selection


@dataclass(slots=True)
class TextpressoLookup:
    documents: Sequence[Record]
    warnings: Sequence[str]


@dataclass(slots=True)
class SummaResult:
    documents: DocumentPage
    summary: SummaSummary
    warnings: Sequence[str]


async def textpresso_corpora(context: Context, source: str | None) -> Sequence[str]:
    return await _textpresso(context, source).corpora()


async def textpresso_lookup(
    context: Context, selection: Selection, source: str | None, accession: str
) -> TextpressoLookup:
    if not accession.strip():
        raise BadInput("`accession` is empty. Give a DOI, a PMID or the server's own name for a paper.")
    wants = wants_of(context, [selection.get("documents", {})])
    hits = await _textpresso(context, source).by_accession(accession, wants)
    return TextpressoLookup(hits.records, hits.warnings)


async def summa_search(
    context: Context, source: str | None, search: SummaSearch, first: int, after: str | None, skip: int
) -> SummaResult:
    limits = context.limits
    first = limits.checked_page_size(first)
    if (length := len(search.query) + len(search.sort_key or "")) > limits.query_length:
        raise exceeded("query_length", limits.query_length, f"The query has {length} characters")
    if skip < 0:
        raise BadInput(f"`startIndex` is {skip}; it cannot be negative.")
    chosen = _of_kind(context, "summa", source)
    kind = f"summa:{crc32(ascii((chosen.name, search)).encode()):x}"
    offset = offset_after(after, kind) if after else skip
    hits, summary = await cast(SummaSource, chosen.roles.documents).search(search, offset, first)
    page = listed(OffsetPage(kind, offset, hits.records, hits.next is not None, hits.total))
    if hits.next is not None and hits.records:
        # A record that was left out still takes up a place in Summa's list.
        lost, cursor_after, last = int(hits.next) - offset - len(hits.records), page.cursor_after, len(hits.records)
        page.cursor_after = lambda count: cursor_after(count + lost * (count == last))
    return SummaResult(page, summary, hits.warnings)


def _textpresso(context: Context, name: str | None) -> TextpressoSource:
    return cast(TextpressoSource, _of_kind(context, "textpresso", name).roles.documents)


def _of_kind(context: Context, kind: str, name: str | None) -> Source:
    sources = [source for source in context.sources if source.kind == kind]
    if not sources:
        raise BadInput(f'No source of this kind is configured. Add one with `kind = "{kind}"`.')
    for source in sources:
        if name in (None, source.name):
            return source
    names = ", ".join(source.name for source in sources)
    raise BadInput(f"There is no {kind} source {str(name)[:60]!r}. Those of this kind are: {names}.")
