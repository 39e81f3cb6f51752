"""Records by their keys, each put together from the routes that hold its parts."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress

from msgspec import structs

from florilegium.adapters.cantusdb import rows
from florilegium.adapters.cantusdb.client import CantusDbClient
from florilegium.adapters.cantusdb.replies import ChantRows, HtmlReply
from florilegium.adapters.cantusdb.rows import AVAILABLE, IN_CONCORDANCES, IN_INVENTORY, NUMBER, Row, merged, missing
from florilegium.adapters.values import text
from florilegium.model.chants.fields import FIELDS
from florilegium.model.chants.records import Chant, Feast, Genre, Kind, Manuscript, Office, Resource, Term
from florilegium.model.errors import Unsupported

_FOREIGN = ("http://", "https://")  # the key of another database's manuscript is its address


class Lookups:
    """Look-ups of chants, manuscripts and terms. They take the same steps on every revision of the server."""

    def __init__(self, database: CantusDbClient) -> None:
        self.database, self.index = database, database.index
        self._origin = (database.name, database.root)

    async def get(self, kind: Kind, ids: Sequence[str]) -> Mapping[str, Resource]:
        found: Sequence[Resource | None]
        if kind is Chant:
            found = [chant and _as_looked_up(chant) for chant in await asyncio.gather(*map(self.chant, ids))]
        elif kind is Manuscript:
            found = await asyncio.gather(*map(self.manuscript, ids))
        else:
            known = {key: term for term in await self.terms(kind) for key in (term.source_id, term.key)}
            if kind is Feast:
                return await self._feasts(ids, known)
            found = [known.get(key) for key in ids]
        return {key: record for key, record in zip(ids, found, strict=True) if record}

    async def terms(self, kind: Kind) -> Sequence[Term]:
        if kind is Feast:
            return await self.index.feasts() if self.index else ()
        if kind in (Genre, Office):
            return await self.database.terms(kind)
        raise Unsupported(f"Cantus Database's routes have no list of the type {kind.__name__}.")

    async def feast_name(self, key: str) -> str | None:
        """The name of a feast that is given by its name or its number. Only the feast's page links the two."""
        if not key.isdecimal():
            return key
        if (page := await self.database.page("feast", key)) == {}:
            raise Unsupported("Cantus Database's page does not say which feast has this number. Give its name.")
        return text(page, "name")

    async def manuscript(self, key: str) -> Manuscript | None:
        page, node = await asyncio.gather(self.database.page("source", key), self.database.node(key))
        node = node if node and "shelfmark" in node else {}  # `json-node` serves whatever has that number
        if page is None and not node:
            return None
        row = {**(page or {}), **node}
        if not row:
            raise HtmlReply
        if "summary" not in row:  # the page's JSON holds less than its HTML
            row = {**(await self.database.page("source", key, as_json=False) or {}), **row}
        return rows.manuscript(key, row, *self._origin)

    async def inventory(self, key: str) -> ChantRows:
        if key.lower().startswith(_FOREIGN):
            raise Unsupported("This manuscript is in another database, whose inventory Cantus Index does not give.")
        try:
            book = await self.manuscript(key)
        except HtmlReply:
            book = rows.manuscript_reference(key, None, self.database.name)
        if book is None:
            return ChantRows()
        chants = await self.database.inventory(book)
        # A book holds either chants or sequences, and its CSV does not say which.
        first = chants.found[0].key if chants.found else None
        if first and await self._is_sequence(first, key, await self.database.node(first)):
            found = tuple(rows.as_sequence(each, key, self.database.root) for each in chants.found)
            return structs.replace(chants, found=found)
        return chants

    async def chant(self, key: str, needed: frozenset[str] = AVAILABLE) -> Chant | None:
        cantus_id, _, link = key.rpartition(" ")
        if cantus_id and link.lower().startswith(_FOREIGN):
            return _with_key(key, await self.index.concordances(cantus_id)) if self.index else None
        book, _, number = key.rpartition("/")
        if not NUMBER.fullmatch(number):
            return None
        if book:
            return _with_key(key, await self.inventory(book)) if NUMBER.fullmatch(book) else None
        chant = await self.completed(rows.chant(key, {}, *self._origin), needed | {"manuscript"})
        if chant and not chant.manuscript:
            raise HtmlReply
        return chant

    async def completed(self, chant: Chant, needed: frozenset[str]) -> Chant | None:
        """The chant with as many of the `needed` attributes as any route has. None if it does not exist."""
        row = await self.database.node(chant.key)
        if row is None or (row and "c_sequence" not in row):
            return None
        if not row and not chant.manuscript and (row := await self.database.page("chant", chant.key)) is None:
            return None
        chant = merged(chant, rows.stored_chant(chant.key, row, *self._origin))
        if row and chant.manuscript and await self._is_sequence(chant.key, chant.manuscript.key, row):
            chant = rows.as_sequence(chant, chant.manuscript.key, self.database.root)
        # A text's concordances cost the server far less than a book's inventory.
        wanted = missing(chant, needed & IN_INVENTORY)
        if wanted and wanted <= IN_CONCORDANCES and chant.cantus_id:
            with suppress(HtmlReply, Unsupported):
                chant = merged(chant, _with_key(chant.key, await self.database.concordances(chant.cantus_id)) or chant)
        if missing(chant, needed & IN_INVENTORY) and chant.manuscript:
            chant = merged(chant, _with_key(chant.key, await self.inventory(chant.manuscript.key)) or chant)
        if "notes" in missing(chant, needed) and (row := await self.database.page("chant", chant.key, as_json=False)):
            chant = merged(chant, rows.chant(chant.key, {"notes": text(row, "indexing_notes")}, *self._origin))
        return chant

    async def _is_sequence(self, key: str, book: str, row: Row | None) -> bool:
        """Whether an entry of a book is a sequence: one that has no chant's page, or shares it with another's."""
        if row and row.get("c_sequence") is not None:
            return False
        page = await self.database.page("chant", key)
        return page is None or text(page, "source_id") not in (None, book)

    async def _feasts(self, ids: Sequence[str], known: Mapping[str, Term]) -> dict[str, Term]:
        found = {}
        for key, name in zip(ids, await asyncio.gather(*map(self.feast_name, ids)), strict=True):
            if name and name in known:
                found[key] = known[name]
            elif name and name != key:
                found[key] = Feast(source=self.database.name, key=name, name=name)
        return found


def _as_looked_up(chant: Chant) -> Chant:
    """The chant as a whole record, which lacks only those fields that other chants have and no route told."""
    unknown = missing(chant, AVAILABLE)
    return structs.replace(chant, held=frozenset(FIELDS[Chant]) - unknown if unknown else None)


def _with_key(key: str, chants: ChantRows | None) -> Chant | None:
    return next((chant for chant in chants.found if chant.key == key), None) if chants else None
