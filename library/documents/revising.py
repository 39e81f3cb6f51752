"""Deriving records from their versions: which record each version belongs to, and under what name it is stored."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, bindparam, func, select, update

from florilegium.formats.identity import content_id
from florilegium.library.bulk import among, delete_among, insert_rows
from florilegium.library.counters import take_numbers
from florilegium.library.documents import decisions, tables
from florilegium.library.documents.bodies import StoredRecord, load_records
from florilegium.library.documents.keys import block_members, block_of
from florilegium.library.documents.names import stored_id, with_suffix
from florilegium.library.documents.tables import batch_versions, former_names, records, versions
from florilegium.model.matching.keys import MAX_FULL_BLOCK
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.versions import combine, given_id, same_record, version_keys
from florilegium.model.records import Record, Version
from florilegium.model.sources import LIBRARY

_Name = tuple[str, str]  # a source, and an id in it


@dataclass(slots=True, eq=False)
class RecordVersion:
    """One distinct description of a record."""

    id: int
    source: str  # under which it is filed
    digest: str
    record: Record
    sequence: int  # when a batch last gave it
    owner: int | None = None  # the record that has held it until now
    decided_group: int | None = None
    _keys: list[int] | None = field(default=None, init=False)

    @property
    def family(self) -> _Name:
        """The source and the id that it gave. Only versions of one family can belong to one record."""
        source_id = self.record.source_id
        return self.source, given_id(source_id) if self.source == LIBRARY else source_id

    @property
    def anchor(self) -> str:
        return decisions.anchor_of(self.source, self.record.source_id, self.digest)

    @property
    def keys(self) -> list[int]:
        if self._keys is None:
            self._keys = version_hashes(self.record)
        return self._keys


class Draft(NamedTuple):
    """A record as it is to be stored."""

    key: int
    source: str
    decided_group: int | None
    record: Record
    versions: Sequence[RecordVersion]  # newest first
    former: StoredRecord | None


class Revised(NamedTuple):
    """The records that a change of versions adds or changes, and those that it removes."""

    drafts: list[Draft]
    removed: list[StoredRecord]


def version_hashes(record: Record) -> list[int]:
    given = given_id(record.source_id)
    return [block_of(f"id:{given}\x1f{key}") for key in version_keys(record)]


def revise(connection: Connection, new: Sequence[RecordVersion], touched: Collection[int]) -> Revised:
    """Work out the records of new versions, and again the `touched` records, whose versions or decisions changed.

    It writes the tables of versions, and leaves the records themselves to the caller.
    """
    pool = _Pool(connection, new, touched)
    decided = decisions.groups_of(connection, [each.anchor for family in pool.families.values() for each in family])
    parts = []
    for (source, _), family in pool.families.items():
        for version in family if decided else ():
            version.decided_group = decided.get(version.anchor)
        parts += _partition(family) if source == LIBRARY and len(family) > 1 else [family]
    parts.sort(key=lambda part: min(version.id for version in part))

    rows = _claim_rows(connection, parts, pool.held)
    names = iter(_new_names(connection, [part for part, row in zip(parts, rows, strict=True) if row is None]))
    drafts = []
    for part, row in zip(parts, rows, strict=True):
        first = min(part, key=lambda version: version.id)
        if row is not None:
            drafts.append(_draft(row.key, row.record.source_id, part, row))
        else:
            key = first.id if first.owner is None else take_numbers(connection, "records")[0]
            drafts.append(_draft(key, next(names), part, None))
    kept = {draft.key for draft in drafts}
    changed = [draft for draft in drafts if not _is_as_stored(draft)]
    revised = Revised(changed, [row for key, row in pool.held.items() if key not in kept])
    _store_versions(connection, revised)
    return revised


class _Pool:
    """The new versions, and the stored ones that may share a record with them or with the touched records."""

    def __init__(self, connection: Connection, new: Sequence[RecordVersion], touched: Collection[int]) -> None:
        self._connection = connection
        self.held: dict[int, StoredRecord] = {}
        self.families: dict[_Name, list[RecordVersion]] = defaultdict(list)
        for version in new:
            self.families[version.family].append(version)
        waiting = [*new, *self._add(self._load(among(connection, records.c.id, touched)) if touched else [])]

        ids = defaultdict(list)
        for source, source_id in self.families:
            ids[source].append(stored_id(source_id))
        namesakes: dict[_Name, StoredRecord] = {}  # records from files that have the id, and may be another work
        for source, wanted in ids.items():
            found = self._load((records.c.source == source) & among(connection, records.c.source_id, wanted))
            if source == LIBRARY:
                namesakes = {(source, row.record.source_id): row for row in found}
            else:
                self._add(found)
        any_suffixed = connection.scalar(select(tables.version_keys.c.hash).limit(1)) is not None
        while waiting := [version for version in waiting if version.source == LIBRARY]:
            found = self._with_suffix_near(waiting) if any_suffixed else []
            for family in {version.family for version in waiting} & namesakes.keys() if namesakes else ():
                keys = {key for version in self.families[family] for key in version.keys}
                if any(not keys.isdisjoint(version_hashes(each)) for each in namesakes[family].record.records):
                    found.append(namesakes.pop(family))
            waiting = self._add(found)

    def _load(self, which: ColumnElement[bool]) -> list[StoredRecord]:
        return [row for row in load_records(self._connection, which, files=True) if row.key not in self.held]

    def _with_suffix_near(self, given: Iterable[RecordVersion]) -> list[StoredRecord]:
        holders = block_members(self._connection, tables.version_keys, {key for each in given for key in each.keys})
        keys = {key for found, _ in holders.values() if len(found) <= MAX_FULL_BLOCK for key in found}
        keys.difference_update(self.held)
        return self._load(among(self._connection, records.c.id, keys)) if keys else []

    def _add(self, rows: Sequence[StoredRecord]) -> list[RecordVersion]:
        """Take in stored records, and return their versions. One that is no longer in `record_versions` is dropped."""
        if not rows:
            return []
        self.held |= {row.key: row for row in rows}
        latest = select(func.max(batch_versions.c.sequence)).where(batch_versions.c.version_id == versions.c.id)
        query = select(versions.c.digest, versions.c.id, latest.scalar_subquery())
        query = query.where(among(self._connection, versions.c.record_id, [row.key for row in rows]))
        stored = {digest: (key, sequence) for digest, key, sequence in self._connection.execute(query).all()}
        added = []
        for row in rows:
            for record in row.record.records:
                if record.version and (digest := record.version.digest) in stored:
                    key, sequence = stored[digest]
                    added.append(version := RecordVersion(key, row.source, digest, record, sequence, row.key))
                    self.families[version.family].append(version)
        return added


def _partition(family: Sequence[RecordVersion]) -> list[list[RecordVersion]]:
    """Divide the versions to which files gave one id into records. The result does not depend on their order.

    The fullest are placed first, so that a bare version which fits two different works cannot unite them.
    """

    def fullest_first(version: RecordVersion) -> tuple[int, str]:
        record = version.record
        facts = (record.doi, record.pmid, record.title, record.authors, record.date, record.volume, record.pages)
        return -sum(map(bool, facts)), version.digest

    parts: list[list[RecordVersion]] = []
    decided: dict[int, int] = {}  # by part
    placed: dict[int, list[tuple[int, Profile]]] = defaultdict(list)  # by key
    sharing = Counter(key for version in family for key in version.keys)
    for version in sorted(family, key=fullest_first):
        profile, group = Profile(version.record), version.decided_group
        candidates = {
            id(other): (at, other)
            for key in version.keys
            for at, other in placed[key][-1 if sharing[key] > MAX_FULL_BLOCK else 0 :]
            if group is None or decided.get(at, group) == group
        }
        in_order = sorted(candidates.values(), key=lambda candidate: candidate[0])
        at = next((at for at, other in in_order if same_record(profile, other)), len(parts))
        if at == len(parts):
            parts.append([])
        parts[at].append(version)
        if group is not None:
            decided[at] = group
        for key in version.keys:
            placed[key].append((at, profile))
    return parts


def _claim_rows(
    connection: Connection, parts: Sequence[Sequence[RecordVersion]], held: dict[int, StoredRecord]
) -> list[StoredRecord | None]:
    """Give each stored record's key and name to the part with its oldest version. A second name becomes an alias."""
    oldest: dict[int, tuple[int, int]] = {}
    for at, part in enumerate(parts):
        for version in part:
            if version.owner is not None:
                oldest[version.owner] = min((version.id, at), oldest.get(version.owner, (version.id, at)))
    rows: list[StoredRecord | None] = [None] * len(parts)
    aliases = []
    for key, (version_id, at) in sorted(oldest.items()):
        if rows[at] is None:
            rows[at] = held[key]
        else:
            aliases.append((held[key].source, stored_id(held[key].record.source_id), version_id))
    insert_rows(connection, former_names, aliases)
    return rows


def _new_names(connection: Connection, parts: Sequence[Sequence[RecordVersion]]) -> list[str]:
    """Choose the ids of new records. One from a file gets a suffix if its own id belongs to another work."""
    firsts = [min(part, key=lambda version: version.id) for part in parts]
    names = [version.record.source_id for version in firsts]
    unsettled = [at for at, version in enumerate(firsts) if version.source == LIBRARY]
    taken: set[str] = set()
    attempt = 0
    while unsettled:
        wanted = [stored_id(names[at]) for at in unsettled]
        for table in (records, former_names):
            query = select(table.c.source_id).where(table.c.source == LIBRARY)
            taken.update(connection.scalars(query.where(among(connection, table.c.source_id, wanted))))
        clashing = []
        for at, name in zip(unsettled, wanted, strict=True):
            if name in taken:
                version = firsts[at]
                digits = f"{int(version.digest[:15], 16) + attempt:016x}" if attempt else content_id(version.record)
                names[at] = with_suffix(version.record.source_id, digits)
                clashing.append(at)
            taken.add(name)
        unsettled, attempt = clashing, attempt + 1
    return names


def _draft(key: int, source_id: str, part: list[RecordVersion], former: StoredRecord | None) -> Draft:
    part.sort(key=lambda version: (-version.sequence, version.digest))
    group = max(version.decided_group or 0 for version in part) or None
    marked = tuple(
        replace(
            version.record,
            source_id=source_id,
            version=Version(version.digest, age, group is not None),
            matched_by="sourceId" if age else None,
        )
        for age, version in enumerate(part)
    )
    record = marked[0] if len(marked) == 1 else replace(combine(marked), originals=marked)
    return Draft(key, part[0].source, group, record, part, former)


def _is_as_stored(draft: Draft) -> bool:
    former = draft.former
    return former is not None and (former.record, former.decided_group) == (draft.record, draft.decided_group)


def _store_versions(connection: Connection, revised: Revised) -> None:
    added, moved, keys, inherited = [], [], set[tuple[int, int]](), {}
    for draft in revised.drafts:
        suffixed = draft.source == LIBRARY and given_id(draft.record.source_id) != draft.record.source_id
        for version in draft.versions:
            if version.owner is None:
                added.append((version.id, draft.key, version.digest))
            elif version.owner != draft.key:
                moved.append({"key": version.id, "record_id": draft.key})
            if suffixed:
                keys.update((each, draft.key) for each in version.keys)
            if draft.decided_group is not None and version.decided_group is None:
                inherited[version.anchor] = draft.decided_group
    insert_rows(connection, versions, sorted(added))
    if moved:
        connection.execute(update(versions).where(versions.c.id == bindparam("key")), moved)
    stale = [*(draft.key for draft in revised.drafts if draft.former), *(row.key for row in revised.removed)]
    delete_among(connection, tables.version_keys.c.record_id, stale)
    insert_rows(connection, tables.version_keys, sorted(keys))
    decisions.assign_groups(connection, inherited)
