"""Exact facets of a query's matches.

Grouping in SQL takes several times as long as the search. So each process keeps the facet codes of all works in arrays,
and reads again only the blocks whose stamps have changed.
"""

import threading
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray
from sqlalchemy import Connection

from florilegium.library.documents.expressions import EVERY_WORK, Expression
from florilegium.library.documents.facet_codes import SPELLING_BITS, VALUE_BITS, Facet
from florilegium.library.documents.facet_rows import read_block, read_names, read_stamps
from florilegium.library.documents.index import Index
from florilegium.model.facets import MOST_NAMES, FacetValue, SourceFacets
from florilegium.model.records import WorkType

Codes: TypeAlias = NDArray[np.uint64]
Positions: TypeAlias = NDArray[np.intp]

_REMEMBERED_QUERIES = 128
_FIRST_VALUES = np.array([facet << VALUE_BITS for facet in range(len(Facet) + 1)], np.uint64)


def _run_starts(values: Codes) -> Positions:
    """Where each run of equal values starts."""
    changes = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=changes[1:])
    return np.flatnonzero(changes)


class _Block:
    """The facet codes of a range of works, in the order of their ids."""

    def __init__(self, stamp: int, data: bytes) -> None:
        entries = np.frombuffer(data, "<u8").reshape(-1, 2)
        order = np.argsort(entries[:, 0], kind="stable")
        works = entries[order, 0]
        starts = _run_starts(works)
        self.stamp = stamp
        self.codes: Codes = entries[order, 1]
        self.works = works[starts].astype(np.int64)
        self.lengths = np.diff(starts, append=len(works))


class _Snapshot:
    """The facet codes of all works at one moment, and the facets that were counted from them."""

    def __init__(self, stamps: dict[int, int], blocks: Sequence[_Block]) -> None:
        self.stamps = stamps
        self.counted: LRUCache[Expression, SourceFacets] = LRUCache(_REMEMBERED_QUERIES)
        blocks = blocks or [_Block(0, b"")]
        self.codes: Codes = np.concatenate([block.codes for block in blocks])
        self.works = np.concatenate([block.works for block in blocks])
        self.lengths = np.concatenate([block.lengths for block in blocks])
        self.starts = np.cumsum(self.lengths) - self.lengths

    def positions_of(self, ids: Sequence[int]) -> Positions:
        """Where the codes of these works are."""
        wanted = np.sort(np.array(ids, np.int64))
        at = np.searchsorted(self.works, wanted)
        at = at[at < len(self.works)]
        at = at[self.works[at] == wanted[: len(at)]]  # a work without any value has no entry
        lengths = self.lengths[at]
        positions: Positions = np.repeat(self.starts[at] - (np.cumsum(lengths) - lengths), lengths)
        positions += np.arange(len(positions))
        return positions

    def names_at(self, connection: Connection, positions: Positions) -> list[str]:
        at = np.searchsorted(self.starts, positions, side="right") - 1
        works, places = self.works[at].tolist(), (positions - self.starts[at]).tolist()
        names = read_names(connection, set(works))
        return [names[work][place] for work, place in zip(works, places, strict=True)]


class FacetCounter:
    """Counts the facets of a library's works. One instance serves all the reading threads of a process."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._lock = threading.Lock()
        self._blocks: dict[int, _Block] = {}
        self._snapshot = _Snapshot({}, [])

    def count(self, connection: Connection, expression: Expression) -> SourceFacets:
        stamps = read_stamps(connection)
        with self._lock:
            if stamps != self._snapshot.stamps:
                self._refresh(connection, stamps)
            snapshot = self._snapshot
            facets = snapshot.counted.get(expression)
        if facets is None:
            facets = self._count(connection, snapshot, expression)
            with self._lock:
                snapshot.counted[expression] = facets
        return facets

    def forget_counts(self) -> None:
        """Drop the remembered counts, so that a benchmark can time a new query."""
        with self._lock:
            self._snapshot.counted.clear()

    def _refresh(self, connection: Connection, stamps: dict[int, int]) -> None:
        """Read the blocks that have changed. Those that were read are kept even if the search is cancelled."""
        self._blocks = {key: block for key, block in self._blocks.items() if stamps.get(key) == block.stamp}
        for key in stamps.keys() - self._blocks.keys():
            self._blocks[key] = _Block(stamps[key], read_block(connection, key))
        blocks = [self._blocks[key] for key in sorted(stamps)]
        self._snapshot = _Snapshot(stamps, blocks)
        start = 0
        for block in blocks:  # a view in place of the block's own array halves the memory
            block.codes = self._snapshot.codes[start : (start := start + len(block.codes))]

    def _count(self, connection: Connection, snapshot: _Snapshot, expression: Expression) -> SourceFacets:
        if expression == EVERY_WORK:
            total, positions, codes = self._index.size(connection), None, snapshot.codes
        else:
            ids = self._index.ids(connection, expression)
            total, positions = len(ids), snapshot.positions_of(ids)
            codes = snapshot.codes[positions]
        tally = _Tally(codes)
        chosen = [tally.commonest(facet) for facet in (Facet.TYPE, Facet.JOURNAL, Facet.KEYWORD)]
        found = _find(codes, [code for values in chosen for code, _ in values])
        names = iter(snapshot.names_at(connection, found if positions is None else positions[found]))
        types, journals, keywords = ([(next(names), count) for _, count in values] for values in chosen)
        return SourceFacets(
            total,
            [FacetValue(year, count) for year, count in tally.years()],
            [FacetValue(WorkType[name], count) for name, count in types],
            [FacetValue(name, count) for name, count in journals],
            [FacetValue(name, count) for name, count in keywords],
        )


class _Tally:
    """How often each value occurs among some codes."""

    def __init__(self, codes: Codes) -> None:
        self._codes = np.sort(codes)
        values = self._codes >> np.uint64(SPELLING_BITS)
        self._starts = _run_starts(values)
        self._values = values[self._starts]
        self._counts = np.diff(self._starts, append=len(values))
        self._bounds: list[int] = np.searchsorted(self._values, _FIRST_VALUES).tolist()

    def years(self) -> list[tuple[int, int]]:
        part = slice(self._bounds[Facet.YEAR], self._bounds[Facet.YEAR + 1])
        return list(zip(self._values[part].tolist(), self._counts[part].tolist(), strict=True))

    def commonest(self, facet: Facet) -> list[tuple[int, int]]:
        """The commonest values of a facet: the code of each one's commonest spelling, and its count."""
        start = self._bounds[facet]
        counts = self._counts[start : self._bounds[facet + 1]]
        least = np.partition(counts, -MOST_NAMES)[-MOST_NAMES] if len(counts) > MOST_NAMES else 0
        at = start + np.concatenate([np.flatnonzero(counts > least), np.flatnonzero(counts == least)])[:MOST_NAMES]
        runs = zip(self._starts[at].tolist(), self._counts[at].tolist(), strict=True)
        return [(self._commonest_spelling(self._codes[first : first + count]), count) for first, count in runs]

    @staticmethod
    def _commonest_spelling(codes: Codes) -> int:
        if codes[0] == codes[-1]:
            return int(codes[0])
        spellings, counts = np.unique(codes, return_counts=True)
        return int(spellings[counts.argmax()])


def _find(codes: Codes, wanted: Sequence[int]) -> Positions:
    """A position in `codes` of each wanted one. Common codes come early, so it reads in growing pieces."""
    found: dict[int, int] = {}
    start, size = 0, 2_048
    while missing := sorted(set(wanted) - found.keys()):
        piece, sought = codes[start : start + size], np.array(missing, np.uint64)
        hits = np.flatnonzero(sought.take(np.searchsorted(sought, piece), mode="clip") == piece)
        found.update(zip(piece[hits].tolist(), (hits + start).tolist(), strict=True))
        start, size = start + size, size * 2
    return np.array([found[code] for code in wanted], np.intp)
