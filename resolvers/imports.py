"""Import batches."""

from collections.abc import AsyncGenerator, Sequence
from typing import Annotated

import msgspec

from florilegium.model.errors import BadInput
from florilegium.model.extensions.importer import ImporterOptions
from florilegium.model.ids import decode_cursor, decode_id
from florilegium.model.imports import ImportBatch, ImportProblem
from florilegium.model.pages import Page, key_cursors
from florilegium.resolvers.context import Context
from florilegium.resolvers.documents import DocumentPage, page_wants
from florilegium.resolvers.importer import checked_request, import_source
from florilegium.resolvers.selection import Selection

_Key = Annotated[int, msgspec.Meta(ge=0, lt=2**62)]


def _key(batch_id: str) -> int:
    key = decode_id(batch_id, "ImportBatch")[2]
    if not key.isdecimal() or len(key) > 18:
        raise BadInput("This is not the id of an import batch. Use the `id` field of a result.")
    return int(key)


def _after(cursor: str | None, kind: str) -> int | None:
    return None if cursor is None else decode_cursor(cursor, kind, _Key)


async def batch(context: Context, batch_id: str) -> ImportBatch | None:
    return await context.library.imports.get(_key(batch_id))


async def batches(context: Context, first: int, after: str | None) -> Page[ImportBatch]:
    size, kind = context.limits.checked_page_size(first), "importBatches"
    found, total = await context.library.imports.newest(_after(after, kind), size + 1)
    return Page(
        found[:size], key_cursors(kind, [each.key for each in found]), len(found) > size, after is not None, total
    )


async def problems(context: Context, of: ImportBatch, first: int, after: str | None) -> Page[ImportProblem]:
    size, kind = context.limits.checked_page_size(first), f"problems:{of.key}"
    found = await context.library.imports.problems(of.key, _after(after, kind) or 0, size + 1)
    cursors = key_cursors(kind, [each.position for each in found])
    return Page(found[:size], cursors, len(found) > size, after is not None, of.problem_count)


async def documents(
    context: Context, selection: Selection, of: ImportBatch, first: int, after: str | None
) -> DocumentPage:
    size, kind = context.limits.checked_page_size(first), f"documents:{of.key}"
    wants = page_wants(context, selection)
    found, total = await context.library.imports.works(
        of.key, _after(after, kind) or 0, size + 1, wants, count="totalCount" in selection
    )
    return DocumentPage(
        [work for _, work in found[:size]],
        key_cursors(kind, [key for key, _ in found]),
        len(found) > size,
        after is not None,
        total,
    )


async def start(
    context: Context,
    importer: str,
    query: str | None,
    ids: Sequence[str] | None,
    options: ImporterOptions,
    *,
    limit: int | None,
    emails: bool,
    files: bool,
) -> ImportBatch:
    context.require_write("Starting an import")
    source = import_source(context, importer)
    request = checked_request(context, query, ids, options, limit=limit, emails=emails, files=files)
    source.check_import(request)
    return await context.library.imports.queue(importer, request)


async def cancel(context: Context, batch_id: str) -> ImportBatch:
    context.require_write("Cancelling an import")
    return await context.library.imports.cancel(_key(batch_id))


async def resume(context: Context, batch_id: str) -> ImportBatch:
    context.require_write("Resuming an import")
    importers = {source.name for source in context.sources if source.roles.importer}
    return await context.library.imports.resume(_key(batch_id), importers)


def progress(context: Context, batch_id: str) -> AsyncGenerator[ImportBatch]:
    return context.library.imports.follow(_key(batch_id))
