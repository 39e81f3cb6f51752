"""Fan-out: one search sent to several sources at once, and the page that is made of their answers."""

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
from florilegium.search.cursors import CursorState, SourceCursor, list_name, read_cursor
from florilegium.search.expansion import ExpandedQuery
from florilegium.search.filters import DocumentFilter
from florilegium.search.fusion import Fusion
from florilegium.search.ordering import candidates_per_source, records_needed
from florilegium.search.page import DocumentPage
from florilegium.search.query_terms import is_disjunctive
from florilegium.search.streams import Stream

_ROUNDS = 4  # a round after the first is needed only where duplicates of shown works fill what was fetched


@dataclass(frozen=True)
class SearchParameters:
    """The arguments of one search. `request.query` is the tree before expansion."""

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
    """One event of a streamed search: a source has answered, or the final page is ready."""

    source: str | None
    pending: Sequence[str]
    _run: "_SearchRun"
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


async def search(params: SearchParameters) -> DocumentPage:
    run = _SearchRun(params)
    await _run_concurrently([run.first_read(stream) for stream in run.streams if stream.readable])
    return await run.finish()


async def search_updates(params: SearchParameters) -> AsyncGenerator[SearchUpdate, None]:
    """Yield one update for each source as it answers, then one with the merged page."""
    run = _SearchRun(params)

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


class _SearchRun:
    def __init__(self, params: SearchParameters) -> None:
        self._params = params
        count = len(params.sources)
        fresh = CursorState((SourceCursor(),) * count)
        self._state = fresh if params.after is None else read_cursor(params.after, params.list_name, count)
        self._caps = [source.roles.documents.capabilities for source in params.sources if source.roles.documents]
        self._ranks_across_sources = (
            sum(not caps.empty for caps in self._caps) > 1 and params.request.sort is Sort.RELEVANCE
        )
        self.streams = [self._stream(*pair) for pair in zip(params.sources, self._state.source_cursors, strict=True)]
        self._single_source = sum(stream.readable for stream in self.streams) == 1
        self._candidates = candidates_per_source(
            disjunctive=not self._single_source and is_disjunctive(self._widest_query())
        )

    def _stream(self, source: Source, cursor: SourceCursor) -> Stream:
        params, request = self._params, self._params.request
        if source.roles.documents is None:
            return Stream(source, cursor, request, params.filter)
        caps = source.roles.documents.capabilities
        query = params.expanded.tree(caps.max_terms)
        # Abstracts make for a better ranking, and cost little where they are not part of a full text.
        wants = (
            replace(request.wants, abstract=True) if self._ranks_across_sources and caps.whole_text else request.wants
        )
        stream = Stream(source, cursor, replace(request, query=query, wants=wants), params.filter)
        if params.expanded.found or params.expanded.failure:
            stream.report.warn(*params.expanded.warnings(caps.max_terms))
        return stream

    def first_read(self, stream: Stream) -> Coroutine[Any, Any, None]:
        params = self._params
        wanted = records_needed(
            stream, params.request.sort, self._state.shown, params.first, self._candidates, alone=self._single_source
        )
        # Fixed pages come one round each. One block of candidates will do where other sources can fill the page.
        shared = params.request.sort is Sort.RELEVANCE and not (self._single_source or params.faceted)
        enough = stream.taken.bit_count() + self._candidates if shared else None
        return stream.read(max(wanted, facets.SAMPLE if params.faceted else 1), enough=enough, count=params.counted)

    async def finish(self) -> DocumentPage:
        for rounds_left in reversed(range(_ROUNDS)):
            fusion = self._fusion(self.streams, self._state, last_round=not rounds_left)
            readable = [stream for stream in self.streams if stream.readable]
            if not (fusion.missing and readable and rounds_left):
                break
            extra = fusion.missing * 4 ** (_ROUNDS - 1 - rounds_left)
            await _run_concurrently([stream.read(len(stream.records) + min(extra, 500)) for stream in readable])
        return self._page(fusion)

    def preview(self, streams: Sequence[Stream]) -> DocumentPage:
        """Build the page from these sources alone. Its cursors still continue through all the sources."""
        shown = [stream if stream in streams else stream.unread() for stream in self.streams]
        page = self._page(self._fusion(shown, self._state, last_round=True))
        page.reports = [stream.report for stream in self.streams if stream in streams]
        return page

    def _widest_query(self) -> Node:
        return self._params.expanded.tree(max((caps.max_terms for caps in self._caps), default=0))

    def _fusion(self, streams: Sequence[Stream], state: CursorState, *, last_round: bool) -> Fusion:
        request = replace(self._params.request, query=self._widest_query())
        return Fusion(streams, request, state, self._params.first, last_round=last_round)

    def _page(self, fusion: Fusion) -> DocumentPage:
        params = self._params
        page = fusion.page(lambda: params.list_name, params.warnings)
        page.query = params.request.query
        if params.expanded.found:
            page.expansions = params.expanded.expansions(stream.max_terms for stream in self.streams if stream.asked)
        return page


async def _run_concurrently(reads: Sequence[Coroutine[Any, Any, None]]) -> None:
    """Await all the reads. The first runs in the current task, so a search of one source creates no task."""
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
