"""Records by their keys, from whichever of the two servers has them."""

import asyncio
from collections.abc import Mapping, Sequence

from florilegium.adapters.cantusdb.replies import Chants
from florilegium.adapters.cantusdb.services import Database, Index
from florilegium.model.chants.records import Chant, Feast, Genre, Kind, Manuscript, Office, Resource, Term
from florilegium.model.errors import Unsupported

_FOREIGN = ("http://", "https://")  # the key of another database's manuscript is its address


class Catalogue:
    def __init__(self, database: Database, index: Index | None) -> None:
        self.database = database
        self.index = index

    async def get(self, kind: Kind, ids: Sequence[str]) -> Mapping[str, Resource]:
        found: Sequence[Resource | None]
        if kind is Chant:
            found = await asyncio.gather(*map(self._chant, ids))
        elif kind is Manuscript:
            found = await asyncio.gather(*map(self.database.manuscript, ids))
        else:
            known = {key: term for term in await self.terms(kind) for key in (term.source_id, term.key)}
            found = [known.get(key) for key in ids]
        return {key: record for key, record in zip(ids, found, strict=True) if record}

    async def terms(self, kind: Kind) -> Sequence[Term]:
        if kind is Feast:
            return await self.index.feasts() if self.index else ()
        if kind in (Genre, Office):
            return await self.database.terms(kind)
        raise Unsupported(f"Cantus Database's routes have no list of the type {kind.__name__}.")

    async def inventory(self, manuscript: str) -> Chants:
        if manuscript.lower().startswith(_FOREIGN):
            raise Unsupported("This manuscript is in another database, whose inventory Cantus Index does not give.")
        return await self.database.inventory(manuscript)

    async def _chant(self, key: str) -> Chant | None:
        cantus_id, _, link = key.rpartition(" ")
        if not (cantus_id and link.lower().startswith(_FOREIGN) and self.index):
            return await self.database.chant(key)
        others = await self.index.concordances(cantus_id) or Chants()
        return next((chant for chant in others.found if chant.key == key), None)
