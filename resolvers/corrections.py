"""Correcting a merge: splitting and joining the library's documents, and reviewing its possible duplicates."""

from collections.abc import Sequence
from typing import Annotated

import msgspec

from florilegium.model.ids import decode_cursor, encode_cursor
from florilegium.model.matching.doubts import PossibleDuplicate
from florilegium.model.pages import Page
from florilegium.model.records import Record
from florilegium.resolvers.context import Context
from florilegium.resolvers.documents import wants_of
from florilegium.resolvers.selection import Selection

_Key = Annotated[int, msgspec.Meta(ge=0, lt=2**62)]
_CURSOR_KIND = "possibleDuplicates"


async def split(context: Context, selection: Selection, document_id: str, record_ids: Sequence[str]) -> list[Record]:
    context.require_write("Splitting a document")
    return await context.library.documents.split(document_id, record_ids, wants_of(context, [selection]))


async def join(context: Context, selection: Selection, document_ids: Sequence[str]) -> Record:
    context.require_write("Joining documents")
    return await context.library.documents.join(document_ids, wants_of(context, [selection]))


async def dismiss(context: Context, selection: Selection, document_ids: Sequence[str]) -> list[Record]:
    context.require_write("Dismissing possible duplicates")
    return await context.library.documents.dismiss(document_ids, wants_of(context, [selection]))


async def possible_duplicates(
    context: Context, selection: Selection, first: int, after: str | None
) -> Page[PossibleDuplicate]:
    size = context.limits.checked_page_size(first)
    start = None if after is None else decode_cursor(after, _CURSOR_KIND, tuple[_Key, _Key])
    pairs = (selection.get("nodes", {}), selection.get("edges", {}).get("node", {}))
    wants = wants_of(context, [pair.get("documents", {}) for pair in pairs])
    found, total = await context.library.documents.possible_duplicates(
        start, size + 1, wants, count="totalCount" in selection
    )
    return Page(
        [pair for _, pair in found[:size]],
        lambda n: encode_cursor(_CURSOR_KIND, found[n - 1][0]),
        len(found) > size,
        after is not None,
        total,
    )
