"""An importer's replies. Every status, ERROR included, comes with HTTP 200."""

import logging
import re

from florilegium.adapters.http import Reply
from florilegium.adapters.importer.fields import Fields, Malformed
from florilegium.adapters.importer.records import read_record
from florilegium.model.errors import BadReply, SourceUnavailable, Unsupported
from florilegium.model.extensions.importer_service import FieldState, ImporterInfo, ImporterPage, ImporterStatus
from florilegium.model.imports import CursorExpired, SourceFailed

log = logging.getLogger(__name__)

# Short plain words, which can hold no address, token or stack trace.
_HARMLESS = re.compile(r"(?:(?:[^\W\d_]{1,15}|[0-9]{1,7})[,;:]?(?: |[.!]? ?$)){1,30}")
# How the real importer's message begins once it has lost its session with Web of Science. No query is quoted there.
_SESSION_LOST = "Couldn't find proxy for query Id"
_SESSION_ENDED = "The importer's session with its own source has ended, and its cursors with it. Start again."


def _object(reply: Reply) -> Fields:
    body = reply.json()
    if not isinstance(body, dict):
        raise BadReply("The importer's reply is not a JSON object.")
    return Fields(body)


def _states(states: object) -> tuple[FieldState, ...]:
    given = states.items() if isinstance(states, dict) else ()
    return tuple(FieldState(name, state.upper()) for name, state in given if isinstance(state, str))


def parse_info(reply: Reply) -> ImporterInfo:
    body = _object(reply)
    filters = body.part("supportedQueryFilter")
    try:
        name, short_name, version = map(body.text, ("importerName", "importerShortName", "version"))
    except Malformed as error:
        raise BadReply(f"The importer's description cannot be read. {error}") from None
    return ImporterInfo(
        name,
        short_name,
        version,
        can_get_all=body.part("supportedOperations").flag("getAll"),
        can_search=filters.flag("search", "query"),
        can_get_ids=filters.flag("ids"),
        can_start_at_id=filters.flag("start", "startId"),
        can_start_at_year=filters.flag("year"),
        can_start_at_month=filters.flag("month"),
        provided_metadata=_states(body.raw("providedMetaData")),
        analysis_states=_states(body.raw("metaDataAnalysisState")),
    )


def parse_page(reply: Reply, source: str, *, emails: bool = False, files: bool = False) -> ImporterPage:
    body = _object(reply)
    metadata, data = body.part("metadata"), body.raw("data")
    try:
        status = metadata.member(ImporterStatus, "status")
        onward, back = metadata.verbatim("nextCursor"), metadata.verbatim("previousCursor")
    except Malformed as error:
        raise BadReply(f"The importer's metadata cannot be read. {error}") from None
    if status is None:
        raise BadReply("The importer's reply has no known `metadata.status`.")
    if not isinstance(data, list | None):
        raise BadReply("The importer's `data` is not a list.")
    message = metadata.raw("message")
    if status is ImporterStatus.ERROR:
        log.warning("The importer reported an error: %.500r", message, extra={"source": source})
    shown = status is not ImporterStatus.ERROR and isinstance(message, str) and _HARMLESS.fullmatch(message)
    session_ended = status is ImporterStatus.ERROR and isinstance(message, str) and message.startswith(_SESSION_LOST)
    return ImporterPage(
        status,
        tuple(read_record(source, item, emails=emails, files=files) for item in data or ()),
        count=metadata.number("count"),
        total_count=metadata.number("totalCount"),
        first=metadata.number("first"),
        next_cursor=onward,
        previous_cursor=back,
        message=_SESSION_ENDED if session_ended else message if shown else None,
        request_duration=metadata.number("requestDuration"),
    )


def successful(page: ImporterPage, cursor: str | None) -> ImporterPage:
    """The page, or the error that its status stands for."""
    match page.status:
        case ImporterStatus.BUSY:
            raise SourceUnavailable("The importer is busy: its own source is throttling it.")
        case ImporterStatus.ERROR if cursor is not None and page.message == _SESSION_ENDED:
            raise CursorExpired(_SESSION_ENDED)
        case ImporterStatus.ERROR:
            raise SourceFailed(
                "The importer reported an error, which is in the gateway's log. Its own source may be down, "
                "or may have refused the query: check the query and the setting `query_template`."
            )
        case ImporterStatus.NOT_SUPPORTED:
            raise Unsupported("The importer does not support this kind of request.")
        case ImporterStatus.NOT_FOUND if cursor is not None:
            raise CursorExpired("The importer's cursor has expired. Start again from the first page.")
    return page


def onward_cursor(page: ImporterPage) -> str | None:
    """The API's own example has a next cursor beside FINISHED, and the status decides."""
    return page.next_cursor if page.status is ImporterStatus.WORKING else None
