"""The calls to Cantus Database and Cantus Index. No route pages its chants or takes several ids."""

from functools import partial

from florilegium.adapters.base import Client
from florilegium.adapters.cantusdb import replies
from florilegium.adapters.cantusdb.replies import ChantRows
from florilegium.adapters.cantusdb.rows import NUMBER, Row, has_node
from florilegium.adapters.cantusdb.settings import CantusDbSettings
from florilegium.adapters.http import Call, Params, Upstream, segment
from florilegium.model.chants.records import Genre, Kind, Manuscript, Term
from florilegium.model.errors import Unsupported

_JSON = (("Accept", "application/json"),)  # the same addresses serve HTML
_LIST_PAGE, _LIST_PAGES = 100, 10


class CantusDbClient(Client[CantusDbSettings]):
    """The calls to Cantus Database, with a method for each route. `index` makes those to Cantus Index."""

    def __init__(self, settings: CantusDbSettings, upstream: Upstream) -> None:
        super().__init__(settings, upstream)
        self.root, url = settings.url.rstrip("/"), settings.index_url
        self.index = CantusIndexClient(settings, upstream.second_server("index", url)) if url else None
        if self.index:
            self.index.name = self.name  # its chants belong to this source

    async def manuscript_numbers(self, *, cache: bool = True) -> tuple[str, ...]:
        """The numbers of the published manuscripts in the main segment."""
        call = Call(operation="manuscripts", path="/json-sources/", cache=cache)
        return await self.upstream.fetch(call, replies.parse_numbers)

    async def node(self, key: str) -> Row | None:
        """The stored columns of whatever has this number. They are empty where the route cannot tell."""
        if not has_node(key):
            return {}
        call = Call(operation="node", path=f"/json-node/{key}", accept=(404,))
        try:
            return await self.upstream.fetch(call, replies.parse_node)
        except replies.HtmlReply:
            return {}

    async def page(self, kind: str, key: str, *, as_json: bool = True) -> Row | None:
        """What the page of a chant, source or feast shows. The 2024 revision sends HTML whatever is asked for."""
        if not NUMBER.fullmatch(key):
            return None
        # A page can fail on one odd record, which says nothing of the server.
        headers = _JSON if as_json else ()
        call = Call(operation=kind, path=f"/{kind}/{key}", headers=headers, accept=(403, 404), retry_500=False)
        return await self.upstream.fetch(call, partial(replies.parse_page, kind=kind))

    async def inventory(self, book: Manuscript) -> ChantRows:
        call = Call(operation="inventory", path=f"/source/{book.key}/csv/", variant=book)
        return await self.upstream.fetch(call, partial(replies.parse_inventory, book=book, root=self.root))

    async def concordances(self, cantus_id: str) -> ChantRows:
        call = Call(operation="concordances", path=f"/json-cid/{_segment(cantus_id)}")
        return await self.fetch(call, replies.parse_concordances, self.root)

    async def melody_search(self, params: Params) -> ChantRows:
        call = Call(operation="melodies", path="/ajax/melody-search/", params=params)
        return await self.fetch(call, replies.parse_brief, "results", self.root)

    async def search_bar(self, start: str) -> ChantRows:
        """The first seven chants whose incipit starts so, or whose Cantus ID does if `start` has a digit."""
        call = Call(operation="openings", path=f"/ajax/search-bar/{_segment(start)}")
        return await self.fetch(call, replies.parse_brief, "chants", self.root)

    async def terms(self, kind: Kind) -> list[Term]:
        """Genres or offices. The 2024 revision pages these lists, and later ones ignore `page`."""
        name = "genres" if kind is Genre else "services"
        found: dict[str, Term] = {}
        for page in range(1, _LIST_PAGES + 1):
            later = (("page", str(page)),) if page > 1 else ()
            call = Call(operation=name, path=f"/{name}/", params=later, headers=_JSON, accept=(404,) if later else ())
            terms = await self.fetch(call, replies.parse_terms, name)
            fresh = {term.key: term for term in terms if term.key not in found}
            found |= fresh
            if len(terms) != _LIST_PAGE or not fresh:
                break
        return list(found.values())


class CantusIndexClient(Client[CantusDbSettings]):
    """The calls to Cantus Index, with a method for each route."""

    async def concordances(self, cantus_id: str) -> ChantRows | None:
        call = Call(operation="concordances", path=f"/json-cid/{segment(cantus_id)}", accept=(500,))
        return await self.fetch(call, replies.parse_foreign, cantus_id)

    async def texts(self, words: str) -> ChantRows:
        call = Call(operation="texts", path=f"/json-text/{'+'.join(map(segment, words.split()))}")
        return await self.fetch(call, replies.parse_texts)

    async def feasts(self) -> tuple[Term, ...]:
        return await self.fetch(Call(operation="feasts", path="/json-feasts"), replies.parse_feasts)


def _segment(value: str) -> str:
    if "/" in value:  # the server decodes a path before it routes it
        raise Unsupported("Cantus Database cannot be asked for a Cantus ID that holds a slash.")
    return segment(value)
