"""The records that the sources gave for one page, grouped into works."""

from collections.abc import Sequence

from florilegium.model.matching import cluster
from florilegium.model.records import Record
from florilegium.search.fingerprints import fingerprints_of, remembered, title_key
from florilegium.search.streams import Stream

Work = list[int]  # indexes into `Works.records`


class Works:
    """`records` is every stream's, one after another, and `taken` has a bit for each that an earlier page showed."""

    def __init__(self, streams: Sequence[Stream], fingerprints: bytes) -> None:
        self.streams = streams
        self.records: list[Record] = []
        self.owners: list[int] = []  # the stream of each record
        self.ranks: list[int] = []  # its rank in that source's whole list
        self.bases = [0]
        for at, stream in enumerate(streams):
            self.records += stream.records
            self.owners += [at] * len(stream.records)
            self.ranks += range(stream.place.rank, stream.place.rank + len(stream.records))
            self.bases.append(len(self.records))
        giving = [stream for stream in streams if stream.records]
        self.lone = len(giving) < 2
        if not self.lone:
            self.all = sorted(map(sorted, cluster(self.records)))
        elif giving and giving[0].merged:
            self.all = [[at] for at in range(len(self.records))]
        else:
            self.all = _by_identifier(self.records)
        self.taken = 0
        for stream, base in zip(streams, self.bases, strict=False):
            self.taken |= (stream.taken & ((1 << len(stream.records)) - 1)) << base
        out_of_sight = any(stream.place.rank or stream.taken >> len(stream.records) for stream in streams)
        known = fingerprints if out_of_sight else b""
        self.open = self._unshown(known) if self.taken or known else self.all

    def members(self, work: Work) -> list[Record]:
        return [self.records[at] for at in work]

    def index(self, at: int) -> int:
        """A record's index in its own stream."""
        return at - self.bases[self.owners[at]]

    def part(self, bits: int, stream: int) -> int:
        """One stream's share of a set of bits over `records`."""
        return (bits >> self.bases[stream]) & ((1 << len(self.streams[stream].records)) - 1)

    def _unshown(self, known: bytes) -> list[Work]:
        shown: list[Work] = []
        fresh: list[Work] = []
        for work in self.all:
            (shown if bits_of(work) & self.taken else fresh).append(work)
        if known:
            suspects = [(work, set(remembered(known, self.members(work)))) for work in fresh]
            if any(found for _, found in suspects):
                # Where the earlier record is in sight, the matcher has told them apart, and it knows better.
                judged = {mark for work in shown for mark in fingerprints_of(self.members(work))}
                fresh = [work for work, found in suspects if found <= judged]
                shown += [work for work, found in suspects if not found <= judged]
        for work in shown:
            self.taken |= bits_of(work)
        return fresh


def bits_of(work: Work) -> int:
    bits = 0
    for at in work:
        bits |= 1 << at
    return bits


def _by_identifier(records: Sequence[Record]) -> list[Work]:
    """One source's records are mostly distinct, so only those that share a key go to the matcher."""
    keys: list[Sequence[str | bytes | None]] = [[record.doi for record in records], [record.pmid for record in records]]
    if None in keys[0] and None in keys[1]:
        keys.append([title_key(record.title) or None for record in records])
    suspects: set[int] = set()
    for column in keys:
        if len({*column, None}) - 1 < len(column) - column.count(None):
            first: dict[str | bytes, int] = {}
            for at, key in enumerate(column):
                if key is not None and first.setdefault(key, at) != at:
                    suspects.update((first[key], at))
    works = [[at] for at in range(len(records)) if at not in suspects]
    if not suspects:
        return works
    order = sorted(suspects)
    groups = cluster([records[at] for at in order])
    return sorted(works + [sorted(order[at] for at in group) for group in groups])
