"""Requests to an importer."""

from florilegium.adapters.http import Call, segment
from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.model.errors import BadInput
from florilegium.model.extensions.importer import ImporterOptions
from florilegium.model.imports import ImportRequest

_DOCUMENTS = "/api/v1/documents"
_RESERVED = {"ids", "query", "queryparams", "cursor", "startid", "stardid", "startyear", "startmonth", "year"}


def _headers(settings: ImporterSettings) -> tuple[tuple[str, str], ...]:
    bearer = (("authorization", f"Bearer {settings.token}"),) if settings.token else ()
    return (("accept", "application/json"), *bearer)


def is_sendable(source_id: str) -> bool:
    """The list of ids has no quoting."""
    return not set(source_id) & set(",[]")


def check_filters(options: ImporterOptions) -> None:
    for each in options.filters:
        if each.name.strip().lower() in _RESERVED:
            raise BadInput(f"{each.name!r} cannot be the name of a filter. Use the argument that stands for it.")


def info_call(settings: ImporterSettings) -> Call:
    return Call(operation="info", path="/api/v1/info", headers=_headers(settings))


def documents_call(
    settings: ImporterSettings, request: ImportRequest, cursor: str | None, *, by_parameter: bool = False
) -> Call:
    """`request.query` is sent as it is. `by_parameter` asks for `?query=` and `?cursor=`, whatever the dialect."""
    documented = settings.dialect == "documented" and not by_parameter
    if cursor is not None and by_parameter:
        return Call(operation="cursor", path=_DOCUMENTS, params=(("cursor", cursor),), headers=_headers(settings))
    if cursor is not None:
        path = f"{_DOCUMENTS}/cursor{'=' if documented else '/'}{segment(cursor)}"
        return Call(operation="cursor", path=path, headers=_headers(settings))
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
    return Call(operation="documents", path=path, params=tuple(params), headers=_headers(settings))
