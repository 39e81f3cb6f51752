"""The stored blocking keys, which lead from a record to its possible duplicates."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from hashlib import blake2b
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, Table, delete, text

from florilegium.library.bulk import delete_among, delete_pairs, insert_rows
from florilegium.library.database import is_postgres
from florilegium.library.documents import tables
from florilegium.library.documents.bodies import all_records, load_sketches
from florilegium.model import matching
from florilegium.model.matching.keys import MAX_FULL_BLOCK, MAX_PARTIAL_BLOCK, PARTIAL_KEY_PREFIXES, finer_keys
from florilegium.model.matching.screening import Sketch, may_match, sketch
from florilegium.model.records import Record

# The two lowest bits of a stored hash. Its block is the hash without the first.
_PASSIVE = 1  # The record has a DOI, so this other key of it matters only beside a record that has none.
_PARTIAL = 2

_FIRST = f"SELECT record_id FROM {{table}} WHERE hash = value + {{flag}} ORDER BY record_id LIMIT {MAX_FULL_BLOCK + 1}"
# Not EXISTS, of which PostgreSQL may make a join that reads the whole table. Without the upper bound, it would
# walk past all the rows that this transaction has deleted.
_STORED = "(SELECT hash FROM {table} WHERE hash BETWEEN value AND value + 1 ORDER BY hash LIMIT 1) IS NOT NULL"
# One JSON value: row by row, the thread would wait for the GIL at every row.
_IN_SQLITE = (
    "SELECT json_group_array(json_array(value, json((SELECT json_group_array(record_id) FROM ({active}))), "
    "json((SELECT json_group_array(record_id) FROM ({passive}))))) FROM json_each(:blocks) WHERE {stored}"
)
_IN_POSTGRES = (
    "SELECT coalesce(json_agg(json_build_array(value, ARRAY({active}), ARRAY({passive}))), '[]')::text "
    "FROM (SELECT value::bigint FROM json_array_elements_text(CAST(:blocks AS json))) AS asked WHERE {stored}"
)


class BlockMembers(NamedTuple):
    """The oldest stored records of a block: one more than MAX_FULL_BLOCK of each kind at most."""

    active: list[int]
    passive: list[int]


_NO_MEMBERS = BlockMembers([], [])


def block_of(key: str) -> int:
    number = int.from_bytes(blake2b(key.encode(), digest_size=8).digest(), signed=True) & ~(_PASSIVE | _PARTIAL)
    return number | _PARTIAL if key.startswith(PARTIAL_KEY_PREFIXES) else number


def hashes_of(record: Record) -> list[int]:
    """Hash a record's blocking keys, in their order."""
    if record.sample:
        return []
    passive = _PASSIVE if record.doi else 0
    return [block_of(key) | (0 if key.startswith("doi:") else passive) for key in matching.blocking_keys(record)]


def block_members(connection: Connection, table: Table, blocks: Collection[int]) -> dict[int, BlockMembers]:
    """Look up blocks in a table of keys. Those that hold no record are left out."""
    if not blocks:
        return {}
    active, passive = (_FIRST.format(table=table.name, flag=flag) for flag in (0, _PASSIVE))
    template = _IN_POSTGRES if is_postgres(connection) else _IN_SQLITE
    statement = text(template.format(active=active, passive=passive, stored=_STORED.format(table=table.name)))
    found = connection.scalar(statement, {"blocks": msgspec.json.encode(sorted(blocks)).decode()})
    return {block: BlockMembers(*holders) for block, *holders in msgspec.json.decode(found)}


class Keyed(NamedTuple):
    """A record with the hashes of its blocking keys."""

    record: Record
    hashes: list[int]


class Blocks:
    """The blocks (records that share a key) that one write touches, as they are before and after it.

    Only blocks that can change a group are read, and of a crowded block only its oldest records and those that share a
    finer key. So the cost of a record does not grow with the library.
    """

    def __init__(self, connection: Connection, added: Mapping[int, Keyed], removed: Mapping[int, list[int]]) -> None:
        self._connection = connection
        self._added = added
        self._gained = Counter(each for keyed in added.values() for each in keyed.hashes)
        self._lost = Counter(each for own in removed.values() for each in own)
        self._holders: dict[int, BlockMembers] = {}
        self._crowded: set[int] = set()  # as hashes, both of each block
        self._sketches: dict[int, Sketch] = {}  # by record
        self._finer: dict[tuple[int, int], list[int]] = {}  # by record and hash
        self.accompanied: set[int] = set()  # the records given to `neighbours` that have any, stored or added
        delete_pairs(connection, tables.blocking_keys, [(each, key) for key, own in removed.items() for each in own])
        delete_among(connection, tables.finer_keys.c.record_id, removed)

    def resized(self) -> set[int]:
        """Find the stored records of the blocks that this write makes oversized, or no longer oversized."""
        blocks = {each & ~_PASSIVE for each in (*self._gained, *self._lost) if each & _PARTIAL}
        self._look_up(blocks)
        found: set[int] = set()
        for block in blocks:
            if (holders := self._holders[block]) is _NO_MEMBERS:
                continue
            before, after = (self._size(block, change) > MAX_PARTIAL_BLOCK for change in (self._lost, self._gained))
            if before != after and (holders.active or block in self._gained or block in self._lost):
                found.update(*holders)
        return found

    def neighbours(self, given: Mapping[int, Keyed]) -> set[int]:
        """Find the stored records that these records must be compared with. The added ones must come first."""
        sharing = defaultdict(list)
        for key, keyed in given.items():
            for each in keyed.hashes:
                sharing[each & ~_PASSIVE].append(key)
        self._look_up(sharing)
        found: set[int] = set()
        screened, live_and_crowded = [], set[int]()
        for block, keys in sharing.items():
            holders, size = self._holders[block], self._size(block, self._gained)
            if size < 2 or (block & _PARTIAL and size > MAX_PARTIAL_BLOCK):
                continue
            crowded = (block, block | _PASSIVE) if size > MAX_FULL_BLOCK else ()
            self._crowded.update(crowded)
            if not holders.active and block not in self._gained:
                continue
            if block & _PARTIAL:
                screened.append((keys, holders))
            else:
                found.update(*holders)
                self.accompanied.update(keys)
                live_and_crowded.update(crowded)
        found |= self._screen(given, screened)
        finer = {each for key, keyed in given.items() for each in self._finer_blocks(key, keyed, live_and_crowded)}
        for holders in block_members(self._connection, tables.finer_keys, finer).values():
            found.update(holders.active)
        return found

    def _screen(self, given: Mapping[int, Keyed], blocks: Sequence[tuple[list[int], BlockMembers]]) -> set[int]:
        """Of the stored records in the blocks of partial keys, find those that may match a given record."""
        sketches, pairs = self._sketches, []
        for keys, (active, passive) in blocks:
            for key in keys:
                record = given[key].record
                if key not in sketches:
                    sketches[key] = sketch(record.title, [person.name for person in record.authors])
                pairs.append((key, [*keys, *active] if record.doi else [*keys, *active, *passive]))
        if wanted := {other for _, others in pairs for other in others}.difference(sketches):
            sketches |= load_sketches(self._connection, wanted)
        found = set()
        for key, others in pairs:
            for other in others:
                if other != key and other in sketches and may_match(sketches[key], sketches[other]):
                    self.accompanied.add(key)
                    found.add(other)
        return found.difference(given)

    def _finer_blocks(self, key: int, keyed: Keyed, crowded: set[int]) -> list[int]:
        found = []
        for at, each in enumerate(keyed.hashes if crowded else ()):
            if each in crowded:
                if (key, each) not in self._finer:
                    text = matching.blocking_keys(keyed.record)[at]
                    self._finer[key, each] = list(map(block_of, finer_keys(text, keyed.record)))
                found += self._finer[key, each]
        return found

    def is_oversized(self, key: str) -> bool:
        return self._size(block_of(key), self._gained) > MAX_PARTIAL_BLOCK

    def was_oversized(self, key: str) -> bool:
        return self._size(block_of(key), self._lost) > MAX_PARTIAL_BLOCK

    def store(self) -> None:
        """Store the keys of the added records, which must have been given to `neighbours`."""
        added = self._added.items()
        rows = [(each, key) for key, keyed in added for each in keyed.hashes]
        insert_rows(self._connection, tables.blocking_keys, sorted(rows))
        rows = [(each, key) for key, keyed in added for each in self._finer_blocks(key, keyed, self._crowded)]
        insert_rows(self._connection, tables.finer_keys, sorted(rows))

    def _look_up(self, blocks: Iterable[int]) -> None:
        new = set(blocks).difference(self._holders)
        self._holders |= dict.fromkeys(new, _NO_MEMBERS)
        self._holders |= block_members(self._connection, tables.blocking_keys, new)

    def _size(self, block: int, change: Mapping[int, int]) -> int:
        active, passive = self._holders.get(block, _NO_MEMBERS)
        return len(active) + len(passive) + change.get(block, 0) + change.get(block | _PASSIVE, 0)


def rebuild_keys(connection: Connection) -> None:
    """Compute the blocking keys of all records anew."""
    for table in (tables.blocking_keys, tables.finer_keys):
        connection.execute(delete(table))
    for rows in all_records(connection):
        added = {row.key: Keyed(row.record, hashes_of(row.record)) for row in rows}
        blocks = Blocks(connection, added, {})
        blocks.neighbours(added)
        blocks.store()
