"""Cantus Database and Cantus Index as one source of chants."""

from collections import Counter
from collections.abc import Mapping, Sequence

from msgspec import structs

from florilegium.adapters.cantusdb.catalogue import Catalogue
from florilegium.adapters.cantusdb.check import check_routes
from florilegium.adapters.cantusdb.client import DatabaseClient, IndexClient
from florilegium.adapters.cantusdb.lists import searched
from florilegium.adapters.cantusdb.records import manuscript_reference
from florilegium.adapters.cantusdb.search import BY_INDEX, NEEDS_A_ROUTE, WITHOUT_INDEX, ChantSearch
from florilegium.model.chants import clauses as c
from florilegium.model.chants.records import Chant, Feast, Folio, Genre, Kind, Manuscript, Office, Resource
from florilegium.model.chants.source import Abilities, Found, Order, Search
from florilegium.model.errors import Unsupported

_MANUSCRIPTS = "The manuscripts of the main segment are listed in order of number, and cannot be searched but by id."
_ABSENT = (
    "A manuscript has no century, notation, segment, status or people, and a chant no proofreader. From number "
    "1,000,000 on, a chant also has no CAO concordances or proofreading flags."
)
_WITHOUT_LOOK_UP = frozenset({"id", "source", "source_id"})


class CantusDb:
    """A source of chants that asks Cantus Database, and Cantus Index if there is one."""

    def __init__(self, database: DatabaseClient, index: IndexClient | None, lookup_limit: int) -> None:
        self.abilities = Abilities(
            kinds=frozenset({Chant, Manuscript, Genre, Office, *([Feast] if index else [])}),
            across_types=False,
            limitations=(NEEDS_A_ROUTE, BY_INDEX if index else WITHOUT_INDEX, _MANUSCRIPTS, _ABSENT),
        )
        self._catalogue = Catalogue(database, index)
        self._limit = lookup_limit

    async def check(self) -> str:
        return await check_routes(self._catalogue)

    async def search(self, search: Search) -> Found:
        if search.kind is Chant:
            return await ChantSearch(self._catalogue, self._limit).run(search)
        if search.kind is Manuscript:
            return await self._manuscripts(search)
        if search.kind is None:
            raise Unsupported("Cantus Database cannot search all types at once.")
        return searched(await self._catalogue.terms(search.kind), search)

    async def get(self, kind: Kind, ids: Sequence[str]) -> Mapping[str, Resource]:
        return await self._catalogue.get(kind, ids)

    async def folios(self, manuscript: str) -> Sequence[Folio]:
        counts = Counter(chant.folio for chant in (await self._catalogue.inventory(manuscript)).found if chant.folio)
        return [Folio(name, count) for name, count in sorted(counts.items())]

    async def _manuscripts(self, search: Search) -> Found:
        """The list holds only numbers, so each manuscript on the page is looked up."""
        if any(not isinstance(leaf, c.Linked) or leaf.field != "id" for leaf in c.leaves(search.clause)):
            raise Unsupported(_MANUSCRIPTS)
        database = self._catalogue.database
        books = [manuscript_reference(key, None, database.name) for key in await database.manuscript_numbers()]
        order = tuple(key for key in search.order[:1] if key.field == "key") or (Order("key"),)
        found = searched(books, structs.replace(search, order=order))
        page = found.records
        if search.fields is None or not search.fields <= _WITHOUT_LOOK_UP:
            if len(page) > self._limit:
                raise Unsupported(f"Each manuscript takes a look-up. Ask for at most {self._limit} (lookup_limit).")
            whole = await self.get(Manuscript, [book.key for book in page])
            page = [whole.get(book.key, book) for book in page]
        return Found(page, found.more, found.total, warnings=() if search.order[:1] == order else (_MANUSCRIPTS,))
