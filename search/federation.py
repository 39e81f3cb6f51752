"""A search of several sources at once."""

import asyncio
from collections.abc import AsyncGenerator, Coroutine, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from florilegium.model.documents import SearchRequest, Sort
from florilegium.model.query.tree import Node
from florilegium.model.sources import Source
from florilegium.search import facets
from florilegium.search.cursors import Place, Progress, list_name, read_cursor
from florilegium.search.expansion import ExpandedQuery
from florilegium.search.filters import DocumentFilter
from florilegium.search.fusion import Fusion
from florilegium.search.ideas import is_loose
from florilegium.search.ordering import reach_of, records_needed
from florilegium.search.page import DocumentPage
from florilegium.search.streams import Stream

_ROUNDS = 4  # a round after the first is needed only where duplicates of shown works fill what was fetched


@dataclass(frozen=True)
class Search:
    """`request.query` is the tree before expansion."""

    sources: Sequence[Source]
    request: SearchRequest
    expanded: ExpandedQuery
    first: int
    after: str | None = None
    filter: DocumentFilter = field(default_factory=DocumentFilter)
    binding: object = None  # any other arguments that a cursor is valid for
    warnings: Sequence[str] = ()
    counted: bool = False
    faceted: bool = False

    @cached_property
    def list_name(self) -> str:
        names = [source.name for source in self.sources]
        return list_name(names, self.request.query, self.request.sort, self.request.options, self.filter, self.binding)


@dataclass
class SearchUpdate:
    source: str | None
    pending: Sequence[str]
    _run: "_Run"
    _arrived: Sequence[Stream]
    _final: DocumentPage | None = None

    @property
    def done(self) -> bool:
        return self._final is not None

    @cached_property
    def results(self) -> DocumentPage:
        return self._final or self._run.preview(self._arrived[-1:])

    @cached_property
    def merged(self) -> DocumentPage:
        return self._final or self._run.preview(self._arrived)


async def search(asked: Search) -> DocumentPage:
    run = _Run(asked)
    await _together([run.first_read(stream) for stream in run.streams if stream.readable])
    return await run.finish()


async def search_updates(asked: Search) -> AsyncGenerator[SearchUpdate, None]:
    """One update for each source as it answers, then one with the merged page."""
    run = _Run(asked)

    async def read(stream: Stream) -> Stream:
        if stream.readable:
            await run.first_read(stream)
        return stream

    tasks = [asyncio.create_task(read(stream)) for stream in run.streams]
    arrived: list[Stream] = []
    try:
        for task in asyncio.as_completed(tasks):
            arrived = [*arrived, await task]
            pending = [stream.source.name for stream in run.streams if stream not in arrived]
            yield SearchUpdate(arrived[-1].source.name, pending, run, arrived)
    finally:
        for started in tasks:
            started.cancel()
    yield SearchUpdate(None, (), run, arrived, await run.finish())


class _Run:
    def __init__(self, asked: Search) -> None:
        self._asked = asked
        count = len(asked.sources)
        fresh = Progress((Place(),) * count)
        self._progress = fresh if asked.after is None else read_cursor(asked.after, asked.list_name, count)
        self._caps = [source.roles.documents.capabilities for source in asked.sources if source.roles.documents]
        self._contested = sum(not caps.empty for caps in self._caps) > 1 and asked.request.sort is Sort.RELEVANCE
        self.streams = [self._stream(*pair) for pair in zip(asked.sources, self._progress.places, strict=True)]
        self._alone = sum(stream.readable for stream in self.streams) == 1
        self._reach = reach_of(loose=not self._alone and is_loose(self._widest_query()))

    def _stream(self, source: Source, place: Place) -> Stream:
        asked, request = self._asked, self._asked.request
        if source.roles.documents is None:
            return Stream(source, place, request, asked.filter)
        caps = source.roles.documents.capabilities
        query = asked.expanded.tree(caps.max_terms)
        # Abstracts make for a better ranking, and cost little where they are not part of a full text.
        wants = replace(request.wants, abstract=True) if self._contested and caps.whole_text else request.wants
        stream = Stream(source, place, replace(request, query=query, wants=wants), asked.filter)
        if asked.expanded.found or asked.expanded.failure:
            stream.report.warn(*asked.expanded.warnings(caps.max_terms))
        return stream

    def first_read(self, stream: Stream) -> Coroutine[Any, Any, None]:
        asked = self._asked
        wanted = records_needed(
            stream, asked.request.sort, self._progress.shown, asked.first, self._reach, alone=self._alone
        )
        # Fixed pages come one round each. One block of candidates will do where other sources can fill the page.
        shared = asked.request.sort is Sort.RELEVANCE and not (self._alone or asked.faceted)
        enough = stream.taken.bit_count() + self._reach if shared else None
        return stream.read(max(wanted, facets.SAMPLE if asked.faceted else 1), enough=enough, count=asked.counted)

    async def finish(self) -> DocumentPage:
        for rounds_left in reversed(range(_ROUNDS)):
            fusion = self._fusion(self.streams, self._progress, last_round=not rounds_left)
            readable = [stream for stream in self.streams if stream.readable]
            if not (fusion.missing and readable and rounds_left):
                break
            extra = fusion.missing * 4 ** (_ROUNDS - 1 - rounds_left)
            await _together([stream.read(len(stream.records) + min(extra, 500)) for stream in readable])
        return self._page(fusion)

    def preview(self, streams: Sequence[Stream]) -> DocumentPage:
        """The page as these sources alone give it. Its cursors lead on through all the sources."""
        shown = [stream if stream in streams else stream.unread() for stream in self.streams]
        page = self._page(self._fusion(shown, self._progress, last_round=True))
        page.reports = [stream.report for stream in self.streams if stream in streams]
        return page

    def _widest_query(self) -> Node:
        return self._asked.expanded.tree(max((caps.max_terms for caps in self._caps), default=0))

    def _fusion(self, streams: Sequence[Stream], progress: Progress, *, last_round: bool) -> Fusion:
        request = replace(self._asked.request, query=self._widest_query())
        return Fusion(streams, request, progress, self._asked.first, last_round=last_round)

    def _page(self, fusion: Fusion) -> DocumentPage:
        asked = self._asked
        page = fusion.page(lambda: asked.list_name, asked.warnings)
        page.query = asked.request.query
        if asked.expanded.found:
            page.expansions = asked.expanded.expansions(stream.max_terms for stream in self.streams if stream.asked)
        return page


async def _together(reads: Sequence[Coroutine[Any, Any, None]]) -> None:
    """The first runs in this task, so that a lone source costs none."""
    if not reads:
        return
    tasks = [asyncio.create_task(read) for read in reads[1:]]
    try:
        await reads[0]
        for task in tasks:
            await task
    finally:
        for task in tasks:
            task.cancel()
