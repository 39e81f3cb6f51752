"""The records that the sources gave for one page, grouped into works, and an estimate of the total of works."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from math import prod, sqrt

from florilegium.model.matching import cluster
from florilegium.model.records import Record
from florilegium.search.fingerprints import fingerprints_of, matching_fingerprints, title_key
from florilegium.search.streams import Stream

Work = list[int]  # indexes into `Works.records`


class Works:
    """The records of all the streams, grouped into works.

    `records` has each stream's records in turn, and `taken` has a bit for each one that an earlier page showed.
    """

    def __init__(self, streams: Sequence[Stream], fingerprints: bytes) -> None:
        self.streams = streams
        self.records: list[Record] = []
        self.stream_of: list[int] = []  # the stream of each record
        self.ranks: list[int] = []  # its rank in that source's whole list
        self.starts = [0]
        for at, stream in enumerate(streams):
            self.records += stream.records
            self.stream_of += [at] * len(stream.records)
            self.ranks += range(stream.cursor.rank, stream.cursor.rank + len(stream.records))
            self.starts.append(len(self.records))
        contributing = [stream for stream in streams if stream.records]
        self.single_source = len(contributing) < 2
        if not self.single_source:
            self.all = sorted(map(sorted, cluster(self.records)))
        elif contributing and contributing[0].merged:
            self.all = [[at] for at in range(len(self.records))]
        else:
            self.all = _by_identifier(self.records)
        self.taken = 0
        for stream, base in zip(streams, self.starts, strict=False):
            self.taken |= (stream.taken & ((1 << len(stream.records)) - 1)) << base
        some_not_fetched = any(stream.cursor.rank or stream.taken >> len(stream.records) for stream in streams)
        known = fingerprints if some_not_fetched else b""
        self.unshown = self._find_unshown(known) if self.taken or known else self.all

    def members(self, work: Work) -> list[Record]:
        return [self.records[at] for at in work]

    def index(self, at: int) -> int:
        """A record's index in its own stream."""
        return at - self.starts[self.stream_of[at]]

    def part(self, bits: int, stream: int) -> int:
        """One stream's share of a set of bits over `records`."""
        return (bits >> self.starts[stream]) & ((1 << len(self.streams[stream].records)) - 1)

    def _find_unshown(self, known: bytes) -> list[Work]:
        shown: list[Work] = []
        fresh: list[Work] = []
        for work in self.all:
            (shown if bits_of(work) & self.taken else fresh).append(work)
        if known:
            candidates = [(work, set(matching_fingerprints(known, self.members(work)))) for work in fresh]
            if any(found for _, found in candidates):
                # Where the earlier record was fetched again, the matcher's verdict overrules the fingerprint's.
                compared = {fingerprint for work in shown for fingerprint in fingerprints_of(self.members(work))}
                fresh = [work for work, found in candidates if found <= compared]
                shown += [work for work, found in candidates if not found <= compared]
        for work in shown:
            self.taken |= bits_of(work)
        return fresh


def bits_of(work: Work) -> int:
    bits = 0
    for at in work:
        bits |= 1 << at
    return bits


def _by_identifier(records: Sequence[Record]) -> list[Work]:
    """Group one source's records. They are mostly distinct, so only those that share a key are compared."""
    keys: list[Sequence[str | bytes | None]] = [[record.doi for record in records], [record.pmid for record in records]]
    if None in keys[0] and None in keys[1]:
        keys.append([title_key(record.title) or None for record in records])
    candidates: set[int] = set()
    for column in keys:
        if len({*column, None}) - 1 < len(column) - column.count(None):
            first: dict[str | bytes, int] = {}
            for at, key in enumerate(column):
                if key is not None and first.setdefault(key, at) != at:
                    candidates.update((first[key], at))
    works = [[at] for at in range(len(records)) if at not in candidates]
    if not candidates:
        return works
    order = sorted(candidates)
    groups = cluster([records[at] for at in order])
    return sorted(works + [sorted(order[at] for at in group) for group in groups])


def estimated_total(works: Works, shown: int) -> int:
    """Estimate the number of works in all the sources, from how far the records that were read overlap.

    The result is at least the number of known works, and at most one more for each unread record.
    """
    streams = works.streams
    totals = {at: stream.report.total_count for at, stream in enumerate(streams) if stream.report.total_count}
    streams_of_works = (sorted({works.stream_of[n] for n in work}) for work in works.all if len(work) > 1)
    shared = Counter(pair for each in streams_of_works for pair in combinations(each, 2))

    def share_in(other: int, at: int) -> float:
        """The share of one source's records that another has too."""
        if not (seen := shared[min(at, other), max(at, other)]):
            return 0.0
        less, more = sorted(min(len(streams[each].records) / totals[each], 1.0) for each in (at, other))
        # Of the common works, `less` were seen if the two rank alike, and `less * more` if their orders are unrelated.
        return min(seen / (less * sqrt(more)) / totals[at], 1.0)

    order = sorted(totals, key=lambda at: -totals[at])
    estimate = sum(totals[at] * prod(1 - share_in(other, at) for other in order[:n]) for n, at in enumerate(order))
    known = shown + len(works.unshown)
    unread = sum(max(total - streams[at].cursor.rank - len(streams[at].records), 0) for at, total in totals.items())
    return min(max(round(estimate), known), known + unread)
