"""The order of the merged works. It does not depend on the size of the pages."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from florilegium.model.documents import Sort
from florilegium.model.matching import merge
from florilegium.search.cursors import CursorState
from florilegium.search.scoring import Scorer
from florilegium.search.streams import Stream
from florilegium.search.windows import year_key
from florilegium.search.works import Work, Works, bits_of

BLOCK = 10  # after so many works, each source's candidates are topped up
_DISJUNCTIVE_CANDIDATES = 30
_MAX_OVERTAKES = 200  # records of its source that may overtake a record; a cursor has to span them all
_MAX_CURSOR_SPAN = 2000  # no cursor of ours points further past its position, unless one reply held more


class RankedWork(NamedTuple):
    """A work in the ranking, with its score and the state that a cursor after it needs."""

    work: Work
    score: float
    depths: tuple[int, ...]  # each stream's `SourceCursor.depth` after this work


def candidates_per_source(*, disjunctive: bool) -> int:
    """How many unshown records of each source compete for the next block."""
    return _DISJUNCTIVE_CANDIDATES if disjunctive else BLOCK


def records_needed(stream: Stream, sort: Sort, shown: int, first: int, candidates: int, *, alone: bool) -> int:
    """How many records a stream should hold so that one round of calls makes the page."""
    least = min(stream.taken.bit_count(), _MAX_CURSOR_SPAN) + first
    if alone:
        return least
    if sort is not Sort.RELEVANCE:
        return least + (first if shown else 0)  # some may be duplicates of works that were shown
    top_ups = len(range(-(-shown // BLOCK) * BLOCK, shown + first, BLOCK))
    return max(least, max(min(stream.cursor.depth, _MAX_CURSOR_SPAN), candidates - BLOCK) + BLOCK * top_ups)


def by_year(works: Works, sort: Sort, *, last_round: bool) -> Iterator[Work]:
    """Yield the works in order of year, and stop where a record that has not been read yet could come first."""

    def key(work: Work) -> tuple[int, int, int]:
        members = works.members(work)
        year = members[0].year if len({member.year for member in members}) == 1 else merge(members).year
        return year_key(year, sort), *min((works.ranks[at], works.stream_of[at]) for at in work)

    ends = [end - 1 for stream, end in zip(works.streams, works.starts[1:], strict=True) if stream.readable]
    horizon = None if last_round else min((key([end]) for end in ends), default=None)
    for in_turn, sort_key, work in sorted(
        (not _overdue(works, work, works.taken), key(work), work) for work in works.unshown
    ):
        if in_turn and horizon is not None and sort_key > horizon:
            return
        yield work


def by_relevance(works: Works, scorer: Scorer, state: CursorState) -> Iterator[RankedWork]:
    streams = works.streams
    depths = tuple(stream.cursor.depth for stream in streams)
    taken, shown, ceiling = works.taken, state.shown, state.score
    candidates = candidates_per_source(disjunctive=scorer.disjunctive)
    scores: dict[tuple[int, ...], float] = {}
    pool = _pool(works, scorer, scores, taken, depths) if shown % BLOCK else []
    while True:
        if shown % BLOCK == 0 or not pool:
            depths = _topped_up(works, taken, depths, candidates)
            pool = _pool(works, scorer, scores, taken, depths)
            while not pool and (deeper := _topped_up(works, taken, depths, candidates)) != depths:
                depths = deeper
                pool = _pool(works, scorer, scores, taken, depths)
            if not pool:
                return
        score, work = pool.pop(_fair_choice(works, pool, taken, shown) if shown < BLOCK else 0)
        taken |= bits_of(work)
        shown += 1
        ceiling = score if ceiling is None else min(score, ceiling)
        yield RankedWork(work, ceiling, depths)


def _topped_up(works: Works, taken: int, depths: Sequence[int], candidates: int) -> tuple[int, ...]:
    return tuple(
        max(depth, min((works.part(taken, at) & ((1 << depth) - 1)).bit_count() + candidates, len(stream.records)))
        for at, (stream, depth) in enumerate(zip(works.streams, depths, strict=True))
    )


def _pool(
    works: Works, scorer: Scorer, scores: dict[tuple[int, ...], float], taken: int, depths: Sequence[int]
) -> list[tuple[float, Work]]:
    """The unshown works that have a record within its source's depth, best first."""
    within = {
        at
        for stream, base, depth in zip(works.streams, works.starts, depths, strict=False)
        for at in range(base, base + min(depth, len(stream.records)))
        if not taken >> at & 1
    }
    if not scorer.statistics:
        scorer.calibrate([works.records[at] for at in sorted(within)])
    weights = [stream.source.weight for stream in works.streams]
    ranked = []
    for work in works.unshown:
        if not within.isdisjoint(work):
            seen = tuple(filter(within.__contains__, work))
            if seen not in scores:
                scores[seen] = scorer.score(
                    [(works.records[at], works.ranks[at], weights[works.stream_of[at]]) for at in seen]
                )
            ranked.append((not _overdue(works, seen, taken), -scores[seen], seen[0], work))
    return [(-score, work) for _, score, _, work in sorted(ranked)]


def _fair_choice(works: Works, pool: Sequence[tuple[float, Work]], taken: int, shown: int) -> int:
    """Choose the best work, but give the last places of the first block to sources that have had none."""
    unrepresented = {at for at, stream in enumerate(works.streams) if stream.records and not works.part(taken, at)}
    if len(unrepresented) < BLOCK - shown:
        return 0
    return next((n for n, (_, work) in enumerate(pool) if any(works.stream_of[at] in unrepresented for at in work)), 0)


def _overdue(works: Works, work: Sequence[int], taken: int) -> bool:
    return taken.bit_count() > _MAX_OVERTAKES and any(
        (works.part(taken, works.stream_of[at]) >> works.index(at)).bit_count() > _MAX_OVERTAKES for at in work
    )
