"""An importer as a source of imports, and of single pages."""

from collections.abc import Sequence

import msgspec
from cachetools import LRUCache
from msgspec import Struct
from msgspec.structs import replace

from florilegium.adapters.importer.client import ImporterClient
from florilegium.adapters.importer.query import check_filters, is_sendable, native
from florilegium.adapters.importer.replies import next_cursor, successful
from florilegium.adapters.listings import import_by_ids
from florilegium.model.errors import BadInput, Unsupported
from florilegium.model.extensions.importer_service import ImporterInfo, ImporterPage, ImporterStatus
from florilegium.model.imports import CursorExpired, ImportPage, ImportRequest, Reject, SourceFailed
from florilegium.model.records import Record

_ENOUGH_OLDER = 30
# Starting again costs hours on a large import, so a passing fault gets this many tries first. A run makes seven.
_ERRORS_BEFORE_RESTART = 6


class _Position(Struct, frozen=True, array_like=True):
    """The importer's cursor, and what the years have shown so far.

    Given a start year, the real importer sends all older documents too, newest first, at one a second. Once a list
    has run in that order from the wanted years well into older ones, the rest is not read.
    """

    cursor: str | None = None
    newest_first: bool = True
    last_year: int | None = None
    older: int = 0

    def after(self, records: Sequence[Record], start_year: int) -> "_Position":
        last, older = self.last_year, self.older
        for year in (record.year for record in records if record.year):
            if not self.newest_first or (year < start_year if last is None else year > last):
                return _Position(newest_first=False)
            last, older = year, older + (year < start_year)
        return _Position(None, self.newest_first, last, older)


class ImporterImports:
    """Imports from an importer, and its single pages for `importerPage`."""

    def __init__(self, client: ImporterClient) -> None:
        self.import_cap = client.settings.import_cap
        self._client = client
        self._errors: LRUCache[str, int] = LRUCache(256)  # how often each cursor has been answered with ERROR

    def check_import(self, request: ImportRequest) -> None:
        check_filters(request.options)
        for source_id in request.ids:
            if not is_sendable(source_id):
                raise BadInput(f"The id {source_id[:60]!r} holds a comma or a bracket. Give each id by itself.")

    async def info(self) -> ImporterInfo:
        return await self._client.info()

    async def page(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        self.check_import(request)
        if request.options.start_id and cursor is None:
            await self._client.require_capability(request)
        page = await self._client.reply(self._templated(request), cursor)
        admits = request.options.admits
        kept = tuple(item for item in page.items if isinstance(item, Reject) or admits(item.year, item.date))
        if len(kept) == len(page.items):
            return page
        note = f"{len(page.items) - len(kept)} of the documents sent are not of the dates asked for, and were left out."
        return replace(
            page, items=tuple(item for item in kept if isinstance(item, Record)), notes=(*page.warnings, note)
        )

    async def import_page(self, request: ImportRequest, cursor: str | None) -> ImportPage:
        options = request.options
        await self._client.require_capability(request)
        # With a start month the real importer's paging skips and repeats documents. The run filters by month.
        request = self._templated(replace(request, options=replace(options, start_month=None)))
        if request.ids:
            return await import_by_ids(request.ids, cursor, lambda ids: self._by_ids(request, tuple(ids)))
        position = _Position() if cursor is None else msgspec.json.decode(cursor, type=_Position)
        page = await self._continued(request, position.cursor)
        items, onward = _storable(page.items), next_cursor(page)
        total = None if options.start_year or options.year else page.total_count
        if page.status is ImporterStatus.WORKING and onward in (None, position.cursor):
            fault = "repeated its cursor" if onward else "announced more documents but gave no cursor"
            return ImportPage(items, None, total, f"The importer {fault}, so the rest cannot be reached.")
        if options.start_year:
            position = position.after(page.documents, options.start_year)
        if onward is None or position.older >= _ENOUGH_OLDER:
            return ImportPage(items, None, total)
        return ImportPage(items, msgspec.json.encode(replace(position, cursor=onward)).decode(), total)

    async def _continued(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        """A cursor that keeps failing while the query's first page works is dead, whatever the importer calls it."""
        try:
            return await self._reply(request, cursor)
        except SourceFailed:
            if cursor is None:
                raise
            self._errors[cursor] = self._errors.get(cursor, 0) + 1
            if self._errors[cursor] < _ERRORS_BEFORE_RESTART:
                raise
        await self._reply(request, None)
        try:
            return await self._reply(request, cursor)  # the importer may have only just recovered
        except SourceFailed:
            raise CursorExpired("The importer fails on this cursor, but not on a new search.") from None

    async def _by_ids(self, request: ImportRequest, ids: tuple[str, ...]) -> list[Record | Reject]:
        """What is asked for and not sent is reported, as is what is sent and cannot be read."""
        items = await self._named(request, ids)
        if not items and len(ids) > 1:  # one malformed id makes the importer deny them all
            items = [item for each in ids for item in await self._named(request, (each,))]
        sent = {item.source_id: item for item in items if isinstance(item, Record)}
        named = {each: sent.pop(each) for each in ids if each in sent}
        # What is left came under another name, or unreadable, and stands for the ids that are still open.
        others: list[Record | Reject] = [*sent.values(), *(item for item in items if isinstance(item, Reject))]
        in_order: list[Record | Reject] = [
            named.get(each) or (others.pop(0) if others else Reject(f"The importer has no document {each!r}."))
            for each in ids
        ]
        return _storable(in_order)

    async def _named(self, request: ImportRequest, ids: tuple[str, ...]) -> list[Record | Reject]:
        items: list[Record | Reject] = []
        cursor = None
        for _ in ids:
            page = await self._reply(replace(request, ids=ids), cursor)
            items += page.items
            if (cursor := next_cursor(page)) is None:
                break
        return items

    async def _reply(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        page = await self._client.reply(request, cursor)
        if page.status is ImporterStatus.NOT_SUPPORTED and not (request.query or request.ids):
            raise Unsupported("The importer does not support listing all its documents. Give `query` or `ids`.")
        return successful(page, cursor)

    def _templated(self, request: ImportRequest) -> ImportRequest:
        return replace(request, query=request.query and native(request.query, self._client.settings))


def _storable(items: Sequence[Record | Reject]) -> list[Record | Reject]:
    """Without their places in this result set, which would make the same document differ between two runs."""
    return [
        replace(item, importer=replace(item.importer, position=None))
        if isinstance(item, Record) and item.importer
        else item
        for item in items
    ]
