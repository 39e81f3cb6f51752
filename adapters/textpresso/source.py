"""Textpresso as a source of documents."""

import asyncio
from collections.abc import Sequence
from difflib import get_close_matches
from time import monotonic

from msgspec.structs import replace

from florilegium.adapters.http import Upstream
from florilegium.adapters.offsets import stretch
from florilegium.adapters.textpresso import accessions, paging, replies, words
from florilegium.adapters.textpresso.calls import Calls
from florilegium.adapters.textpresso.filters import MARKERS
from florilegium.adapters.textpresso.query import Query, Search, plan_search
from florilegium.adapters.textpresso.settings import TextpressoSettings
from florilegium.model.documents import Capabilities, Hits, Plan, SearchRequest, WantedParts
from florilegium.model.errors import SourceError, SourceRejected, Unsupported
from florilegium.model.query.tree import Identifier
from florilegium.model.records import Record

_COPIES = 50  # one paper can have a hit for each supplement and corpus
_MOST_NAMED = 5  # unknown names that get a warning each
_LONGEST_ACCESSION = 500
_REFUSAL_HOLDS = 3600.0  # seconds; a token can be promoted while the gateway runs
_ORDINARY = "Textpresso gives abstracts, full text and all sentences only to a superuser's token, so they are missing."


def _is_called(record: Record, name: str) -> bool:
    accession = record.textpresso.accession if record.textpresso else None
    return name == record.doi or accessions.holds(accession or "", name)


def _unknown_corpora(names: Sequence[str], known: Sequence[str]) -> list[str]:
    """A sentence for each name that the server lacks. It compares names without regard to case."""
    by_lower_case = {name.lower(): name for name in known}
    sentences = []
    for name in names:
        if name.lower() not in by_lower_case:
            near = get_close_matches(name.lower(), by_lower_case, 1)
            hint = f"Did you mean `{by_lower_case[near[0]]}`?" if near else "`textpressoCorpora` lists the names."
            sentences.append(f"Textpresso has no corpus `{name[:60]}`. {hint}")
    return sentences[:_MOST_NAMED]


class Textpresso:
    """A Textpresso server as a `DocumentSource` and a `TextpressoSource`."""

    def __init__(self, settings: TextpressoSettings, upstream: Upstream) -> None:
        self._documented = settings.dialect == "documented"
        self.capabilities = Capabilities(max_page=paging.MAX_PAGE, max_terms=200, counts_apart=not self._documented)
        self._calls = Calls(settings)
        self._default_corpora = settings.corpora
        self._upstream = upstream
        self._ordinary_until = float("inf") if settings.superuser is False else float("-inf")

    async def check(self) -> str:
        """Search and count as a client would, since the list of corpora needs neither a token nor an index."""
        corpora = await self.corpora()
        if unknown := _unknown_corpora(self._default_corpora, corpora):
            raise SourceRejected(f"{unknown[0]} Correct the setting `corpora`.")
        query: Query = {"type": "document"}
        if self._default_corpora:
            query["corpora"] = self._default_corpora
        if self._documented:
            await self._page(Search(query | {"keywords": "cell"}, WantedParts()), 0, 1)
            return f"{len(corpora)} corpora"
        query["journal"] = MARKERS[0]
        hits = await self._hits(Search(query, WantedParts(abstract=True)), 0, 1)
        if not (hits.records and await self._count(query)):
            raise SourceRejected("Textpresso answers, but a search for every document finds none. Check its index.")
        return f"{len(corpora)} corpora; {'no' if _ORDINARY in hits.warnings else 'with'} abstracts and full text"

    async def corpora(self) -> Sequence[str]:
        return await self._upstream.fetch(self._calls.corpora(), replies.parse_corpora)

    def plan(self, request: SearchRequest) -> Plan[Search]:
        return plan_search(request, documented=self._documented, corpora=self._default_corpora)

    async def fetch(self, plan: Plan[Search], position: str | None, limit: int) -> Hits:
        search = plan.payload
        offset, count = stretch(position, limit, paging.MAX_PAGE)
        hits = await paging.results(self._hits, search, offset, count)
        try:
            warnings = await self._unknown_names(search.query, empty=not (offset or hits.records))
        except SourceError as error:
            warnings = [f"The names in the options could not be checked: {error.message}"]
        return replace(hits, warnings=(*hits.warnings, *warnings)) if warnings else hits

    async def count(self, plan: Plan[Search]) -> int | None:
        """A sum over several searches may be too high, but such a plan has a residual, so it is only an estimate."""
        if self._documented:
            return None
        return sum(await asyncio.gather(*(self._count(search.query) for search in plan.payload.each())))

    async def _count(self, query: Query) -> int:
        return await self._upstream.fetch(self._calls.count(query), replies.parse_count)

    async def _unknown_names(self, query: Query, *, empty: bool) -> list[str]:
        """Warnings for names that the server does not know, for which it gives no hits and no error.

        Categories and types are in no list, so they are tried alone, and only if the search found nothing.
        """
        corpora, categories = query.get("corpora"), query.get("categories")
        warnings = _unknown_corpora(corpora, await self.corpora()) if isinstance(corpora, tuple) else []
        if not empty or self._documented:
            return warnings
        for name in categories[:_MOST_NAMED] if isinstance(categories, tuple) else ():
            if not await self._count({"type": "document", "categories": (name,)}):
                warnings.append(f"No document in Textpresso has the category `{name[:60]}`. Check its spelling.")
        if (kind := query.get("paper_type")) and not await self._count({"type": "document", "paper_type": kind}):
            warnings.append(f"No document in Textpresso has the `paperType` {str(kind)[:60]}. Check its spelling.")
        return warnings

    async def get(self, source_id: str, wants: WantedParts) -> Record | None:
        for accession in (source_id.partition("#")[2], replies.folder_of(source_id)):
            for record in (await self._look_up(accession, wants)).records:
                if record.source_id == source_id:
                    return record
        return None

    async def find(self, identifier: Identifier, wants: WantedParts) -> Sequence[Record]:
        found = await self._look_up(identifier.value, wants)
        return [record for record in found.records if getattr(record, identifier.scheme) == identifier.value]

    async def by_accession(self, accession: str, wants: WantedParts) -> Hits:
        # Of a whole accession string, the last part is the server's own name for the paper.
        name = (accessions.names_in(accession) or [""])[-1]
        hits = await self._look_up(name, wants)
        # The server also matches a part of an accession, and labels such as "doi".
        return replace(hits, records=[record for record in hits.records if _is_called(record, name)])

    async def _look_up(self, accession: str, wants: WantedParts) -> Hits:
        if self._documented:
            raise Unsupported("In the documented dialect, Textpresso cannot look up a document.")
        forms = accessions.spellings(accession)
        if len(accession) > _LONGEST_ACCESSION or not words.is_indexed(forms[0]):
            return Hits(())
        search = Search({"type": "document", "accession": " ".join(forms)}, wants)
        return await self._hits(search, 0, _COPIES)

    async def _hits(self, search: Search, offset: int, count: int) -> Hits:
        wants = search.wants
        if self._documented or not (wants.abstract or wants.full_text or wants.all_sentences):
            return await self._page(search, offset, count)
        known = monotonic() < self._ordinary_until
        if not known:
            try:
                return await self._page(search, offset, count)
            except replies.Unauthorised:
                pass
        hits = await self._page(
            Search(search.query, WantedParts(matched_sentences=wants.matched_sentences)), offset, count
        )
        if not known:  # only now is it clear that the token itself is good
            self._ordinary_until = monotonic() + _REFUSAL_HOLDS
        return replace(hits, warnings=(*hits.warnings, _ORDINARY))

    async def _page(self, search: Search, offset: int, count: int) -> Hits:
        source, wants = self._upstream.name, search.wants
        page_form = self._documented and (wants.abstract or wants.full_text)
        return await self._upstream.fetch(
            self._calls.search(search, offset, count),
            lambda reply: replies.parse_hits(
                reply, source, offset, count, full_text=wants.full_text, page_form=page_form
            ),
        )
