"""Textpresso's requests."""

import orjson

from florilegium.adapters.http import Call
from florilegium.adapters.textpresso.query import Query, Search
from florilegium.adapters.textpresso.settings import TextpressoSettings

_JSON = (("Accept", "application/json"), ("Content-Type", "application/json"))


class Calls:
    """Builds the calls of one source, in its dialect."""

    def __init__(self, settings: TextpressoSettings) -> None:
        self._documented = settings.dialect == "documented"
        self._prefix = "/textpresso/api/1.0" if self._documented else "/v1/textpresso/api"
        self._token = {} if settings.token is None else {"token": settings.token}

    def corpora(self) -> Call:
        return Call(operation="available_corpora", path=f"{self._prefix}/available_corpora", headers=_JSON[:1])

    def count(self, query: Query) -> Call:
        return self._post("get_documents_count", {**self._token, "query": query})

    def search(self, search: Search, offset: int, count: int) -> Call:
        query, wants = search.query, search.wants
        body: dict[str, object] = {**query} if self._documented else {**self._token, "query": query}
        body["since_num"], body["count"] = offset, count
        # With an ordinary token, the mere presence of a superuser's key is refused, so none is ever sent as false.
        if wants.abstract or wants.full_text:
            body["include_fulltext"] = True
        if wants.all_sentences and not self._documented:
            body["include_all_sentences"] = True
        if wants.matched_sentences and not self._documented and query["type"] == "sentence":
            body["include_match_sentences"] = True
        return self._post("search_documents", body, wants.full_text)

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
