"""Result fusion: one page of works, with its totals and cursors, from the records of all the sources."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, islice
from operator import or_

from florilegium.model.documents import SearchRequest, Sort
from florilegium.model.errors import SourceStatus
from florilegium.model.matching import merge
from florilegium.model.records import Record
from florilegium.search.cursors import CursorState, write_cursor
from florilegium.search.facets import FacetItem, Facets
from florilegium.search.fingerprints import MAX_BYTES, MAX_FINGERPRINTS, fingerprints_of
from florilegium.search.ordering import RankedWork, by_relevance, by_year
from florilegium.search.page import DocumentPage
from florilegium.search.scoring import Scorer
from florilegium.search.streams import Stream
from florilegium.search.works import Work, Works, bits_of, estimated_total

_MAX_STALLS = 3  # empty pages that a failing source may cause before `hasNextPage` turns false


class Fusion:
    """Chooses the works of one page from the records read so far. `missing` is how many the page still lacks."""

    def __init__(
        self, streams: Sequence[Stream], request: SearchRequest, state: CursorState, first: int, *, last_round: bool
    ) -> None:
        self._streams = streams
        self._request = request
        self._state = state
        self._works = works = Works(streams, state.fingerprints)
        self._scorer: Scorer | None = None
        self._ranked: list[RankedWork] = []  # where the gateway ranks
        if works.single_source:
            self._chosen = works.unshown[:first]
        elif request.sort is Sort.RELEVANCE:
            self._scorer = Scorer(request.query, state.statistics)
            self._ranked = list(islice(by_relevance(works, self._scorer, state), first))
            self._chosen = [ranked.work for ranked in self._ranked]
        else:
            self._chosen = list(islice(by_year(works, request.sort, last_round=last_round), first))
        self.missing = first - len(self._chosen)
        self._active_streams = [s for s in streams if s.records or s.failed or s.cursor.rank or s.has_more(0)]
        self._needs_fingerprints = len(self._active_streams) > 1 or not all(s.merged for s in self._active_streams)

    def page(self, list_name: Callable[[], str], warnings: Sequence[str]) -> DocumentPage:
        more = self._has_next_page()
        total, exact = self._total()
        if len(self._state.fingerprints) >= MAX_BYTES:
            warnings = [*warnings, f"Duplicates are recognised only among the last {MAX_FINGERPRINTS} works shown."]
        nodes = self._merged(self._chosen)
        scores: Sequence[float | None] = [ranked.score for ranked in self._ranked] or [node.score for node in nodes]
        return DocumentPage(
            nodes,
            lambda count: write_cursor(list_name(), self._state_after(count)),
            has_next_page=more,
            has_previous_page=self._state.shown > 0,
            total_count=total,
            total_is_exact=exact,
            reports=[stream.report for stream in self._streams],
            warnings=warnings,
            expanded_query=self._request.query,
            scores=scores if self._request.sort is Sort.RELEVANCE else (),
            count_facets=self._facets,
            resumable=more or any(stream.failed for stream in self._streams),
        )

    def _merged(self, works: Sequence[Work]) -> list[Record]:
        records = self._works.records
        return [records[work[0]] if len(work) == 1 else merge(self._works.members(work)) for work in works]

    def _has_next_page(self) -> bool:
        if len(self._works.unshown) > len(self._chosen):
            return True
        keep_trying = bool(self._chosen) or self._state.stalls < _MAX_STALLS
        return any(stream.has_more(-1) and (keep_trying or not stream.failed) for stream in self._streams)

    def _total(self) -> tuple[int | None, bool]:
        works = self._works
        reports = [stream.report for stream in self._streams if stream.report.status is SourceStatus.OK]
        whole = not any(stream.failed or stream.given_up for stream in self._streams)
        if not reports:
            return None, False
        if all(stream.ended for stream in self._streams if stream.report.status is SourceStatus.OK):
            total = self._state.shown + len(works.unshown)
            return total, whole and all(report.total_is_exact for report in reports)
        totals = [report.total_count for report in reports if report.total_count is not None]
        if not totals:
            return None, False
        if len(totals) == len(reports) and not self._needs_fingerprints:
            return sum(totals), all(report.total_is_exact for report in reports)
        return estimated_total(works, self._state.shown), False

    def _facets(self) -> Facets:
        works = self._works
        items = [
            FacetItem(node, list(dict.fromkeys(self._streams[works.stream_of[at]].source.name for at in work)))
            for node, work in zip(self._merged(works.all), works.all, strict=True)
        ]
        return Facets(items, all(stream.ended and not stream.cursor.rank for stream in self._active_streams))

    @cached_property
    def _taken(self) -> list[int]:
        """For each n, the bit set of the records that are shown once the first n works of this page are."""
        return list(accumulate(map(bits_of, self._chosen), or_, initial=self._works.taken))

    @cached_property
    def _fingerprints(self) -> list[bytes]:
        return [b"".join(fingerprints_of(self._works.members(work))) for work in self._chosen]

    def _state_after(self, count: int) -> CursorState:
        before = self._state
        last = self._ranked[count - 1] if count and self._ranked else None
        source_cursors = []
        for at, stream in enumerate(self._streams):
            taken = stream.taken | self._works.part(self._taken[count], at)
            depth = last.depths[at] if last else max(stream.cursor.depth, taken.bit_count())
            source_cursors.append(stream.cursor_after(taken, depth, look_back=len(self._active_streams) > 1))
        known = before.fingerprints + b"".join(self._fingerprints[:count]) if self._needs_fingerprints else b""
        stalled = not self._chosen and any(stream.failed for stream in self._streams)
        return CursorState(
            tuple(source_cursors),
            before.shown + count,
            known[-MAX_BYTES:],
            self._scorer.statistics if self._scorer else before.statistics,
            last.score if last else before.score,
            min(before.stalls + 1, _MAX_STALLS) if stalled else 0,
        )
