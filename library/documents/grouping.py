"""Regrouping stored records into works, around the records that have just changed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import Connection

from florilegium.library.documents.bodies import members
from florilegium.library.documents.keys import Blocks, hashes_of
from florilegium.model import matching
from florilegium.model.records import Record


class Member(NamedTuple):
    """A record in a group, with its key in the database."""

    key: int
    work: int | None  # where it was until now; None for a new record
    record: Record


def regroup(
    connection: Connection, fresh: Mapping[int, Member], keys: Mapping[int, list[int]], former: Mapping[int, Record]
) -> list[list[Member]]:
    """Find the works that must be written, given new or changed records and their former states. Store their keys.

    A record can join works, and also split them: it may fit one of a pair better than its partner did. So the
    neighbourhood widens until every record whose group changes has been compared with all that share a key with it. The
    groups are then those that matching the whole library at once would give, whatever the order of the imports.
    """
    hashes = dict(keys)
    blocks = Blocks(connection, keys, {key: hashes_of(record) for key, record in former.items()})
    neighbourhood = _Neighbourhood(connection, fresh)
    near = blocks.works_in(blocks.unseen(blocks.touched()))
    alone = []
    for key, member in fresh.items():
        if member.work is None and blocks.are_isolated(hashes[key]):
            alone.append([member])
        else:
            neighbourhood.members[key] = member
    neighbourhood.widen([*near, *(each.work for each in fresh.values() if each.work is not None)])
    while True:
        groups = neighbourhood.changed_groups(blocks.is_oversized)
        moved = [member for group in groups for member in group if member.key not in hashes]
        hashes |= {member.key: hashes_of(member.record) for member in moved}
        further = blocks.unseen(each for member in moved for each in hashes[member.key])
        oversized_before = len(blocks.oversized)
        if not further or not (
            neighbourhood.widen(blocks.works_in(further)) or len(blocks.oversized) > oversized_before
        ):
            break
    blocks.store()
    return alone + groups


class _Neighbourhood:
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

    def changed_groups(self, oversized: Callable[[str], bool]) -> list[list[Member]]:
        held = list(self.members.values())
        found = matching.cluster([member.record for member in held], oversized)
        groups = ([held[at] for at in group] for group in found)
        return [group for group in groups if not self._is_as_stored(group)]

    def _is_as_stored(self, group: list[Member]) -> bool:
        keys = {member.key for member in group}
        work = group[0].work
        return work is not None and keys == self._works[work] and not any(key in self._fresh for key in keys)
