"""Step 4, rank: the order of the works. It does not depend on the size of the pages.

Each order stops where a record that has not been read yet could come next, and the pipeline then reads on.
"""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from florilegium.model.documents import Sort
from florilegium.search.cursors import Cursor
from florilegium.search.fetch import Reader
from florilegium.search.merge import Work, Works, bits_of
from florilegium.search.scoring import Scorer
from florilegium.search.windows import year_key

BLOCK = 10  # after so many works, each source's candidates are topped up
_DISJUNCTIVE_CANDIDATES = 30
_MAX_WAIT = 200  # later records of its source that may enter the ranking while a record waits
_MAX_CURSOR_SPAN = 2000  # no cursor of ours points further past its anchor, unless one reply held more


class RankedWork(Struct, gc=False):
    """A work in its order. By relevance across sources, it has a score and each reader's depth at that point."""

    work: Work
    score: float | None = None
    depths: tuple[int, ...] = ()


def candidates_per_source(*, disjunctive: bool) -> int:
    """How many unshown records of each source compete for the next block."""
    return _DISJUNCTIVE_CANDIDATES if disjunctive else BLOCK


def records_needed(reader: Reader, sort: Sort, shown: int, first: int, candidates: int, *, alone: bool) -> int:
    """How many records a reader should hold so that one round of calls makes the page."""
    least = min(reader.taken.bit_count(), _MAX_CURSOR_SPAN) + first
    if alone:
        return least
    if sort is not Sort.RELEVANCE:
        return least + (first if shown else 0)  # some may be duplicates of works that were shown
    top_ups = len(range(-(-shown // BLOCK) * BLOCK, shown + first, BLOCK))
    if not shown:
        return max(least, candidates + BLOCK * (top_ups - 1))
    return max(least, min(reader.depth, _MAX_CURSOR_SPAN) + candidates * top_ups)


def by_year(works: Works, sort: Sort) -> Iterator[RankedWork]:
    def key(work: Work) -> tuple[int, int, int]:
        years = {member.year for member in works.members(work)}
        year, lead = years.pop() if len(years) == 1 else works.merged([work])[0].year, works.lead(work)
        return year_key(year, sort), works.ranks[lead], works.reader_of[lead]

    ends = [end - 1 for reader, end in zip(works.readers, works.starts[1:], strict=True) if reader.readable]
    depths = [reader.depth for reader in works.readers]
    horizon = min((key([end]) for end in ends), default=None)
    for in_turn, sort_key, work in sorted(
        (not _overdue(works, work, depths), key(work), work) for work in works.unshown
    ):
        if in_turn and horizon is not None and sort_key > horizon:
            return
        yield RankedWork(work)


def by_relevance(works: Works, scorer: Scorer, cursor: Cursor) -> Iterator[RankedWork]:
    depths = tuple(reader.depth for reader in works.readers)
    taken, shown, ceiling = works.taken, cursor.shown, cursor.score
    candidates = candidates_per_source(disjunctive=scorer.disjunctive)
    scores: dict[tuple[int, ...], float] = {}
    pool = _pool(works, scorer, scores, taken, depths) if shown % BLOCK else []
    while True:
        due = shown % BLOCK == 0
        while due or not pool:
            deeper = _topped_up(works, taken, depths, candidates)
            if deeper is None or (deeper == depths and not due):
                return
            depths, due = deeper, False
            pool = _pool(works, scorer, scores, taken, depths)
        score, work = pool.pop(_fair_choice(works, pool, taken, shown) if shown < BLOCK else 0)
        taken |= bits_of(work)
        shown += 1
        ceiling = score if ceiling is None else min(score, ceiling)
        yield RankedWork(work, ceiling, depths)


def _topped_up(works: Works, taken: int, depths: Sequence[int], candidates: int) -> tuple[int, ...] | None:
    """The depths at which each source has its number of candidates, or None if more records must be read first."""
    deeper = []
    for at, (reader, depth) in enumerate(zip(works.readers, depths, strict=True)):
        wanted = (works.part(taken, at) & ((1 << depth) - 1)).bit_count() + candidates
        if wanted > len(reader.records) and reader.readable and not reader.fixed_pages:
            return None
        deeper.append(max(depth, min(wanted, len(reader.records))))
    return tuple(deeper)


def _pool(
    works: Works, scorer: Scorer, scores: dict[tuple[int, ...], float], taken: int, depths: Sequence[int]
) -> list[tuple[float, Work]]:
    """The unshown works that have a record within its source's depth, best first."""
    within = {
        at
        for reader, base, depth in zip(works.readers, works.starts, depths, strict=False)
        for at in range(base, base + min(depth, len(reader.records)))
        if not taken >> at & 1
    }
    if not scorer.statistics:
        scorer.calibrate(works.members(sorted(within)))
    weights = [reader.source.weight for reader in works.readers]
    ranked = []
    for work in works.unshown:
        if not within.isdisjoint(work):
            seen = tuple(filter(within.__contains__, work))
            if seen not in scores:
                scores[seen] = scorer.score(
                    [(works.records[at], works.ranks[at], weights[works.reader_of[at]]) for at in seen]
                )
            ranked.append((not _overdue(works, seen, depths), -scores[seen], seen[0], work))
    return [(-score, work) for _, score, _, work in sorted(ranked)]


def _fair_choice(works: Works, pool: Sequence[tuple[float, Work]], taken: int, shown: int) -> int:
    """Choose the best work, but give the last places of the first block to sources that have had none."""
    unrepresented = {
        at
        for at, reader in enumerate(works.readers)
        if reader.records and not (reader.mark.used or works.part(taken, at))
    }
    if len(unrepresented) < BLOCK - shown:
        return 0
    return next((n for n, (_, work) in enumerate(pool) if any(works.reader_of[at] in unrepresented for at in work)), 0)


def _overdue(works: Works, work: Sequence[int], depths: Sequence[int]) -> bool:
    """Whether a work has waited so long that it goes first, since a cursor has to span all that overtook it."""
    return max(depths) > _MAX_WAIT and any(depths[works.reader_of[at]] - works.index(at) > _MAX_WAIT for at in work)
