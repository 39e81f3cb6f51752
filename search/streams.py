"""One source's part in one page of a search: its plan, its deadline, its records and its report."""

import asyncio
from copy import copy
from time import monotonic
from typing import Any

from msgspec.structs import replace

from florilegium.model.documents import DocumentSource, Plan, SearchRequest, Sort
from florilegium.model.errors import SourceStatus, Unsupported
from florilegium.model.pages import offset_of
from florilegium.model.query.algebra import EVERYTHING, conjuncts
from florilegium.model.query.evaluation import evaluate, reads_any_text
from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Identifier, Years
from florilegium.model.records import Record
from florilegium.model.sources import Source
from florilegium.model.trace import CacheState, traced
from florilegium.search.cursors import SourceCursor
from florilegium.search.filters import DocumentFilter
from florilegium.search.reports import GRACE, SourceReport, failure
from florilegium.search.windows import SCAN_LIMIT, Window, year_key

LOOK_BACK = 100  # shown records that are fetched again, so that the matcher itself finds their late duplicates


class Stream:
    """One source's results for one search. Failures go into `report` and are never raised."""

    def __init__(self, source: Source, cursor: SourceCursor, request: SearchRequest, filter: DocumentFilter) -> None:
        self.source = source
        self.cursor = cursor
        self.taken = int.from_bytes(cursor.taken, "little")
        self.report = SourceReport(source.name)
        self.records: list[Record] = []
        self.merged = False
        self.max_terms = 0
        self.ended = False  # no record follows `records`
        self.readable = False  # another `read` can bring more
        self._sort = request.sort
        self._filter = filter if filter.checks_records else None
        self._window: Window | None = None
        self._spent = 0.0
        self._undecided = False
        try:
            self._prepare(request)
        except Exception as error:
            self.report.fail(failure(source, error))

    @property
    def failed(self) -> bool:
        return self.report.status not in (SourceStatus.OK, SourceStatus.SKIPPED)

    @property
    def asked(self) -> bool:
        return self.report.status is not SourceStatus.SKIPPED

    @property
    def given_up(self) -> bool:
        return self._window is not None and self._window.given_up

    def unread(self) -> "Stream":
        """Return a copy of the stream as it was before the source answered."""
        view = copy(self)
        if self._window is not None:
            view.records, view.ended, view.readable, view._window = [], False, False, None
            view.report = SourceReport(self.source.name)
        return view

    def _prepare(self, request: SearchRequest) -> None:
        documents = self.source.roles.documents
        if documents is None:
            raise Unsupported(f"{self.source.name} has no documents to search.")
        self._documents: DocumentSource[Any] = documents
        self._capabilities = capabilities = documents.capabilities
        plan = documents.plan(request)
        if capabilities.whole_text and plan.residual is not None and reads_any_text(plan.residual):
            plan = documents.plan(replace(request, wants=replace(request.wants, abstract=True)))
        self._plan: Plan[Any] = plan
        self._filtered = plan.residual is not None or self._filter is not None
        self._sorts_locally = not plan.ordered and request.sort is not Sort.RELEVANCE
        self.merged, self.max_terms = capabilities.merged, capabilities.max_terms
        self.report.sent_query = plan.sent_query
        self.report.warn(*plan.warnings)
        if plan.residual is not None:
            self.report.applied_query = render(plan.residual)
        cursor = self.cursor
        if capabilities.empty or (cursor.more is False and not cursor.rank and not self.taken):
            self.ended = self.report.total_is_exact = True
            self.report.total_count = 0
            return
        if capabilities.offsets:
            offset_of(cursor.position)
        self._window = Window(
            documents, plan, cursor.position, self._keeps if self._filtered else None, self._last_year()
        )
        self.readable = True

    def _last_year(self) -> tuple[Sort, int] | None:
        """The year past which a list that is sorted by year can hold no more matches of the gateway's filter."""
        if self._plan.residual is None or not self._plan.ordered or self._sort is Sort.RELEVANCE:
            return None
        spans = [part for part in conjuncts(self._plan.residual) if isinstance(part, Years)]
        ends = (span.first if self._sort is Sort.NEWEST else span.last for span in spans)
        return next(((self._sort, end) for end in ends if end is not None), None)

    def _keeps(self, record: Record) -> bool:
        if self._filter is not None and not self._filter.accepts(record):
            return False
        if self._plan.residual is None:
            return True
        verdict = evaluate(self._plan.residual, record, whole_text=self._capabilities.whole_text)
        self._undecided |= verdict is None
        return verdict is not False

    async def read(self, wanted: int, *, enough: int | None = None, count: bool = False) -> None:
        """Read until there are `wanted` records, or the source has no more. Its timeout covers all reads together."""
        window = self._window
        assert window is not None
        started = monotonic()
        left = self.source.timeout - self._spent
        with traced() as calls:
            # Where the gateway filters, it often reads to the end, and then needs no count.
            early = count and self._capabilities.counts_apart and not self._filtered
            counting = asyncio.create_task(self._count(window, left)) if early else None
            try:
                async with asyncio.timeout(left + GRACE):
                    if self._sorts_locally:
                        await self._sort_batch(window, started + left / 2)
                    else:
                        self.records = window.records
                        behind = min(_first_unshown(self.taken), wanted) - LOOK_BACK
                        if behind >= LOOK_BACK and not self._capabilities.offsets:
                            # Only the end of a call yields a position, and the next cursor needs a later one.
                            await window.fill(behind, started + left / 2)
                        await window.fill(wanted, started + left / 2, enough)
                self.ended = window.ended
                if count and window.total is None and not window.ended:
                    await (counting or self._count(window, left - (monotonic() - started)))
            except Exception as error:
                self.report.fail(failure(self.source, error))
            finally:
                if counting is not None:
                    counting.cancel()
        self._spent += monotonic() - started
        if count and window.total_exact and not (self._filtered or self._sorts_locally or self.failed):
            # A source that counts apart cannot tell that a full page was its last.
            self.ended |= self.cursor.rank + len(self.records) == window.total
        self.readable = not (self.ended or self.failed or self._sorts_locally) and len(self.records) >= min(
            wanted, enough or wanted
        )
        self.report.milliseconds = round(self._spent * 1000, 2)
        self.report.stale |= any(call.cache is CacheState.STALE for call in calls)
        self._update_report(window)

    async def _sort_batch(self, window: Window, until: float) -> None:
        batch = self.cursor.batch
        await window.scan(min(batch, SCAN_LIMIT) or SCAN_LIMIT, None if batch else until)
        self.records = sorted(window.records, key=lambda record: year_key(record.year, self._sort))

    async def _count(self, window: Window, seconds: float) -> None:
        try:
            async with asyncio.timeout(seconds + GRACE):
                total = await self._documents.count(self._plan)
        except Exception as error:
            self.report.warn(f"Its matches could not be counted: {failure(self.source, error).message}")
        else:
            window.total = total if window.total is None else window.total

    def _update_report(self, window: Window) -> None:
        report = self.report
        report.warn(*window.warnings)
        if self._undecided:
            report.warn(
                f"It cannot apply `{report.applied_query}`, and its records hold too little text for the gateway to "
                "tell. Records that may not match were kept."
            )
        if self.failed:
            return
        if self._sorts_locally and (self.cursor.position is not None or not self.ended):
            report.warn(
                f"It cannot sort this way, so the gateway sorts {window.scanned} of its records at a time, and the "
                "order holds only within each such run. Narrow the query for an exact order."
            )
        elif not self.ended and not self.readable:
            report.warn(
                f"The gateway stopped after reading {window.scanned} of its records, of which {len(self.records)} "
                "match. The next page reads on, so these may come later than their order says."
            )
        held = self.cursor.rank + len(self.records)
        if self.ended and (self._filtered or window.total is None or not window.total_exact):
            report.total_count, report.total_is_exact = held, not (self._undecided or window.given_up)
        elif window.total is not None and self._filtered:
            estimate = round(window.total * len(self.records) / max(window.scanned, 1))
            if any(isinstance(part, Identifier) for part in conjuncts(self._plan.residual or EVERYTHING)):
                estimate = 0  # one hit says nothing of the rest, where one is all that there should be
            report.total_count = max(held, estimate)
        elif window.total is not None:
            report.total_count, report.total_is_exact = window.total, window.total_exact

    def has_more(self, taken: int) -> bool:
        """Whether it is known to have a record that `taken` does not mark."""
        if ~taken & ((1 << len(self.records)) - 1):
            return True
        if self.report.status is not SourceStatus.OK:
            return bool(self.cursor.more or (self.cursor.more is None and self.records))
        return not self.ended

    def cursor_after(self, taken: int, depth: int, *, look_back: bool) -> SourceCursor:
        window = self._window
        if window is None or (self.failed and not self.records):
            return SourceCursor(False) if self.ended else self.cursor
        first_unshown = min(_first_unshown(taken), len(self.records))
        batch = 0
        if not self._sorts_locally:
            back = LOOK_BACK if look_back and not (self._filtered or window.fixed_pages) else 0
            position, index = window.anchor(max(first_unshown - back, 0))
        elif first_unshown == len(self.records) and not self.ended:
            position, index = window.next, first_unshown
        else:
            position, index, batch = self.cursor.position, 0, window.scanned
        bits = taken >> index
        packed = bits.to_bytes((bits.bit_length() + 7) // 8, "little")
        return SourceCursor(
            self.has_more(taken), position, self.cursor.rank + index, packed, max(depth - index, 0), batch
        )


def _first_unshown(taken: int) -> int:
    return (~taken & (taken + 1)).bit_length() - 1
