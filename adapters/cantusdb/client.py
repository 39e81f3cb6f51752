"""The calls to Cantus Database and Cantus Index. No route pages its chants or takes several ids."""

from functools import partial

from florilegium.adapters.cantusdb import replies
from florilegium.adapters.cantusdb.records import NUMBER, Row, has_node
from florilegium.adapters.cantusdb.replies import Chants
from florilegium.adapters.http import Call, Upstream, segment
from florilegium.model.chants.records import Genre, Kind, Manuscript, Term
from florilegium.model.errors import Unsupported

_JSON = (("Accept", "application/json"),)  # the same addresses serve HTML
_LIST_PAGE, _LIST_PAGES = 100, 10


class DatabaseClient:
    """Cantus Database's routes, with a method for each."""

    def __init__(self, upstream: Upstream, url: str) -> None:
        self.name = upstream.name
        self.root = url.rstrip("/")
        self._upstream = upstream

    async def manuscript_numbers(self, *, cache: bool = True) -> tuple[str, ...]:
        """The numbers of the published manuscripts in the main segment."""
        call = Call(operation="manuscripts", path="/json-sources/", cache=cache)
        return await self._upstream.fetch(call, replies.parse_numbers)

    async def node(self, key: str) -> Row | None:
        """The stored columns of whatever has this number. They are empty where the route cannot tell."""
        if not has_node(key):
            return {}
        call = Call(operation="node", path=f"/json-node/{key}", accept=(404,))
        try:
            return await self._upstream.fetch(call, replies.parse_node)
        except replies.WebPage:
            return {}

    async def page(self, kind: str, key: str, *, as_json: bool = True) -> Row | None:
        """What the page of a chant, source or feast shows. The 2024 revision sends HTML whatever is asked for."""
        if not NUMBER.fullmatch(key):
            return None
        # A page can fail on one odd record, which says nothing of the server.
        headers = _JSON if as_json else ()
        call = Call(operation=kind, path=f"/{kind}/{key}", headers=headers, accept=(403, 404), retry_500=False)
        return await self._upstream.fetch(call, partial(replies.parse_page, kind=kind))

    async def inventory(self, book: Manuscript) -> Chants:
        call = Call(operation="inventory", path=f"/source/{book.key}/csv/", variant=book)
        return await self._upstream.fetch(call, partial(replies.parse_inventory, book=book, root=self.root))

    async def concordances(self, cantus_id: str) -> Chants:
        call = Call(operation="concordances", path=f"/json-cid/{_segment(cantus_id)}")
        return await self._upstream.fetch(call, partial(replies.parse_concordances, source=self.name, root=self.root))

    async def melody_search(self, params: tuple[tuple[str, str], ...]) -> Chants:
        return await self._brief(Call(operation="melodies", path="/ajax/melody-search/", params=params), "results")

    async def search_bar(self, start: str) -> Chants:
        """The first seven chants whose incipit starts so, or whose Cantus ID does if `start` has a digit."""
        return await self._brief(Call(operation="openings", path=f"/ajax/search-bar/{_segment(start)}"), "chants")

    async def terms(self, kind: Kind) -> list[Term]:
        """Genres or offices. The 2024 revision pages these lists, and later ones ignore `page`."""
        name = "genres" if kind is Genre else "services"
        found: dict[str, Term] = {}
        for page in range(1, _LIST_PAGES + 1):
            later = (("page", str(page)),) if page > 1 else ()
            call = Call(operation=name, path=f"/{name}/", params=later, headers=_JSON, accept=(404,) if later else ())
            terms = await self._upstream.fetch(call, partial(replies.parse_terms, under=name, source=self.name))
            fresh = {term.key: term for term in terms if term.key not in found}
            found |= fresh
            if len(terms) != _LIST_PAGE or not fresh:
                break
        return list(found.values())

    async def _brief(self, call: Call, under: str) -> Chants:
        parse = partial(replies.parse_brief, under=under, source=self.name, root=self.root)
        return await self._upstream.fetch(call, parse)


class IndexClient:
    """Cantus Index's routes, with a method for each."""

    def __init__(self, upstream: Upstream, source: str) -> None:
        self._upstream = upstream
        self._source = source

    async def concordances(self, cantus_id: str) -> Chants | None:
        call = Call(operation="concordances", path=f"/json-cid/{segment(cantus_id)}", accept=(500,))
        return await self._upstream.fetch(
            call, partial(replies.parse_foreign, cantus_id=cantus_id, source=self._source)
        )

    async def texts(self, words: str) -> Chants:
        call = Call(operation="texts", path=f"/json-text/{'+'.join(map(segment, words.split()))}")
        return await self._upstream.fetch(call, partial(replies.parse_texts, source=self._source))

    async def feasts(self) -> tuple[Term, ...]:
        call = Call(operation="feasts", path="/json-feasts")
        return await self._upstream.fetch(call, partial(replies.parse_feasts, source=self._source))


def _segment(value: str) -> str:
    if "/" in value:  # the server decodes a path before it routes it
        raise Unsupported("Cantus Database cannot be asked for a Cantus ID that holds a slash.")
    return segment(value)
