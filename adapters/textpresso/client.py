"""Textpresso's calls."""

from collections.abc import Sequence

import orjson

from florilegium.adapters.base import Client
from florilegium.adapters.http import Call, Upstream
from florilegium.adapters.textpresso.query import Query, TextpressoSearch
from florilegium.adapters.textpresso.replies import parse_corpora, parse_count, parse_hits
from florilegium.adapters.textpresso.settings import TextpressoSettings
from florilegium.model.documents import Hits

_JSON = (("Accept", "application/json"), ("Content-Type", "application/json"))


class TextpressoClient(Client[TextpressoSettings]):
    """The calls to one Textpresso server, in its dialect."""

    def __init__(self, settings: TextpressoSettings, upstream: Upstream) -> None:
        super().__init__(settings, upstream)
        self.documented = settings.dialect == "documented"
        self._prefix = "/textpresso/api/1.0" if self.documented else "/v1/textpresso/api"
        self._token = {} if settings.token is None else {"token": settings.token}

    async def corpora(self) -> Sequence[str]:
        call = Call(operation="available_corpora", path=f"{self._prefix}/available_corpora", headers=_JSON[:1])
        return await self.upstream.fetch(call, parse_corpora)

    async def count(self, query: Query) -> int:
        call = self._post("get_documents_count", {**self._token, "query": query})
        return await self.upstream.fetch(call, parse_count)

    async def page(self, search: TextpressoSearch, offset: int, count: int) -> Hits:
        query, wants = search.query, search.wants
        body: dict[str, object] = {**query} if self.documented else {**self._token, "query": query}
        body["since_num"], body["count"] = offset, count
        # With an ordinary token, the mere presence of a superuser's key is refused, so none is ever sent as false.
        if wants.abstract or wants.full_text:
            body["include_fulltext"] = True
        if wants.all_sentences and not self.documented:
            body["include_all_sentences"] = True
        if wants.matched_sentences and not self.documented and query["type"] == "sentence":
            body["include_match_sentences"] = True
        call = self._post("search_documents", body, wants.full_text)
        page_form = self.documented and (wants.abstract or wants.full_text)
        return await self.fetch(call, parse_hits, offset, count, full_text=wants.full_text, page_form=page_form)

    def _post(self, route: str, body: dict[str, object], variant: bool = False) -> Call:
        return Call(
            operation=route,
            method="POST",
            path=f"{self._prefix}/{route}",
            headers=_JSON,
            body=orjson.dumps(body),
            accept=(400, 401),
            retry_500=False,  # it is how the server refuses a query
            variant=variant,
        )
