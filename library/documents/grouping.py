"""Regrouping stored records into works, around the records that have just changed."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, select

from florilegium.library.bulk import among
from florilegium.library.documents.bodies import StoredRecord, load_records
from florilegium.library.documents.decisions import distinct_pairs
from florilegium.library.documents.duplicates import ClosePair, store_close_pairs
from florilegium.library.documents.keys import Blocks, Keyed, hashes_of
from florilegium.library.documents.tables import records
from florilegium.model import matching
from florilegium.model.matching.groups import Comparisons, Constraints
from florilegium.model.matching.keys import PARTIAL_KEY_PREFIXES
from florilegium.model.records import Record


class Member(NamedTuple):
    """A record in a group, with its key in the database."""

    key: int
    work: int | None  # where it was until now; None for a new record
    decided_group: int | None
    record: Record  # with its versions
    current: Record  # without them

    @classmethod
    def of(cls, key: int, work: int | None, decided_group: int | None, record: Record) -> "Member":
        return cls(key, work, decided_group, record, replace(record, originals=()) if record.originals else record)

    @classmethod
    def stored(cls, row: StoredRecord) -> "Member":
        return cls.of(row.key, row.work, row.decided_group, row.record)


Group = list[Member]


class Regrouping:
    """The search for the works that one write changes. It runs before the rows of `records` are written.

    `fresh` has the new and changed records, and `former` the stored state of those that are changed or removed.

    A record can join works, and also split them: it may fit one of a pair better than its partner did. So the
    neighbourhood widens until every record whose group changes has been compared with all that share a key with it. The
    groups are then those that matching the whole library at once would give, whatever the order of the imports.
    """

    def __init__(
        self,
        connection: Connection,
        fresh: Mapping[int, Member],
        former: Mapping[int, Member],
        hashes: Mapping[int, list[int]],
    ) -> None:
        self._connection = connection
        self._fresh = fresh
        self._former = former
        self._keyed = {
            key: Keyed(each.current, hashes.get(key) or hashes_of(each.current)) for key, each in fresh.items()
        }
        removed = {key: hashes_of(member.current) for key, member in former.items()}
        self._blocks = Blocks(connection, dict(self._keyed), removed)
        self._near = self._blocks.neighbours(self._keyed)
        self._comparisons = Comparisons()
        self._members: dict[int, Member] = {}  # as they are after the write; a stored work is here whole or not at all
        self._works: dict[int, dict[int, Member]] = defaultdict(dict)  # as they are stored
        for member in former.values():
            assert member.work is not None
            self._works[member.work][member.key] = member
        self._decided_groups: set[int] = set()

    def by_matching(self, rematched: Collection[int] = ()) -> list[Group]:
        """Return the groups that differ from stored works, and store the keys.

        Works that the present rules would not have made are kept as they are, unless some records are `rematched`.
        """
        alone = []
        for key, member in self._fresh.items():
            if key not in self._blocks.accompanied and member.work is None and member.decided_group is None:
                alone.append([member])
            else:
                self._members[key] = member
        self._load(among(self._connection, records.c.work_id, self._works))
        start = {*self._members, *self._blocks.resized(), *rematched}
        groups = self._changed_groups(start)
        self._blocks.store()
        if not rematched:
            groups = [group for part in _connected(groups) for group in self._unless_stale(part)]
        store_close_pairs(self._connection, self._close_pairs(groups), outdated=self._former)
        return alone + groups

    def note_close_pairs(self, keys: Collection[int]) -> None:
        """Compare stored records with their neighbours and store the close pairs, without changing any work."""
        self._changed_groups(set(keys))
        store_close_pairs(self._connection, self._close_pairs([]))

    def _close_pairs(self, changed: list[Group]) -> Iterator[ClosePair]:
        """Yield the close pairs among all the comparisons made, given the groups that replace stored works."""
        keys = {id(member.current): key for key, member in self._members.items()}
        work_of: dict[int, Hashable] = {id(member.current): member.work for member in self._members.values()}
        work_of |= {id(member.current): ("changed", at) for at, group in enumerate(changed) for member in group}
        for a, b, reason in self._comparisons.doubts(work_of):
            low, high = sorted((keys[id(a)], keys[id(b)]))
            yield ClosePair(low, high, reason)

    def by_decision(self, decided_groups: Collection[int]) -> list[Group]:
        """Return the groups that a person has just decided on, without matching, and store the keys."""
        self._members |= self._fresh
        self._load(among(self._connection, records.c.work_id, self._works))
        self._blocks.store()
        groups = defaultdict(list)
        for member in self._members.values():
            decided = member.decided_group in decided_groups
            groups[decided, member.decided_group if decided else member.work or member.key].append(member)
        return list(groups.values())

    def _changed_groups(self, start: set[int]) -> list[Group]:
        groups: list[Group] = []
        self._widen({*self._near, *start})
        moved, widened = set(start), True
        while start:
            unseen = {key: self._members[key].current for key in moved if key not in self._keyed}
            self._keyed |= {key: Keyed(record, hashes_of(record)) for key, record in unseen.items()}
            widened |= self._widen(self._blocks.neighbours({key: self._keyed[key] for key in unseen}))
            if not widened and not any(self._has_oversized_key(record) for record in unseen.values()):
                break
            held = list(self._members.values())
            around = [at for at, member in enumerate(held) if member.key in start]
            groups = [group for group in self._cluster(held, around=around) if not self._is_as_stored(group)]
            moved = {member.key for group in groups for member in group}
            works = {member.work for group in groups for member in group if member.work is not None}
            left_behind = {key for work in works for key in self._works[work] if key in self._members} - moved - start
            start |= left_behind
            moved, widened = moved | left_behind, bool(left_behind)
        return groups

    def _has_oversized_key(self, record: Record) -> bool:
        keys = self._comparisons.keys(record)
        return any(key.startswith(PARTIAL_KEY_PREFIXES) and self._blocks.is_oversized(key) for key in keys)

    def _widen(self, keys: Iterable[int]) -> bool:
        """Load the works of these records, and those that a decision ties to any member. Say if there were any."""
        connection, size = self._connection, len(self._members)
        if new := {key for key in keys if key not in self._members and key not in self._former}:
            self._load(records.c.work_id.in_(select(records.c.work_id).where(among(connection, records.c.id, new))))
        while tied := {each.decided_group or 0 for each in self._members.values()} - self._decided_groups - {0}:
            self._decided_groups |= tied
            works = select(records.c.work_id).where(among(connection, records.c.decided_group, tied))
            self._load(records.c.work_id.in_(works.where(records.c.decided_group.is_not(None))))
        return len(self._members) > size

    def _load(self, which: ColumnElement[bool]) -> None:
        others = ~among(self._connection, records.c.id, self._former)
        for row in load_records(self._connection, which & others if self._former else which):
            if row.key not in self._members:
                self._works[row.work][row.key] = self._members[row.key] = Member.stored(row)

    def _cluster(
        self,
        held: Group,
        *,
        around: Collection[int] | None = None,
        constraints: Constraints | None = None,
        before: bool = False,
    ) -> list[Group]:
        if constraints is None:
            labels = {at: each.decided_group for at, each in enumerate(held) if each.decided_group is not None}
            distinct = distinct_pairs(self._connection, set(labels.values()))
            constraints = Constraints(labels, lambda a, b: (a, b) in distinct)
        found = matching.cluster(
            [member.current for member in held],
            self._blocks.was_oversized if before else self._blocks.is_oversized,
            constraints=constraints,
            around=around,
            comparisons=self._comparisons,
        )
        return [[held[at] for at in group] for group in found]

    def _is_as_stored(self, group: Group) -> bool:
        keys, work = {member.key for member in group}, group[0].work
        return work is not None and keys == self._works[work].keys() and keys.isdisjoint(self._fresh)

    def _unless_stale(self, groups: list[Group]) -> list[Group]:
        """Keep stored works from splitting or uniting where the cause is a change of the rules, and not this write."""
        works = {member.work for group in groups for member in group if member.work is not None}
        if not works or len(groups) == len(works) == 1:
            return groups
        before = self._cluster([member for work in works for member in self._works[work].values()], before=True)
        if len(before) == len(works) and all(len({member.work for member in group}) == 1 for group in before):
            return groups
        held = [member for group in groups for member in group]
        work_of_decided = {each.decided_group: each.work for each in held if each.work is not None}
        labels: dict[int, Hashable] = {}
        for at, member in enumerate(held):
            if member.decided_group is not None:
                labels[at] = member.work or work_of_decided.get(member.decided_group, -member.decided_group)
            elif member.work is not None and not self._is_corrected(member):
                labels[at] = member.work
        return [each for each in self._cluster(held, constraints=Constraints(labels)) if not self._is_as_stored(each)]

    def _is_corrected(self, member: Member) -> bool:
        """Whether this write changes anything of a record that matching reads."""
        profile, former = self._comparisons.profile, self._former.get(member.key, member)
        return profile(former.current).facts != profile(member.current).facts


def _connected(groups: list[Group]) -> Iterator[list[Group]]:
    """Divide the groups into sets that take their records from the same stored works."""
    by_work = defaultdict(list)
    for at, group in enumerate(groups):
        for work in {member.work for member in group} - {None}:
            by_work[work].append(at)
    seen = set()
    for first in range(len(groups)):
        part, waiting = [], [first]
        while waiting:
            if (at := waiting.pop()) not in seen:
                seen.add(at)
                part.append(groups[at])
                waiting += [other for member in groups[at] for other in by_work.pop(member.work, ())]
        if part:
            yield part
