"""Correcting a merge: splitting and joining the library's documents."""

from collections.abc import Sequence

from florilegium.model.records import Record
from florilegium.resolvers.context import Context
from florilegium.resolvers.documents import wants_of
from florilegium.resolvers.selection import Selection


async def split(context: Context, selection: Selection, document_id: str, record_ids: Sequence[str]) -> list[Record]:
    context.require_write("Splitting a document")
    return await context.library.documents.split(document_id, record_ids, wants_of(context, [selection]))


async def join(context: Context, selection: Selection, document_ids: Sequence[str]) -> Record:
    context.require_write("Joining documents")
    return await context.library.documents.join(document_ids, wants_of(context, [selection]))
