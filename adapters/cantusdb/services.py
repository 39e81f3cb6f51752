"""The routes of Cantus Database and Cantus Index. None of them pages its chants or takes several ids."""

import asyncio
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from msgspec import structs

from florilegium.adapters.cantusdb import records, replies
from florilegium.adapters.cantusdb.records import NODE_ONLY, NUMBER, OFFERED
from florilegium.adapters.cantusdb.replies import Chants
from florilegium.adapters.http import Call, Upstream, segment
from florilegium.adapters.values import text
from florilegium.model.chants.clauses import Melody
from florilegium.model.chants.records import Chant, Genre, Kind, Manuscript, Term
from florilegium.model.errors import Unsupported

_JSON = (("Accept", "application/json"),)  # the same addresses serve HTML
_FIRST_NEW_NUMBER = 1_000_000  # from here on, types share numbers, and `json-node` serves none
_LIST_PAGE, _LIST_PAGES = 100, 10
_INCIPIT_WORDS = 5
_REPEATED = re.compile(r"(.)\1+")


class Database:
    def __init__(self, upstream: Upstream, url: str) -> None:
        self.name = upstream.name
        self._upstream = upstream
        self._root = url.rstrip("/")

    async def numbers(self, *, cache: bool = True) -> tuple[str, ...]:
        """Of the published manuscripts."""
        call = Call(operation="manuscripts", path="/json-sources/", cache=cache)
        return await self._upstream.fetch(call, replies.parse_numbers)

    async def manuscript(self, key: str) -> Manuscript | None:
        book, node = await asyncio.gather(self._heading(key), self._node(key))
        # `json-node` serves whatever has that number.
        notes: dict[str, Any] = records.manuscript_notes(node) if node and "shelfmark" in node else {}
        return None if book is None else structs.replace(book, held=None, **notes)

    async def inventory(self, key: str) -> Chants:
        if (book := await self._heading(key)) is None:
            return Chants()
        call = Call(operation="inventory", path=f"/source/{key}/csv/", variant=book)
        return await self._upstream.fetch(call, partial(replies.parse_inventory, book=book, root=self._root))

    async def chant(self, key: str, known: Chant | None = None, needed: frozenset[str] = OFFERED) -> Chant | None:
        """With at least the `needed` attributes. What is `known` of it already saves calls."""
        found = {name: getattr(known, name) for name in known.held or ()} if known else {}
        with_node = any(name in needed and name not in found for name in NODE_ONLY)
        row, node = await asyncio.gather(self._page("chant", key), self._node(key if with_node else ""))
        if row is None:
            return None
        found = records.attributes(dict(row), self.name) | found
        if with_node:
            # The Database itself makes an incipit of the first words of the text.
            opening = " ".join((found.get("full_text") or "").split()[:_INCIPIT_WORDS])
            columns = {name: node.get(name) for name in NODE_ONLY} if node and "c_sequence" in node else {}
            found = records.attributes(dict.fromkeys(NODE_ONLY) | {"incipit": opening} | columns, self.name) | found
        number = text(row, "source_id") or ""
        if "siglum" not in found:
            book = await self._heading(number)
            found |= {"manuscript": book, "siglum": book and book.siglum}
        elif "manuscript" not in found:
            found["manuscript"] = records.manuscript_named(number, found["siglum"], self.name) if number else None
        return records.chant(key, dict.fromkeys(needed & OFFERED) | found, self.name, self._root)

    async def concordances(self, cantus_id: str) -> Chants:
        if "/" in cantus_id:
            raise Unsupported("Cantus Database cannot be asked for a Cantus ID that holds a slash.")
        call = Call(operation="concordances", path=f"/json-cid/{segment(cantus_id)}")
        return await self._upstream.fetch(call, partial(replies.parse_concordances, source=self.name, root=self._root))

    async def melodies(self, melody: Melody) -> Chants:
        """A superset: its index holds each melody without repeated notes."""
        notes = _REPEATED.sub(r"\1", melody.notes)
        if len(notes) < 2:
            raise Unsupported("Cantus Database ignores repeated notes, so a melody needs two different ones.")
        flags = {"anywhere": not melody.at_start, "transpose": melody.transposed}
        params = (("notes", notes), *((name, str(flag).lower()) for name, flag in flags.items()))
        return await self._brief(Call(operation="melodies", path="/ajax/melody-search/", params=params), "results")

    async def openings(self, words: str) -> Chants:
        """The first seven chants whose incipit starts so."""
        return await self._brief(Call(operation="openings", path=f"/ajax/search-bar/{segment(words)}"), "chants")

    async def terms(self, kind: Kind) -> list[Term]:
        """Genres or offices. Some releases page these lists, and others ignore `page`."""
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
        parse = partial(replies.parse_brief, under=under, source=self.name, root=self._root)
        return await self._upstream.fetch(call, parse)

    async def _heading(self, key: str) -> Manuscript | None:
        row = await self._page("source", key)
        return None if row is None else records.manuscript(key, row, self.name, self._root)

    async def _page(self, kind: str, key: str) -> Mapping[str, Any] | None:
        if not NUMBER.fullmatch(key):
            return None
        call = Call(operation=kind, path=f"/{kind}/{key}", headers=_JSON, accept=(403, 404))
        return await self._upstream.fetch(call, partial(replies.parse_row, under=(kind,)))

    async def _node(self, key: str) -> Mapping[str, Any] | None:
        if not NUMBER.fullmatch(key) or int(key) >= _FIRST_NEW_NUMBER:
            return None
        call = Call(operation="node", path=f"/json-node/{key}", accept=(404,))
        return await self._upstream.fetch(call, partial(replies.parse_row, under=()))


class Index:
    def __init__(self, upstream: Upstream, source: str) -> None:
        self._upstream = upstream
        self._source = source

    async def concordances(self, cantus_id: str) -> Chants | None:
        call = Call(operation="concordances", path=f"/json-cid/{segment(cantus_id)}", accept=(500,))
        return await self._upstream.fetch(
            call, partial(replies.parse_foreign, cantus_id=cantus_id, source=self._source)
        )

    async def texts(self, words: str) -> tuple[Chant, ...]:
        call = Call(operation="texts", path=f"/json-text/{'+'.join(map(segment, words.split()))}")
        return await self._upstream.fetch(call, partial(replies.parse_texts, source=self._source))

    async def feasts(self) -> tuple[Term, ...]:
        call = Call(operation="feasts", path="/json-feasts")
        return await self._upstream.fetch(call, partial(replies.parse_feasts, source=self._source))
