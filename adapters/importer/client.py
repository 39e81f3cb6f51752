"""Calls to one importer."""

from time import monotonic

from msgspec.structs import replace

from florilegium.adapters.base import Client
from florilegium.adapters.boolean import SLOT
from florilegium.adapters.http import Call, Reply, Upstream
from florilegium.adapters.importer.query import is_tagged, native
from florilegium.adapters.importer.replies import next_cursor, parse_info, parse_page, successful
from florilegium.adapters.importer.routes import RouteFinder
from florilegium.adapters.importer.settings import TOPIC, ImporterSettings
from florilegium.model.errors import BadReply, SourceRejected, Unsupported
from florilegium.model.extensions.importer_service import ImporterInfo, ImporterPage, ImporterStatus
from florilegium.model.imports import ImportRequest, SourceFailed

_CAPABILITIES_SECONDS = 300
_COMMON_WORD = "protein"  # what `check` and the probe search for
_ANSWERS = (ImporterStatus.WORKING, ImporterStatus.FINISHED, ImporterStatus.NOT_FOUND)


def _is_plain(request: ImportRequest) -> bool:
    return not (request.query is None or request.ids or is_tagged(request.query))


def _tagged(request: ImportRequest) -> ImportRequest:
    return replace(request, query=TOPIC.replace(SLOT, str(request.query))) if _is_plain(request) else request


class ImporterClient(Client[ImporterSettings]):
    """The calls to one importer. Its `settings` gain the query template that the importer turns out to need."""

    def __init__(self, settings: ImporterSettings, upstream: Upstream) -> None:
        super().__init__(settings, upstream)
        self._headers = (("accept", "application/json"), *self.bearer)
        self._may_need_tags = "query_template" not in settings.model_fields_set
        self._needs_tags = False
        self._routes = RouteFinder(settings.dialect, lambda call: self._send_fresh(call, ImportRequest()))
        self._capabilities = ImporterInfo()
        self._capabilities_until = 0.0
        upstream.probe_with(self.probe)

    async def info(self, *, cache: bool = True) -> ImporterInfo:
        call = Call(operation="info", path="/api/v1/info", headers=self._headers, cache=cache)
        return await self.upstream.fetch(call, parse_info)

    async def check(self) -> str:
        """/info answers even when the importer's own source is down, so two pages of a search are read too."""
        try:
            info = await self.info(cache=False)
            name = " ".join(filter(None, (info.name or "an importer", info.version)))
        except SourceRejected:
            info, name = ImporterInfo(), "an importer without /info"
        request = self._trial(info)
        page = await self.results(request, None, cache=False)
        if cursor := next_cursor(page):
            await self.results(request, cursor, cache=False)
        return " ".join((f"{name}, which cannot search" if info.can_search is False else name, *page.notes))

    async def probe(self) -> None:
        """The breaker's probe. BUSY and ERROR count as failures, whichever way the word is sent."""
        request = self._trial(self._capabilities)
        try:
            await self._send_for_search(request, None, cache=False)
        except SourceFailed:
            if not (self._may_need_tags and _is_plain(request)):
                raise
            await self._send_for_search(_tagged(request), None, cache=False)

    def _trial(self, info: ImporterInfo) -> ImportRequest:
        """A request that holds no caller's input, and that the importer says it can answer."""
        if info.can_search is not False:
            return ImportRequest(native(_COMMON_WORD, self.settings))
        return ImportRequest() if info.can_get_all else ImportRequest(ids=("0",))

    async def require_capability(self, request: ImportRequest) -> None:
        """An importer may ignore a parameter that it does not know, and then it answers another question."""
        if monotonic() >= self._capabilities_until:
            try:
                self._capabilities = await self.info()
            except (SourceRejected, BadReply):
                self._capabilities = ImporterInfo()  # /documents may work all the same
            self._capabilities_until = monotonic() + _CAPABILITIES_SECONDS
        able = self._capabilities
        for asked, can, what in (
            (request.ids, able.can_get_ids, "get documents by id"),
            (request.query, able.can_search, "search"),
            (request.options.start_id, able.can_start_at_id, "start at an id"),
        ):
            if asked and can is False:
                raise Unsupported(f"The importer says that it cannot {what}.")

    async def reply(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        """A fresh page with any status, for callers who can wait long and who deal with BUSY themselves."""
        page = await self._fresh(request, cursor)
        if page.status is ImporterStatus.ERROR:
            return await self._try_tags(request, cursor) or page
        return self._learn_from(request, page)

    async def results(self, request: ImportRequest, cursor: str | None, *, cache: bool = True) -> ImporterPage:
        """A page for a search. One with e-mail addresses or files is never cached, and every raw reply has them."""
        try:
            page = await self._send_for_search(_tagged(request) if self._needs_tags else request, cursor, cache=cache)
        except SourceFailed:
            if (tagged := await self._try_tags(request, cursor)) is None:
                raise
            return tagged
        return self._learn_from(request, page)

    async def _send_for_search(self, request: ImportRequest, cursor: str | None, *, cache: bool) -> ImporterPage:
        async def send(call: Call) -> ImporterPage:
            call = replace(
                call, headers=self._headers, cache=cache and not (request.emails or request.files), share=False
            )
            return await self.upstream.fetch(call, lambda reply: successful(self._parse(reply, request), cursor))

        return await self._routes.ask(request, cursor, send)

    async def _fresh(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        return await self._routes.ask(request, cursor, lambda call: self._send_fresh(call, request))

    async def _send_fresh(self, call: Call, request: ImportRequest) -> ImporterPage:
        call = replace(call, headers=self._headers, cache=False, timeout=self.settings.page_timeout)
        return await self.upstream.fetch(call, lambda reply: self._parse(reply, request))

    def _learn_from(self, request: ImportRequest, page: ImporterPage) -> ImporterPage:
        if page.items and _is_plain(request) and not self._needs_tags:
            self._may_need_tags = False
        return page

    async def _try_tags(self, request: ImportRequest, cursor: str | None) -> ImporterPage | None:
        """The only known importer answers plain words with ERROR, as it does a passing fault of its own source."""
        if cursor is not None or not (self._may_need_tags and _is_plain(request)):
            return None
        page = await self._fresh(_tagged(request), None)
        # What is learned binds every caller, so a query that finds nothing either way is no evidence.
        untagged = request if page.items else ImportRequest(_COMMON_WORD)
        if page.status not in _ANSWERS or (await self._fresh(untagged, None)).status is not ImporterStatus.ERROR:
            return None
        # The fields keep their templates, since a search that has begun must go on with the same plan.
        learned = {"query_template": TOPIC, "field_templates": self.settings.templates}
        self.settings, self._needs_tags = self.settings.model_copy(update=learned), True
        note = f"The importer takes no plain words, so the query was sent in {TOPIC}. Set that as its `query_template`."
        return replace(page, notes=(*page.notes, note))

    def _parse(self, reply: Reply, request: ImportRequest) -> ImporterPage:
        return parse_page(reply, self.name, emails=request.emails, files=request.files)
