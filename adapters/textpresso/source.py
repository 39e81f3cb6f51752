"""Textpresso as a source of documents."""

import re
from collections.abc import Sequence
from time import monotonic

from msgspec.structs import replace

from florilegium.adapters.http import Upstream
from florilegium.adapters.offsets import stretch
from florilegium.adapters.textpresso import replies, words
from florilegium.adapters.textpresso.calls import Calls
from florilegium.adapters.textpresso.filters import spellings
from florilegium.adapters.textpresso.query import Search, plan_search
from florilegium.adapters.textpresso.settings import TextpressoSettings
from florilegium.model.documents import Capabilities, Hits, Plan, SearchRequest, Wants
from florilegium.model.errors import Unsupported
from florilegium.model.query.tree import Identifier
from florilegium.model.records import Record

_LABEL = re.compile(r"\b(?:other:|doi:|pmid[: ]|https?://(?:dx\.)?doi\.org/)", re.IGNORECASE)
_PAGE = 200
_COPIES = 50  # one paper can have a hit for each supplement and corpus
_LONGEST_ACCESSION = 500
_REFUSAL_HOLDS = 3600.0  # seconds; a token can be promoted while the gateway runs
_ORDINARY = "Textpresso gives abstracts, full text and all sentences only to a superuser's token, so they are missing."


def _names(accessions: str) -> list[str]:
    return _LABEL.sub(" ", accessions.replace("\\", "")).lower().split()


def _is_called(record: Record, name: str) -> bool:
    accessions = record.textpresso.accession if record.textpresso else None
    return name == record.doi or name in _names(accessions or "")


class Textpresso:
    def __init__(self, settings: TextpressoSettings, upstream: Upstream) -> None:
        self._documented = settings.dialect == "documented"
        self.capabilities = Capabilities(max_page=_PAGE, max_terms=200, counts_apart=not self._documented)
        self._calls = Calls(settings)
        self._upstream = upstream
        self._ordinary_until = float("inf") if settings.superuser is False else float("-inf")

    async def check(self) -> str:
        corpora = await self.corpora()
        if self._documented:
            return f"{len(corpora)} corpora"
        # The list of corpora needs no token, so it takes a search to try that.
        hits = await self._hits(Search({"type": "document", "accession": "0"}, Wants(abstract=True)), 0, 1)
        return f"{len(corpora)} corpora; {'no' if _ORDINARY in hits.warnings else 'with'} abstracts and full text"

    async def corpora(self) -> Sequence[str]:
        return await self._upstream.fetch(self._calls.corpora(), replies.parse_corpora)

    def plan(self, request: SearchRequest) -> Plan[Search]:
        return plan_search(request, documented=self._documented)

    async def fetch(self, plan: Plan[Search], position: str | None, limit: int) -> Hits:
        return await self._hits(plan.payload, *stretch(position, limit, _PAGE))

    async def count(self, plan: Plan[Search]) -> int | None:
        if self._documented:
            return None
        return await self._upstream.fetch(self._calls.count(plan.payload.query), replies.parse_count)

    async def get(self, source_id: str, wants: Wants) -> Record | None:
        for accession in (source_id.partition("#")[2], replies.folder_of(source_id)):
            for record in (await self._look_up(accession, wants)).records:
                if record.source_id == source_id:
                    return record
        return None

    async def find(self, identifier: Identifier, wants: Wants) -> Sequence[Record]:
        found = await self._look_up(identifier.value, wants)
        return [record for record in found.records if getattr(record, identifier.scheme) == identifier.value]

    async def by_accession(self, accession: str, wants: Wants) -> Hits:
        # Of a whole accession string, the last part is the server's own name for the paper.
        name = (_names(accession) or [""])[-1]
        hits = await self._look_up(name, wants)
        # The server also matches a part of an accession, and labels such as "doi".
        return replace(hits, records=[record for record in hits.records if _is_called(record, name)])

    async def _look_up(self, accession: str, wants: Wants) -> Hits:
        if self._documented:
            raise Unsupported("In the documented dialect, Textpresso cannot look up a document.")
        forms = spellings(accession)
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
        hits = await self._page(Search(search.query, Wants(matched_sentences=wants.matched_sentences)), offset, count)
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
