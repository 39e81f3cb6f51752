"""One page out of what the streams hold: its works, totals and cursors."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, islice
from operator import or_

from florilegium.model.documents import SearchRequest, Sort
from florilegium.model.errors import SourceStatus
from florilegium.model.matching import merge
from florilegium.model.records import Record
from florilegium.search.cursors import Progress, write_cursor
from florilegium.search.facets import Facets, Holding
from florilegium.search.fingerprints import MAX_BYTES, REMEMBERED, fingerprints_of
from florilegium.search.ordering import Pick, by_relevance, by_year
from florilegium.search.page import DocumentPage
from florilegium.search.scoring import Scorer
from florilegium.search.streams import Stream
from florilegium.search.totals import estimated_total
from florilegium.search.works import Work, Works, bits_of

_MAX_STALLS = 3  # empty pages that a failing source may cause before a client's paging loop is let go


class Fusion:
    def __init__(
        self, streams: Sequence[Stream], request: SearchRequest, progress: Progress, first: int, *, last_round: bool
    ) -> None:
        self._streams = streams
        self._request = request
        self._progress = progress
        self._works = works = Works(streams, progress.fingerprints)
        self._scorer: Scorer | None = None
        self._picks: list[Pick] = []  # where the gateway ranks
        if works.lone:
            self._chosen = works.open[:first]
        elif request.sort is Sort.RELEVANCE:
            self._scorer = Scorer(request.query, progress.statistics)
            self._picks = list(islice(by_relevance(works, self._scorer, progress), first))
            self._chosen = [pick.work for pick in self._picks]
        else:
            self._chosen = list(islice(by_year(works, request.sort, last_round=last_round), first))
        self.missing = first - len(self._chosen)
        self._contenders = [s for s in streams if s.records or s.failed or s.place.rank or s.has_more(0)]
        self._needs_fingerprints = len(self._contenders) > 1 or not all(s.merged for s in self._contenders)

    def page(self, list_name: Callable[[], str], warnings: Sequence[str]) -> DocumentPage:
        more = self._has_next_page()
        total, exact = self._total()
        if len(self._progress.fingerprints) >= MAX_BYTES:
            warnings = [*warnings, f"Duplicates are recognised only among the last {REMEMBERED} works shown."]
        nodes = self._merged(self._chosen)
        scores: Sequence[float | None] = [pick.score for pick in self._picks] or [node.score for node in nodes]
        return DocumentPage(
            nodes,
            lambda count: write_cursor(list_name(), self._progress_after(count)),
            has_next_page=more,
            has_previous_page=self._progress.shown > 0,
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
        if len(self._works.open) > len(self._chosen):
            return True
        patient = bool(self._chosen) or self._progress.stalls < _MAX_STALLS
        return any(stream.has_more(-1) and (patient or not stream.failed) for stream in self._streams)

    def _total(self) -> tuple[int | None, bool]:
        works = self._works
        reports = [stream.report for stream in self._streams if stream.report.status is SourceStatus.OK]
        whole = not any(stream.failed or stream.given_up for stream in self._streams)
        if not reports:
            return None, False
        if all(stream.ended for stream in self._streams if stream.report.status is SourceStatus.OK):
            total = self._progress.shown + len(works.open)
            return total, whole and all(report.total_is_exact for report in reports)
        totals = [report.total_count for report in reports if report.total_count is not None]
        if not totals:
            return None, False
        if len(totals) == len(reports) and not self._needs_fingerprints:
            return sum(totals), all(report.total_is_exact for report in reports)
        return estimated_total(works, self._progress.shown), False

    def _facets(self) -> Facets:
        works = self._works
        holdings = [
            Holding(node, list(dict.fromkeys(self._streams[works.owners[at]].source.name for at in work)))
            for node, work in zip(self._merged(works.all), works.all, strict=True)
        ]
        return Facets(holdings, all(stream.ended and not stream.place.rank for stream in self._contenders))

    @cached_property
    def _taken(self) -> list[int]:
        """The bits of the records shown, after each number of this page's works."""
        return list(accumulate(map(bits_of, self._chosen), or_, initial=self._works.taken))

    @cached_property
    def _fingerprints(self) -> list[bytes]:
        return [b"".join(fingerprints_of(self._works.members(work))) for work in self._chosen]

    def _progress_after(self, count: int) -> Progress:
        before = self._progress
        last = self._picks[count - 1] if count and self._picks else None
        places = []
        for at, stream in enumerate(self._streams):
            taken = stream.taken | self._works.part(self._taken[count], at)
            depth = last.depths[at] if last else max(stream.place.depth, taken.bit_count())
            places.append(stream.place_after(taken, depth, look_back=len(self._contenders) > 1))
        known = before.fingerprints + b"".join(self._fingerprints[:count]) if self._needs_fingerprints else b""
        stalled = not self._chosen and any(stream.failed for stream in self._streams)
        return Progress(
            tuple(places),
            before.shown + count,
            known[-MAX_BYTES:],
            self._scorer.statistics if self._scorer else before.statistics,
            last.score if last else before.score,
            min(before.stalls + 1, _MAX_STALLS) if stalled else 0,
        )
