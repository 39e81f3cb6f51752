"""The stored blocking keys, which lead from a record to its possible duplicates."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from hashlib import blake2b

import msgspec
from sqlalchemy import Connection, delete, select, text

from florilegium.library.bulk import among, insert_rows
from florilegium.library.database import is_postgres
from florilegium.library.documents.tables import blocking_keys, records
from florilegium.model import matching
from florilegium.model.matching.keys import MAX_PARTIAL_BLOCK, PARTIAL_KEY_PREFIXES
from florilegium.model.records import Record

# The two lowest bits of a stored hash. Its block is the hash without the first.
_PASSIVE = 1  # The record has a DOI, so this other key of it matters only beside a record that has none.
_PARTIAL = 2

_SIZE = f"(SELECT count(*) FROM (SELECT 1 FROM blocking_keys WHERE hash = {{}} LIMIT {MAX_PARTIAL_BLOCK + 1}) AS held)"
_SIZES = f"value, {_SIZE.format('value')}, {_SIZE.format('value + 1')}"
# Not EXISTS, of which PostgreSQL may make a join that reads the whole table.
_STORED = "(SELECT hash FROM blocking_keys WHERE hash >= value ORDER BY hash LIMIT 1) <= value + 1"
# One JSON value: row by row, the thread would wait for the GIL at every row.
_SIZES_IN_SQLITE = text(f"SELECT json_group_array(json_array({_SIZES})) FROM json_each(:blocks) WHERE {_STORED}")
_SIZES_IN_POSTGRES = text(
    f"SELECT coalesce(json_agg(json_build_array({_SIZES})), '[]')::text "
    f"FROM (SELECT value::bigint FROM json_array_elements_text(CAST(:blocks AS json))) AS asked WHERE {_STORED}"
)


def _block_of(key: str) -> int:
    number = int.from_bytes(blake2b(key.encode(), digest_size=8).digest(), signed=True) & ~(_PASSIVE | _PARTIAL)
    return number | _PARTIAL if key.startswith(PARTIAL_KEY_PREFIXES) else number


def hashes_of(record: Record) -> list[int]:
    if record.sample:
        return []
    passive = _PASSIVE if record.doi else 0
    return [_block_of(key) | (0 if key.startswith("doi:") else passive) for key in matching.blocking_keys(record)]


class Blocks:
    """The blocks (records that share a key) that one write touches, as they are before and after it.

    Only blocks that can change a group are read, so a record's cost does not grow with keys that decide nothing.
    """

    def __init__(
        self, connection: Connection, added: Mapping[int, list[int]], removed: Mapping[int, list[int]]
    ) -> None:
        self._connection = connection
        self._added = added
        self._gained = Counter(each for own in added.values() for each in own)
        self._lost = Counter(each for own in removed.values() for each in own)
        self._seen: set[int] = set()
        self.oversized: set[int] = set()
        self._live: set[int] = set()  # as hashes, both of each block
        if removed:
            stale = among(connection, blocking_keys.c.record_id, removed).is_(True)
            connection.execute(delete(blocking_keys).where(among(connection, blocking_keys.c.hash, self._lost), stale))

    def touched(self) -> list[int]:
        return [*self._gained, *self._lost]

    def unseen(self, hashes: Iterable[int]) -> set[int]:
        return {each & ~_PASSIVE for each in hashes} - self._seen

    def works_in(self, blocks: set[int]) -> list[int]:
        """The stored works that must be matched again with these blocks' records."""
        self._seen |= blocks
        stored = self._sizes(blocks)
        live: list[int] = []
        gained, lost = self._gained.get, self._lost.get
        for block in blocks:
            other = block | _PASSIVE
            active = stored.get(block, 0) + gained(block, 0)
            after = active + stored.get(other, 0) + gained(other, 0)
            if after < 2:
                continue
            if block & _PARTIAL and after > MAX_PARTIAL_BLOCK:
                self.oversized.add(block)
                before = after - gained(block, 0) - gained(other, 0) + lost(block, 0) + lost(other, 0)
                if before > MAX_PARTIAL_BLOCK:
                    continue
            if active or lost(block):
                live += (block, other)
        self._live.update(live)
        query = (
            select(records.c.work_id)
            .distinct()
            .join_from(blocking_keys, records, records.c.id == blocking_keys.c.record_id)
            .where(among(self._connection, blocking_keys.c.hash, sorted(live)))
        )
        return list(self._connection.scalars(query).all()) if live else []

    def is_oversized(self, key: str) -> bool:
        return _block_of(key) in self.oversized

    def are_isolated(self, hashes: Collection[int]) -> bool:
        return self._live.isdisjoint(hashes)

    def store(self) -> None:
        rows = sorted([(each, key) for key, own in self._added.items() for each in own])
        insert_rows(self._connection, blocking_keys, rows)

    def _sizes(self, blocks: set[int]) -> dict[int, int]:
        """Count the records under each hash of these blocks, up to one more than MAX_PARTIAL_BLOCK."""
        statement = _SIZES_IN_POSTGRES if is_postgres(self._connection) else _SIZES_IN_SQLITE
        found = self._connection.scalar(statement, {"blocks": msgspec.json.encode(sorted(blocks)).decode()})
        return {block + at: size for block, *sizes in msgspec.json.decode(found) for at, size in enumerate(sizes)}
