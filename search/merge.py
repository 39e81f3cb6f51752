"""Step 3, merge: the records that were fetched, grouped into works, and which of those the walk has shown."""

from collections.abc import Iterable, Sequence

from florilegium.model.matching import cluster, merge
from florilegium.model.matching.keys import key_fragments
from florilegium.model.records import Record
from florilegium.search.fetch import Reader
from florilegium.search.history import History, ShownRecord, citation_of

Work = list[int]  # indexes into `Works.records`


class Works:
    """The records of all the readers, grouped into works.

    `records` has each reader's records in turn, and `taken` has a bit for each one whose work an earlier page showed.
    """

    def __init__(self, readers: Sequence[Reader], history: History) -> None:
        self.readers = readers
        self.records: list[Record] = []
        self.reader_of: list[int] = []  # the reader of each record
        self.ranks: list[int] = []  # its rank in that source's whole list
        self.starts = [0]
        for at, reader in enumerate(readers):
            self.records += reader.records
            self.reader_of += [at] * len(reader.records)
            self.ranks += range(reader.anchor.rank, reader.known)
            self.starts.append(len(self.records))
        contributing = [reader for reader in readers if reader.records or reader.mark.used]
        self.single_source = len(contributing) < 2
        self.active = [reader for reader in readers if reader in contributing or reader.failed or reader.has_unread]
        # A lone source that has merged its records itself needs neither the matcher nor a history.
        self.distinct = len(self.active) < 2 and all(r.query and r.query.capabilities.merged for r in self.active)
        self.changed: set[int] = set()  # the readers whose records are not where they were
        self.late: list[int] = []  # records of shown works that the history does not hold yet
        self.shown_in: dict[int, set[str]] = {}  # for a shown work's first record, the sources that gave it before
        self.taken = 0
        for reader, base in zip(readers, self.starts, strict=False):
            self.taken |= (reader.taken & ((1 << len(reader.records)) - 1)) << base
        if self.distinct:
            self.all = [[at] for at in range(len(self.records))]
            self.unshown = [work for work in self.all if not self.taken >> work[0] & 1] if self.taken else self.all
        elif earlier := history.resembling(self.records):
            self._group_with(earlier)
        else:
            self._note_changes(self.taken)
            self.all = self.unshown = (_grouped_within_source if self.single_source else _grouped)(self.records)
            self.taken = 0

    def members(self, work: Sequence[int]) -> list[Record]:
        return [self.records[at] for at in work]

    def merged(self, works: Iterable[Work]) -> list[Record]:
        records = self.records
        return [records[work[0]] if len(work) == 1 else merge(self.members(work)) for work in works]

    def remembered(self, work: Work) -> list[ShownRecord]:
        return [ShownRecord(self.ranks[at], citation_of(self.records[at])) for at in work]

    def lead(self, work: Work) -> int:
        """The record of a work that stands highest in its source."""
        return work[0] if len(work) == 1 else min(work, key=self.ranks.__getitem__)

    def index(self, at: int) -> int:
        """A record's index among its reader's."""
        return at - self.starts[self.reader_of[at]]

    def part(self, bits: int, reader: int) -> int:
        """One reader's share of a set of bits over `records`."""
        return (bits >> self.starts[reader]) & ((1 << len(self.readers[reader].records)) - 1)

    def _group_with(self, earlier: Sequence[ShownRecord]) -> None:
        """Match the records with each other and with those shown. The history counts, since sources may change."""
        count = len(self.records)
        places = {(each.record.source, each.record.source_id, each.rank) for each in earlier}
        before = {(each.record.source, each.record.source_id): each.record for each in earlier}
        again = {at: key for at, each in enumerate(self.records) if (key := (each.source, each.source_id)) in before}
        resorted = [reader.query and reader.query.sorted_here for reader in self.readers]  # ranks hold within a run
        in_place = {at for at, key in again.items() if (*key, self.ranks[at]) in places or resorted[self.reader_of[at]]}
        self._note_changes(self.taken & ~bits_of(in_place))
        fetched = set(again.values())
        others = [record for key, record in before.items() if key not in fetched]
        self.all, self.unshown, self.taken = [], [], 0
        for group in _grouped(self.records + others):
            if not (work := [at for at in group if at < count]):
                continue
            self.all.append(work)
            if len(work) == len(group) and again.keys().isdisjoint(work):
                self.unshown.append(work)
            else:
                self.taken |= bits_of(work)
                self.late += [at for at in work if at not in in_place]
                self.shown_in[work[0]] = {others[at - count].source for at in group[len(work) :]}

    def _note_changes(self, strangers: int) -> None:
        """`strangers` are records in places where the history has others."""
        if strangers:
            self.changed = {at for at in range(len(self.readers)) if self.part(strangers, at)}


def _grouped(records: Sequence[Record]) -> list[Work]:
    return sorted(map(sorted, cluster(records)))


def _grouped_within_source(records: Sequence[Record]) -> list[Work]:
    """The same groups, but faster for records that are mostly distinct: only those that could match are clustered."""
    if len({record.doi for record in records if not record.originals} - {None}) == len(records):
        return [[at] for at in range(len(records))]
    first_with: dict[object, int] = {}
    alike: set[int] = set()
    for at, record in enumerate(records):
        for key in (key for each in record.records for key in (each.doi, *key_fragments(each))):
            if key is not None and first_with.setdefault(key, at) != at:
                alike.update((first_with[key], at))
    order = sorted(alike)
    groups = [[order[at] for at in group] for group in _grouped([records[at] for at in order])]
    return sorted(groups + [[at] for at in range(len(records)) if at not in alike])


def bits_of(work: Iterable[int]) -> int:
    bits = 0
    for at in work:
        bits |= 1 << at
    return bits
