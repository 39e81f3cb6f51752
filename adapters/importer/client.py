"""Calls to one importer."""

from time import monotonic

from msgspec.structs import replace

from florilegium.adapters.http import Reply, Upstream
from florilegium.adapters.importer.calls import documents_call, info_call
from florilegium.adapters.importer.replies import parse_info, parse_page, successful
from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.model.errors import BadReply, SourceRejected, Unsupported
from florilegium.model.importer_service import ImporterInfo, ImporterPage
from florilegium.model.imports import ImportRequest

_ABILITIES_SECONDS = 300


class Client:
    def __init__(self, settings: ImporterSettings, upstream: Upstream) -> None:
        self._settings = settings
        self._upstream = upstream
        self._abilities = ImporterInfo()
        self._abilities_until = 0.0

    async def info(self) -> ImporterInfo:
        return await self._upstream.fetch(info_call(self._settings), parse_info)

    async def check(self) -> str:
        info = await self._upstream.fetch(replace(info_call(self._settings), cache=False), parse_info)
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
        call = documents_call(self._settings, request, cursor)
        call = replace(call, cache=False, timeout=self._settings.page_timeout)
        return await self._upstream.fetch(call, lambda reply: self._parse(reply, request))

    async def results(self, request: ImportRequest, cursor: str | None, *, cache: bool = True) -> ImporterPage:
        """A page for a search. One with e-mail addresses or files is never cached, and every raw reply has them."""
        call = documents_call(self._settings, request, cursor)
        call = replace(call, cache=cache and not (request.emails or request.files), share=False)
        return await self._upstream.fetch(call, lambda reply: successful(self._parse(reply, request), cursor))

    def _parse(self, reply: Reply, request: ImportRequest) -> ImporterPage:
        return parse_page(reply, self._upstream.name, emails=request.emails, files=request.files)
