"""Finding the form of address that an importer takes. The API's page gives two for a search, and two for a cursor."""

from collections.abc import Awaitable, Callable
from typing import TypeAlias

from florilegium.adapters.http import Call
from florilegium.adapters.importer.calls import documents_call
from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.model.errors import SourceRejected
from florilegium.model.extensions.importer_service import ImporterPage, ImporterStatus
from florilegium.model.imports import CursorExpired, ImportRequest

Send: TypeAlias = Callable[[Call], Awaitable[ImporterPage]]

_UNKNOWN_CURSOR = "2147483647"


class Routes:
    """Uses the dialect's paths until the importer refuses one and takes `?query=` or `?cursor=` in its place.

    `send_any` makes a call whose reply may have any status.
    """

    def __init__(self, settings: ImporterSettings, send_any: Send) -> None:
        self._settings = settings
        self._send_any = send_any
        self._by_parameter: set[str] = set()  # the operations that have turned out to need that form

    async def ask(self, request: ImportRequest, cursor: str | None, send: Send) -> ImporterPage:
        by_path = documents_call(self._settings, request, cursor)
        by_parameter = documents_call(self._settings, request, cursor, by_parameter=True)
        if by_path == by_parameter or by_path.operation in self._by_parameter:
            return await send(by_parameter)
        try:
            return await send(by_path)
        except CursorExpired:
            raise
        except SourceRejected:
            if cursor is not None and await self._ignores_cursor_parameter():
                raise
        page = await send(by_parameter)
        self._by_parameter.add(by_path.operation)
        return page

    async def _ignores_cursor_parameter(self) -> bool:
        """The real importer does, and takes the call for one that lists everything, which would pass for a page."""
        try:
            page = await self._send_any(
                documents_call(self._settings, ImportRequest(), _UNKNOWN_CURSOR, by_parameter=True)
            )
        except SourceRejected:
            return False
        return bool(page.items) or page.status in (ImporterStatus.NOT_SUPPORTED, ImporterStatus.BUSY)
