"""A query's references to feasts, genres, offices and manuscripts, turned into the keys that chants hold."""

import asyncio
from collections.abc import Sequence
from types import SimpleNamespace
from typing import cast

from msgspec import structs

from florilegium.adapters.cantusdb.lists import search_records
from florilegium.adapters.cantusdb.lookups import Lookups
from florilegium.adapters.cantusdb.query import feast_word
from florilegium.model.chants import clauses as c
from florilegium.model.chants.fields import REFERENCES
from florilegium.model.chants.names import with_ids
from florilegium.model.chants.records import Chant, Feast, Manuscript, Resource, Term
from florilegium.model.chants.source import ChantHits, ChantRequest, ChantSource
from florilegium.model.errors import SourceError, Unsupported
from florilegium.model.text import words

_NO_FEAST_LIST = (
    "Without Cantus Index's list of feasts, the name is compared only with the feast names of the chants that were "
    "fetched. None is exactly that name, so all that hold its words count."
)


async def with_listed_keys(clause: c.Clause, lookups: Lookups, warnings: list[str]) -> c.Clause:
    """Resolve the numbers and names that need no candidates, so that the server can narrow by them."""
    changed: dict[c.Leaf, c.Clause] = {}
    for leaf in c.leaves(clause):
        if isinstance(leaf, c.Linked) and leaf.field == "feast":
            names = await asyncio.gather(*map(lookups.feast_name, leaf.ids))
            changed[leaf] = c.any_of(c.Linked("feast", (name,)) for name in names if name)
        elif isinstance(leaf, c.Linked) and leaf.field in ("genre", "office") and any(map(str.isdecimal, leaf.ids)):
            found = await lookups.get(REFERENCES[leaf.field], leaf.ids)
            changed[leaf] = c.Linked(leaf.field, tuple(term.key for term in found.values()))
        elif isinstance(leaf, c.Named) and leaf.field in ("genre", "office"):
            changed[leaf] = await _among(await lookups.terms(REFERENCES[leaf.field]), leaf, warnings)
        elif word := feast_word(leaf):
            # A feast that is asked for by its description cannot be sought by that word.
            linked = await _among(await _feasts(lookups), leaf, [])
            if isinstance(linked, c.Linked) and not all(word.lower() in key.lower() for key in linked.ids):
                changed[leaf] = linked
    return c.rewritten(clause, lambda leaf: changed.get(leaf, leaf))


async def with_candidates_keys(
    clause: c.Clause, chants: Sequence[Chant], lookups: Lookups, limit: int, warnings: list[str]
) -> c.Clause:
    """Resolve the names of feasts and manuscripts, of which the Database has no list, among the candidates."""
    changed: dict[c.Leaf, c.Clause] = {}
    for leaf in c.leaves(clause):
        if not isinstance(leaf, c.Named):
            continue
        known: dict[str, Resource] = {each.key: each for chant in chants if (each := getattr(chant, leaf.field))}
        name = leaf.name.text if isinstance(leaf.name, c.Words) else None
        if leaf.field == "feast":
            listed = await _feasts(lookups)
            known |= {feast.key: feast for feast in listed}
            changed[leaf] = await _among(list(known.values()), leaf, warnings if listed else [])
            if name and not listed and words(name) not in map(words, known):
                warnings.append(_NO_FEAST_LIST)
            continue
        books = [book for book in known.values() if isinstance(book, Manuscript)]
        if not name or all(words(book.siglum or "") != words(name) for book in books):
            untitled = [book.key for book in books if book.held is not None]
            if len(untitled) > limit:
                raise Unsupported(
                    f"Comparing the titles of {len(untitled)} manuscripts takes a look-up each, and {limit} are "
                    "allowed (lookup_limit). Give the manuscript's id or its whole siglum."
                )
            known |= await lookups.get(Manuscript, untitled)
        changed[leaf] = await _among(list(known.values()), leaf, [])
        if books and changed[leaf] == c.NOTHING:
            warnings.append("None of the chants that match the rest of the query is in a source with that name.")
    return c.rewritten(clause, lambda leaf: changed.get(leaf, leaf))


async def _feasts(lookups: Lookups) -> Sequence[Term]:
    try:
        return await lookups.terms(Feast)
    except SourceError:  # they come from the Index, which the chants do not need
        return ()


async def _among(records: Sequence[Resource], leaf: c.Leaf, warnings: list[str]) -> c.Clause:
    async def search(request: ChantRequest) -> ChantHits:
        return search_records(records, structs.replace(request, size=len(records)))

    return await with_ids(leaf, cast(ChantSource, SimpleNamespace(search=search)), warnings)
