"""How many works the sources hold together, judged by how far the records that were read overlap."""

from collections import Counter
from itertools import combinations
from math import prod, sqrt

from florilegium.search.works import Works


def estimated_total(works: Works, shown: int) -> int:
    """At least the works that are known, and at most one more for each unread record."""
    streams = works.streams
    totals = {at: stream.report.total_count for at, stream in enumerate(streams) if stream.report.total_count}
    shared = Counter(
        pair for work in works.all if len(work) > 1 for pair in combinations(sorted({works.owners[n] for n in work}), 2)
    )

    def share_in(other: int, at: int) -> float:
        """The share of one source's records that another has too."""
        if not (seen := shared[min(at, other), max(at, other)]):
            return 0.0
        less, more = sorted(min(len(streams[each].records) / totals[each], 1.0) for each in (at, other))
        # Of the common works, `less` were seen if the two rank alike, and `less * more` if their orders are unrelated.
        return min(seen / (less * sqrt(more)) / totals[at], 1.0)

    order = sorted(totals, key=lambda at: -totals[at])
    estimate = sum(totals[at] * prod(1 - share_in(other, at) for other in order[:n]) for n, at in enumerate(order))
    known = shown + len(works.open)
    unread = sum(max(total - streams[at].place.rank - len(streams[at].records), 0) for at, total in totals.items())
    return min(max(round(estimate), known), known + unread)
