"""The range of one source's results that a page is made from."""

import asyncio
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any, NamedTuple

from florilegium.model.documents import DocumentSource, Hits, Plan, Sort
from florilegium.model.pages import offset_of
from florilegium.model.records import Record

SCAN_LIMIT = 1000  # records read for one page, where the gateway filters or sorts them
_MAX_CALLS = 50


class _Chunk(NamedTuple):
    position: str | None
    base: int  # the index of its first record in the window
    steps: Sequence[int]  # how far from `position` each record is, if the source can start there


def year_key(year: int | None, sort: Sort) -> int:
    """A sort key that ascends in the order of `sort`, with undated works last."""
    if year is None:
        return 100_000
    return -year if sort is Sort.NEWEST else year


class Window:
    """A source's records from a position on, without those that `keep` rejects, and no further than `last_year`."""

    def __init__(
        self,
        source: DocumentSource[Any],
        plan: Plan[Any],
        position: str | None,
        keep: Callable[[Record], bool] | None,
        last_year: tuple[Sort, int] | None,
    ) -> None:
        self.records: list[Record] = []
        self.next = position
        self.ended = False
        self.given_up = False  # it ended its list though more may match
        self.scanned = 0
        self.fixed_pages = False  # it chooses the size of its pages, and each leads only to the next
        self.total: int | None = None
        self.total_exact = True
        self.warnings: list[str] = []
        self._source = source
        self._capabilities = source.capabilities
        self._plan = plan
        self._keep = keep
        self._last_year = last_year
        self._chunks: list[_Chunk] = []
        self._calls = 0

    async def fill(self, wanted: int, until: float, enough: int | None = None) -> None:
        """Read until it holds `wanted` records, or `enough` if the source has fixed pages.

        If `keep` rejects many records, reading stops at a scan limit, or at the time `until`.
        """
        bound = SCAN_LIMIT + 2 * wanted
        while (missing := wanted - len(self.records)) > 0 and not self.ended and self._calls < _MAX_CALLS:
            if self.fixed_pages and enough is not None and len(self.records) >= enough:
                return
            if self._keep is not None:
                if self.scanned >= bound or (self.scanned and monotonic() > until):
                    return
                share = (len(self.records) + 1) / (self.scanned + 1)
                missing = min(max(int(2 * missing / share), 50), bound - self.scanned)
            await self._read(missing)

    async def scan(self, count: int, until: float | None) -> None:
        """Read `count` records in whole pages, so that reading them again gives the same ones."""
        page = min(self._capabilities.max_page, SCAN_LIMIT)
        while self.scanned < count and not self.ended and self._calls < _MAX_CALLS:
            if self.scanned and until is not None and monotonic() > until:
                return
            # The first page goes alone, since it is often the last.
            await self._read(-((self.scanned - count) // page) * page if self.scanned else page, page)

    def anchor(self, index: int) -> tuple[str | None, int]:
        """The last position that the source can start from at or before a record, and the index found there."""
        if index >= len(self.records) and not self.ended:
            return self.next, len(self.records)
        chunk = next(chunk for chunk in reversed(self._chunks) if chunk.base <= index)
        within = min(index - chunk.base, len(chunk.steps) - 1)
        if within <= 0:
            return chunk.position, chunk.base
        return str(offset_of(chunk.position) + chunk.steps[within]), chunk.base + within

    async def _read(self, count: int, page: int | None = None) -> None:
        page = page or self._capabilities.max_page
        if count <= page or not self._capabilities.offsets:
            self._calls += 1
            hits = await self._source.fetch(self._plan, self.next, min(count, page))
            if hits.next is not None and not self._capabilities.offsets:
                self.fixed_pages |= len(hits.records) != min(count, page)
            self._add(hits)
            return
        first = offset_of(self.next)
        end = first + count
        known_end = end if self.total is None or not self.total_exact else min(end, max(self.total, first + 1))
        starts = range(first, known_end, page)[: _MAX_CALLS - self._calls]
        self._calls += len(starts)
        replies = await asyncio.gather(
            *(self._source.fetch(self._plan, str(at) if at else None, min(page, end - at)) for at in starts),
            return_exceptions=True,
        )
        for at, reply in zip(starts, replies, strict=True):
            if self.ended or offset_of(self.next) != at:
                break
            if isinstance(reply, BaseException):
                raise reply
            self._add(reply)

    def _add(self, hits: Hits) -> None:
        position, found, keep = self.next, hits.records, self._keep
        steps: Sequence[int] = range(len(found))
        if keep is not None:
            steps = [step for step in steps if keep(found[step])]
        base = len(self.records)
        self.records.extend(found if keep is None else (found[step] for step in steps))
        self._chunks.append(_Chunk(position, base, steps if self._countable(position, hits) else ()))
        self.scanned += len(found)
        self.warnings.extend(hits.warnings)
        if hits.total is not None:
            self.total, self.total_exact = hits.total, hits.total_exact
        self.next = hits.next
        self.given_up |= hits.given_up
        self.ended = hits.next is None
        if self._last_year is not None and found and found[-1].year is not None:
            sort, year = self._last_year
            self.ended |= year_key(found[-1].year, sort) > year_key(year, sort)
        if not self.ended and any(chunk.position == hits.next for chunk in self._chunks):
            self.warnings.append("The source's paging went round in a circle, so its list was ended there.")
            self.ended = True

    def _countable(self, position: str | None, hits: Hits) -> bool:
        """Whether a record's offset follows from its index. It does not if a malformed record was left out."""
        if not self._capabilities.offsets:
            return False
        if hits.next is None:
            return not hits.warnings
        return hits.next == str(offset_of(position) + len(hits.records))
