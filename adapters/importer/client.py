"""Calls to one importer."""

from time import monotonic

from msgspec.structs import replace

from florilegium.adapters.http import Reply, Upstream
from florilegium.adapters.importer.calls import documents_call, info_call
from florilegium.adapters.importer.query import is_tagged
from florilegium.adapters.importer.replies import parse_info, parse_page, successful
from florilegium.adapters.importer.settings import SLOT, TOPIC, ImporterSettings
from florilegium.model.errors import BadReply, SourceRejected, Unsupported
from florilegium.model.importer_service import ImporterInfo, ImporterPage, ImporterStatus
from florilegium.model.imports import ImportRequest, SourceFailed

_ABILITIES_SECONDS = 300
_ANSWERS = (ImporterStatus.WORKING, ImporterStatus.FINISHED, ImporterStatus.NOT_FOUND)


def _is_plain(request: ImportRequest) -> bool:
    return not (request.query is None or request.ids or is_tagged(request.query))


def _tagged(request: ImportRequest) -> ImportRequest:
    return replace(request, query=TOPIC.replace(SLOT, str(request.query))) if _is_plain(request) else request


class Client:
    def __init__(self, settings: ImporterSettings, upstream: Upstream) -> None:
        self.settings = settings  # with the template that the importer has turned out to need
        self._may_need_tags = "query_template" not in settings.model_fields_set
        self._needs_tags = False
        self._upstream = upstream
        self._abilities = ImporterInfo()
        self._abilities_until = 0.0

    async def info(self) -> ImporterInfo:
        return await self._upstream.fetch(info_call(self.settings), parse_info)

    async def check(self) -> str:
        try:
            info = await self._upstream.fetch(replace(info_call(self.settings), cache=False), parse_info)
        except SourceRejected:
            await self._fresh(ImportRequest(ids=("0",)), None)
            return "an importer without /info"
        name = " ".join(filter(None, (info.name or "an importer", info.version)))
        return f"{name}, which cannot search" if info.can_search is False else name

    async def require_ability(self, request: ImportRequest) -> None:
        """An importer may ignore a parameter that it does not know, and then it answers another question."""
        if monotonic() >= self._abilities_until:
            try:
                self._abilities = await self.info()
            except (SourceRejected, BadReply):
                self._abilities = ImporterInfo()  # /documents may work all the same
            self._abilities_until = monotonic() + _ABILITIES_SECONDS
        able = self._abilities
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
        return self._noted(request, page)

    async def results(self, request: ImportRequest, cursor: str | None, *, cache: bool = True) -> ImporterPage:
        """A page for a search. One with e-mail addresses or files is never cached, and every raw reply has them."""
        call = documents_call(self.settings, _tagged(request) if self._needs_tags else request, cursor)
        call = replace(call, cache=cache and not (request.emails or request.files), share=False)
        try:
            page = await self._upstream.fetch(call, lambda reply: successful(self._parse(reply, request), cursor))
        except SourceFailed:
            if (tagged := await self._try_tags(request, cursor)) is None:
                raise
            return tagged
        return self._noted(request, page)

    async def _fresh(self, request: ImportRequest, cursor: str | None) -> ImporterPage:
        call = documents_call(self.settings, request, cursor)
        call = replace(call, cache=False, timeout=self.settings.page_timeout)
        return await self._upstream.fetch(call, lambda reply: self._parse(reply, request))

    def _noted(self, request: ImportRequest, page: ImporterPage) -> ImporterPage:
        if page.items and _is_plain(request) and not self._needs_tags:
            self._may_need_tags = False
        return page

    async def _try_tags(self, request: ImportRequest, cursor: str | None) -> ImporterPage | None:
        """The only known importer answers plain words with ERROR, as it does a passing fault of its own source."""
        if cursor is not None or not (self._may_need_tags and _is_plain(request)):
            return None
        page = await self._fresh(_tagged(request), None)
        if page.status not in _ANSWERS or (await self._fresh(request, None)).status is not ImporterStatus.ERROR:
            return None
        # The fields keep their templates, since a search that has begun must go on with the same plan.
        learned = {"query_template": TOPIC, "field_templates": self.settings.templates}
        self.settings, self._needs_tags = self.settings.model_copy(update=learned), True
        note = f"The importer takes no plain words, so the query was sent in {TOPIC}. Set that as its `query_template`."
        return replace(page, notes=(*page.notes, note))

    def _parse(self, reply: Reply, request: ImportRequest) -> ImporterPage:
        return parse_page(reply, self._upstream.name, emails=request.emails, files=request.files)
