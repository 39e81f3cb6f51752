"""One search for chants: fetching candidates, checking them, and filling in the page."""

import asyncio
from collections.abc import Sequence
from typing import cast

from msgspec import structs

from florilegium.adapters.cantusdb.catalogue import Catalogue
from florilegium.adapters.cantusdb.leads import Lead, Way, leads
from florilegium.adapters.cantusdb.lists import in_order, searched
from florilegium.adapters.cantusdb.records import OFFERED
from florilegium.adapters.cantusdb.replies import Chants
from florilegium.model.chants import ChantSource
from florilegium.model.chants import clauses as c
from florilegium.model.chants.checking import matches
from florilegium.model.chants.fields import REFERENCES
from florilegium.model.chants.names import with_ids
from florilegium.model.chants.records import Chant, Feast, Genre, Manuscript, Office, Resource
from florilegium.model.chants.source import Found, Search
from florilegium.model.errors import SourceError, Unsupported

NEEDS_A_LEAD = "A search for chants needs a manuscript's id, a Cantus ID, a melody or some words of the text."
BY_INDEX = (
    "Words are sought in Cantus Index's standard texts, which gives those that start with them, and others only if "
    "these are under 50. Chants may be missing, unless the search names a manuscript or a Cantus ID."
)
BY_OPENING = "Without Cantus Index (`index_url`), words find only the first 7 chants whose incipit starts with them."

_TEXTS_AT_ONCE = 4


class ChantSearch:
    def __init__(self, catalogue: Catalogue, limit: int) -> None:
        self._catalogue = catalogue
        self._database, self._index = catalogue.database, catalogue.index
        self._limit = limit
        self._warnings: list[str] = []
        self._whole = True

    async def run(self, search: Search) -> Found:
        clause = c.without_boosts(search.clause, self._warnings)
        if (given := leads(clause)) is None:
            raise Unsupported(f"{NEEDS_A_LEAD} Cantus Database has no general search in JSON.")
        if len(given) > self._limit:
            raise Unsupported(f"The query needs more than {self._limit} look-ups (lookup_limit). Split it.")
        if absent := sorted(_reads(clause) - OFFERED - {"id", "type", "database"}):
            raise Unsupported(f"Cantus Database's routes do not tell a chant's `{absent[0]}`.")
        clause = await self._keyed(clause)
        pending = list(
            dict.fromkeys(each for found in await asyncio.gather(*map(self._followed, given)) for each in found)
        )
        # One text may stand in hundreds of books, so no more texts are followed than the page needs.
        step = _TEXTS_AT_ONCE if not search.order and any(lead.way is Way.TEXT for lead in given) else len(pending)
        end = search.offset + search.size
        candidates: dict[str, Chant] = {}
        hits: list[Chant] = []
        told: list[str] = []
        while pending and len(hits) <= end:
            fetched = await asyncio.gather(*map(self._fetched, pending[:step]))
            del pending[:step]
            candidates |= {chant.key: chant for chants in fetched for chant in chants if chant.key not in candidates}
            told = []
            hits = await self._matching(list(candidates.values()), clause, search, told)
        page = await self._filled(in_order(hits, search.order)[search.offset : end], search.fields)
        if search.count and (pending or not self._whole):
            told.append("The total is unknown, since not every matching text was followed.")
        total = len(hits) if self._whole and not pending else None
        return Found(
            page, len(hits) > end, total, " OR ".join(map(str, given)), tuple(dict.fromkeys(self._warnings + told))
        )

    async def _keyed(self, clause: c.Clause) -> c.Clause:
        """Genres and offices may be given by number, but rows hold their names."""
        changed: dict[c.Leaf, c.Clause] = {}
        for leaf in c.leaves(clause):
            if isinstance(leaf, c.Linked) and leaf.field != "manuscript" and any(map(str.isdecimal, leaf.ids)):
                if leaf.field == "feast":
                    raise Unsupported("Cantus Database's routes do not number feasts. Give a feast's name.")
                if leaf.field in ("genre", "office"):
                    found = await self._catalogue.get(REFERENCES[leaf.field], leaf.ids)
                    changed[leaf] = c.Linked(leaf.field, tuple(term.key for term in found.values()))
        return c.rewritten(clause, lambda leaf: changed.get(leaf, leaf))

    async def _followed(self, lead: Lead) -> list[Lead]:
        """Words lead to the Cantus IDs of the texts that hold them."""
        if lead.way is not Way.TEXT:
            return [lead]
        self._warnings.append(BY_INDEX if self._index else BY_OPENING)
        if self._index is None:
            return [lead]
        found: list[Chant] = []
        # The Index matches a run of letters, so words that do not stand side by side are found by the longest.
        for text in dict.fromkeys((lead.value, max(lead.value.split(), key=len))):
            found = found or [each for each in await self._index.texts(text) if matches(lead.clause, each)]
        if len(found) > self._limit:
            self._whole = False
            self._warnings.append(f"Only {self._limit} (lookup_limit) of {len(found)} matching texts are followed.")
        return [Lead(Way.CANTUS_ID, each.key) for each in found[: self._limit]]

    async def _fetched(self, lead: Lead) -> Sequence[Chant]:
        database = self._database
        if lead.way is Way.CHANT:
            return [
                each for each in (await self._catalogue.get(Chant, [lead.value])).values() if isinstance(each, Chant)
            ]
        if lead.way is Way.CANTUS_ID:
            own, others = await asyncio.gather(database.concordances(lead.value), self._foreign(lead.value))
            return (*self._readable(own), *self._readable(others))
        if lead.way is Way.MANUSCRIPT:
            return self._readable(await self._catalogue.inventory(lead.value))
        if isinstance(lead.clause, c.Melody):
            return self._readable(await database.melodies(lead.clause))
        chants = await database.openings(lead.value)
        self._whole = False
        return self._readable(chants)

    async def _foreign(self, cantus_id: str) -> Chants:
        if self._index is None:
            return Chants()
        try:
            found = await self._index.concordances(cantus_id)
        except SourceError as error:
            self._warnings.append(f"Other databases' chants are missing, since Cantus Index failed. {error.message}")
            return Chants()
        if found is None:
            self._warnings.append(f"Cantus Index does not know the Cantus ID {cantus_id[:40]!r}, or has failed.")
        return found or Chants()

    def _readable(self, chants: Chants) -> Sequence[Chant]:
        if chants.unreadable:
            self._warnings.append(f"{chants.unreadable} of the source's records cannot be read and are left out.")
        return chants.found

    async def _matching(self, chants: list[Chant], clause: c.Clause, search: Search, told: list[str]) -> list[Chant]:
        """What the short rows can decide comes first, so that few of them need a look-up."""
        named = [part for part in c.conjuncts(clause) if any(isinstance(leaf, c.Named) for leaf in c.leaves(part))]
        plain = [(part, _reads(part)) for part in c.conjuncts(clause) if part not in named]
        if all(chant.held is None for chant in chants):
            plain = []
        chants = [each for each in chants if all(_lacks(each, reads) or matches(part, each) for part, reads in plain)]
        needed = _reads(clause) | {key.field for key in search.order}
        if (short := sum(_lacks(each, needed) for each in chants)) > self._limit:
            raise Unsupported(
                f"Checking or sorting {short} chants by this field takes a call each, and {self._limit} are allowed "
                "(lookup_limit). Name a manuscript's id, or narrow the query."
            )
        chants = await self._completed(chants, needed)
        if named:  # `with_ids` only searches its source
            clause = await with_ids(clause, cast(ChantSource, _Names(self._catalogue, chants)), told)
        return [chant for chant in chants if matches(clause, chant)]

    async def _filled(self, page: list[Chant], fields: frozenset[str] | None) -> list[Chant]:
        needed = OFFERED if fields is None else fields
        short = [chant for chant in page if _lacks(chant, needed)]
        if len(short) <= self._limit:
            return await self._completed(page, needed)
        lacking = sorted({name for chant in short for name in (needed & OFFERED) - (chant.held or OFFERED)})
        self._warnings.append(
            f"On a page of over {self._limit} chants (lookup_limit), these fields may be null though the source has "
            f"them: {', '.join(lacking)}."
        )
        return page

    async def _completed(self, chants: list[Chant], needed: frozenset[str]) -> list[Chant]:
        short = [chant for chant in chants if _lacks(chant, needed)]
        found = await asyncio.gather(*(self._database.chant(chant.key, chant, needed) for chant in short))
        by_key = {chant.key: chant for chant in found if chant}
        return [by_key.get(chant.key, chant) for chant in chants]


class _Names:
    """What a name in a query can stand for: the lists that there are, and whatever the candidates refer to."""

    def __init__(self, catalogue: Catalogue, chants: Sequence[Chant]) -> None:
        self._catalogue = catalogue
        self._chants = chants

    async def search(self, search: Search) -> Found:
        field = {Manuscript: "manuscript", Feast: "feast", Genre: "genre", Office: "office"}[search.kind or Chant]
        known: dict[str, Resource] = {each.key: each for chant in self._chants if (each := getattr(chant, field))}
        if search.kind is not Manuscript:
            try:
                known |= {term.key: term for term in await self._catalogue.terms(REFERENCES[field])}
            except SourceError:
                if search.kind is not Feast:  # feasts come from the Index, which the chants did not need
                    raise
        return searched(list(known.values()), structs.replace(search, size=len(known)))


def _reads(clause: c.Clause) -> frozenset[str]:
    return frozenset(
        name for leaf in c.leaves(clause) for name in ((leaf.field,) if leaf.field else ("incipit", "full_text"))
    )


def _lacks(chant: Chant, fields: frozenset[str]) -> bool:
    return chant.held is not None and not fields & OFFERED <= chant.held
