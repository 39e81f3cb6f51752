"""Looking up one work, and merging its records from every source that has it."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from time import monotonic
from typing import Any

from msgspec.structs import replace

from florilegium.model.documents import DocumentSource, SearchRequest, WantedParts
from florilegium.model.errors import FlorilegiumError, Unsupported
from florilegium.model.matching import cluster, merge
from florilegium.model.query.algebra import all_of
from florilegium.model.query.tree import Identifier, Term
from florilegium.model.records import Record
from florilegium.model.sources import Source
from florilegium.model.text import words
from florilegium.search.reports import GRACE, failure

_SourceCall = Callable[[DocumentSource[Any]], Awaitable[Sequence[Record]]]

_TITLE_WORDS = 6
_TITLE_HITS = 20


async def work_by_id(sources: Iterable[Source], home: Source, source_id: str, wants: WantedParts) -> Record | None:
    """Find a work by its id in one source. It keeps that id, whichever record would name it after merging."""

    async def get(documents: DocumentSource[Any]) -> Sequence[Record]:
        record = await documents.get(source_id, wants)
        return [record] if record else []

    lookup = _Lookup(sources, wants)
    await lookup.ask([home] if home.roles.documents else [], get)
    if not lookup.records:
        lookup.raise_failure()
        return None
    return replace(await lookup.completed(lookup.records[0]), source=home.name, source_id=source_id)


async def work_by_identifiers(
    sources: Iterable[Source], given: Sequence[Identifier], wants: WantedParts
) -> Record | None:
    """Find a work by DOI, PMID or both. The result is None if the two identify different works."""
    lookup = _Lookup(sources, wants)
    for identifier in given:
        await lookup.find(identifier)
    found = lookup.records
    if not found:
        lookup.raise_failure()
        return None
    work = await lookup.completed(found[0])
    for wanted in given if len(given) > 1 else ():
        own = getattr(work, wanted.scheme)
        if own != wanted.value and (own or any(getattr(record, wanted.scheme) == wanted.value for record in found)):
            return None
    return work


class _Lookup:
    """The records found so far for one work. A source's timeout covers all its calls, and a failure ends them."""

    def __init__(self, sources: Iterable[Source], wants: WantedParts) -> None:
        self._sources = [s for s in sources if s.roles.documents and not s.roles.documents.capabilities.empty]
        self._wants = wants
        self._found: dict[str, dict[str, Record]] = {source.name: {} for source in self._sources}
        self._spent: dict[str, float] = {}
        self._failures: dict[str, FlorilegiumError] = {}
        self._tried: set[Identifier] = set()

    @property
    def records(self) -> list[Record]:
        return [record for found in self._found.values() for record in found.values()]

    async def completed(self, seed: Record) -> Record:
        """Find the work in the remaining sources, by its identifiers and then by its title, and merge the records."""
        work = self._work(seed)
        by_title = False
        while lacking := self._lacking(seed):
            known = (Identifier("doi", work.doi or ""), Identifier("pmid", work.pmid or ""))
            if untried := [identifier for identifier in known if identifier.value and identifier not in self._tried]:
                await self.find(untried[0], lacking)
            elif work.title and not by_title:
                by_title = True
                await self._search_title(work.title, lacking)
            else:
                break
            work = self._work(seed)
        return work

    async def find(self, identifier: Identifier, sources: Sequence[Source] | None = None) -> None:
        self._tried.add(identifier)
        await self.ask(sources or self._sources, lambda documents: documents.find(identifier, self._wants))

    async def ask(self, sources: Sequence[Source], call: _SourceCall) -> None:
        await asyncio.gather(*(self._ask(source, call) for source in sources if source.name not in self._failures))

    def raise_failure(self) -> None:
        """Raise if a source failed, since "not found" would then be unproven."""
        for name, error in self._failures.items():
            others = ", ".join(other for other in self._failures if other != name)
            raise type(error)(
                f"The document was not found, but {name} could not be asked: {error.message}"
                + (f" These failed too: {others}." if others else ""),
                source=name,
            )

    async def _ask(self, source: Source, call: _SourceCall) -> None:
        assert source.roles.documents is not None
        started, spent = monotonic(), self._spent.get(source.name, 0)
        try:
            async with asyncio.timeout(source.timeout - spent + GRACE):
                for record in await call(source.roles.documents):
                    self._found.setdefault(source.name, {}).setdefault(record.source_id, record)
        except Unsupported:
            pass
        except Exception as error:
            self._failures[source.name] = failure(source, error)
        self._spent[source.name] = spent + monotonic() - started

    async def _search_title(self, title: str, sources: Sequence[Source]) -> None:
        # Plain long words survive every source's way of splitting text.
        plain = (word.strip(".,;:?!()") for word in title.split())
        chosen = sorted(
            {word.lower() for word in plain if word.isalpha() and word.isascii()}, key=lambda w: (-len(w), w)
        )
        query = all_of(Term(word, "title") for word in (chosen or words(title))[:_TITLE_WORDS])

        async def search(documents: DocumentSource[Any]) -> Sequence[Record]:
            plan = documents.plan(SearchRequest(query, wants=self._wants))
            return (await documents.fetch(plan, None, min(_TITLE_HITS, documents.capabilities.max_page))).records

        if words(title):
            await self.ask(sources, search)

    def _members(self, seed: Record) -> list[Record]:
        records = self.records
        group = next(group for group in cluster(records) if any(records[at] is seed for at in group))
        return [records[at] for at in sorted(group)]

    def _work(self, seed: Record) -> Record:
        return merge(self._members(seed))

    def _lacking(self, seed: Record) -> list[Source]:
        answered = {record.source for record in self._members(seed)} | self._failures.keys()
        return [source for source in self._sources if source.name not in answered]
