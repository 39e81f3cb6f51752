"""Finding the form of address that an importer takes. The API's page gives two for a search, and two for a cursor."""

from collections.abc import Awaitable, Callable
from typing import TypeAlias

from florilegium.adapters.http import Call, segment
from florilegium.model.errors import SourceRejected
from florilegium.model.extensions.importer_service import ImporterPage, ImporterStatus
from florilegium.model.imports import CursorExpired, ImportRequest

Send: TypeAlias = Callable[[Call], Awaitable[ImporterPage]]

_UNKNOWN_CURSOR = (("cursor", "2147483647"),)
_DOCUMENTS = "/api/v1/documents"


class RouteFinder:
    """The choice between the dialect's paths and `?query=` or `?cursor=`, which are tried once a path is refused.

    `send_any` makes a call whose reply may have any status.
    """

    def __init__(self, dialect: str, send_any: Send) -> None:
        self._dialect = dialect
        self._send_any = send_any
        self._by_parameter: set[str] = set()  # the operations that have turned out to need that form

    async def ask(self, request: ImportRequest, cursor: str | None, send: Send) -> ImporterPage:
        by_path = _documents_call(self._dialect, request, cursor)
        by_parameter = _documents_call(self._dialect, request, cursor, by_parameter=True)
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
            page = await self._send_any(Call(operation="cursor", path=_DOCUMENTS, params=_UNKNOWN_CURSOR))
        except SourceRejected:
            return False
        return bool(page.items) or page.status in (ImporterStatus.NOT_SUPPORTED, ImporterStatus.BUSY)


def _documents_call(dialect: str, request: ImportRequest, cursor: str | None, *, by_parameter: bool = False) -> Call:
    """`request.query` is sent as it is. `by_parameter` asks for `?query=` and `?cursor=`, whatever the dialect."""
    documented = dialect == "documented" and not by_parameter
    if cursor is not None and by_parameter:
        return Call(operation="cursor", path=_DOCUMENTS, params=(("cursor", cursor),))
    if cursor is not None:
        path = f"{_DOCUMENTS}/cursor{'=' if documented else '/'}{segment(cursor)}"
        return Call(operation="cursor", path=path)
    options = request.options
    by_search_route = documented and request.query is not None
    given = {
        "ids": f"[{','.join(request.ids)}]" if request.ids else None,
        "queryParams" if by_search_route else "query": request.query,
        "startId": options.start_id,
        "startYear": options.start_year,
        "startMonth": options.start_month,
        "year": options.year,
    }
    params = [(name, str(value)) for name, value in given.items() if value is not None]
    params += [(each.name, each.value) for each in options.filters]
    path = f"{_DOCUMENTS}/search" if by_search_route else _DOCUMENTS
    return Call(operation="documents", path=path, params=tuple(params))
