"""Which stored records make one work, found anew around the records that have just changed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from hashlib import blake2b
from typing import NamedTuple

from sqlalchemy import Connection, delete, select

from florilegium.library.bulk import among, insert_rows
from florilegium.library.documents.bodies import members
from florilegium.library.documents.tables import blocking_keys, records
from florilegium.model import matching
from florilegium.model.records import Record


class Member(NamedTuple):
    key: int
    work: int | None  # where it was until now; None for a new record
    record: Record


def _hashes(record: Record) -> set[int]:
    if record.sample:
        return set()
    return {
        int.from_bytes(blake2b(key.encode(), digest_size=8).digest(), signed=True)
        for key in matching.blocking_keys(record)
    }


def _sharing(connection: Connection, hashes: Collection[int]) -> list[tuple[int, int]]:
    """Each of these hashes that is stored, with each work that has it."""
    query = (
        select(blocking_keys.c.hash, records.c.work_id)
        .join_from(blocking_keys, records, records.c.id == blocking_keys.c.record_id)
        .where(among(connection, blocking_keys.c.hash, sorted(hashes)))
    )
    return [(found, work) for found, work in connection.execute(query).all()]


def regroup(connection: Connection, fresh: Mapping[int, Member], former: Mapping[int, Record]) -> list[list[Member]]:
    """The works that must be written, given new or changed records and what the changed ones were. Stores their keys.

    A record can join works, and also part them: it may fit one of a pair better than its partner did. So the circle
    widens until every record whose group changes has been seen beside all the records that share a key with it. The
    groups are then those that matching the whole library at once would give, whatever the order of the imports.
    """
    hashes = {key: _hashes(member.record) for key, member in fresh.items()}
    uses = Counter(each for own in hashes.values() for each in own)
    old_hashes = {each for record in former.values() for each in _hashes(record)}
    asked = old_hashes | uses.keys()
    near = _sharing(connection, asked)
    uses.update(found for found, _ in near)

    circle = _Circle(connection, fresh)
    alone = []
    for key, member in fresh.items():
        if member.work is None and all(uses[each] == 1 for each in hashes[key]):
            alone.append([member])
        else:
            circle.members[key] = member
    circle.widen([*(work for _, work in near), *(each.work for each in fresh.values() if each.work is not None)])
    while True:
        groups = circle.changed_groups()
        moved = [member for group in groups for member in group if member.key not in hashes]
        hashes |= {member.key: _hashes(member.record) for member in moved}
        further = {each for member in moved for each in hashes[member.key]} - asked
        asked |= further
        if not further or not circle.widen(work for _, work in _sharing(connection, further)):
            break

    if former:
        stale = (
            among(connection, blocking_keys.c.hash, old_hashes),
            among(connection, blocking_keys.c.record_id, former),
        )
        connection.execute(delete(blocking_keys).where(stale[0], stale[1].is_(True)))
    insert_rows(connection, blocking_keys, sorted((each, key) for key in fresh for each in hashes[key]))
    return alone + groups


class _Circle:
    """The records under consideration. A stored work is in it whole or not at all."""

    def __init__(self, connection: Connection, fresh: Collection[int]) -> None:
        self.members: dict[int, Member] = {}
        self._connection = connection
        self._fresh = fresh
        self._works: dict[int, set[int]] = defaultdict(set)

    def widen(self, works: Iterable[int]) -> bool:
        new = set(works) - self._works.keys()
        for key, work, record in members(self._connection, new) if new else ():
            self._works[work].add(key)
            self.members.setdefault(key, Member(key, work, record))
        return bool(new)

    def changed_groups(self) -> list[list[Member]]:
        held = list(self.members.values())
        groups = ([held[at] for at in group] for group in matching.cluster([member.record for member in held]))
        return [group for group in groups if not self._is_as_stored(group)]

    def _is_as_stored(self, group: list[Member]) -> bool:
        keys = {member.key for member in group}
        work = group[0].work
        return work is not None and keys == self._works[work] and not any(key in self._fresh for key in keys)
