"""The calls that the thesaurus routes take."""

from collections.abc import Sequence
from functools import lru_cache

from florilegium.adapters.http import Call, segment
from florilegium.model.thesaurus import TermMatch

MAX_COUNT = 200

_ROUTES = {TermMatch.BEGINS_WITH: "beginswith", TermMatch.CONTAINS: "contains"}


class Calls:
    def __init__(self, token: str | None, prefix: str = "") -> None:
        self._routes = f"{prefix}/thesaurus"
        authorization = (("Authorization", f"Bearer {token}"),) if token else ()
        self._headers = (("Accept", "application/xml, text/xml"), *authorization)
        # In a walk over cached entries, building the call is the larger half of the cost.
        self.term = lru_cache(2048)(self._term)

    def discovery(self, databases: Sequence[str]) -> Call:
        return self._call("fordatabases", f"fordatabases/{','.join(map(segment, databases))}")

    def _term(self, thesaurus: str, term: str) -> Call:
        return self._call("term", f"{segment(thesaurus)}/term/{segment(term)}")

    def search(self, thesaurus: str, text: str, match: TermMatch, offset: int, count: int) -> Call:
        # `count` is always sent: the page and the server disagree on its default.
        params = (("offset", str(offset)), ("count", str(min(count, MAX_COUNT))))
        return self._call(_ROUTES[match], f"{segment(thesaurus)}/{_ROUTES[match]}/{segment(text)}", params)

    def _call(self, operation: str, path: str, params: tuple[tuple[str, str], ...] = ()) -> Call:
        return Call(
            operation=operation, path=f"{self._routes}/{path}", params=params, headers=self._headers, accept=(400, 404)
        )
