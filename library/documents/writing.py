"""Storing records, and keeping the works and the search index consistent with them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection, bindparam, delete, func, select, update

from florilegium.formats.identity import content_id
from florilegium.library.bulk import among, insert_rows
from florilegium.library.documents.bodies import encode, storable, whole_rows, without_files
from florilegium.library.documents.grouping import Member, regroup
from florilegium.library.documents.index import Index
from florilegium.library.documents.keys import hashes_of
from florilegium.library.documents.names import may_replace, stored_id
from florilegium.library.documents.tables import merged_works, records, records_with_files, works
from florilegium.library.documents.tokens import LAST_YEAR, Tokens, tokens_of
from florilegium.model.matching import merge
from florilegium.model.records import Record
from florilegium.model.sources import LIBRARY

_UNDATED = 2**31 - 1  # last in both orders

_Name = tuple[str, str]


class PreparedRecord(NamedTuple):
    """A record with its blocking keys and index tokens, computed before the write transaction."""

    record: Record  # kept alive, so that no other object gets its `id()`
    hashes: list[int]
    tokens: Tokens


Prepared = Mapping[int, PreparedRecord]  # by `id()` of the record


class Change(Enum):
    """What storing a record did to the library."""

    ADDED = "ADDED"
    CHANGED = "CHANGED"
    UNCHANGED = "UNCHANGED"


class Stored(NamedTuple):
    """The outcome of storing one record."""

    key: int  # `records.id`, which stays the same for one (source, source_id)
    change: Change


class _Entry(NamedTuple):
    name: _Name
    record: Record
    body: bytes
    precomputed: PreparedRecord | None


def _entry(record: Record, stored_source: str | None, precomputed: PreparedRecord | None) -> _Entry:
    record, body = storable(record)
    return _Entry((stored_source or record.source, stored_id(record.source_id)), record, body, precomputed)


def _look_up(connection: Connection, names: Iterable[_Name]) -> dict[_Name, Member]:
    by_source = defaultdict(set)
    for source, source_id in names:
        by_source[source].add(source_id)
    return {
        (source, source_id): Member(key, work, record)
        for source, ids in by_source.items()
        for key, work, source_id, record in whole_rows(
            connection, (records.c.source == source) & among(connection, records.c.source_id, ids)
        )
    }


def _rename_collisions(entries: list[_Entry], held: dict[_Name, Member]) -> list[_Name]:
    """Rename each record whose id, such as 1, a file has already given to another work. Return the new names."""
    owners = {name: member.record for name, member in held.items()}
    renamed = []
    for at, (name, record, _, precomputed) in enumerate(entries):
        if name[0] == LIBRARY and not may_replace(record, owners.setdefault(name, record)):
            entries[at] = _entry(
                replace(record, source_id=f"{record.source_id}~{content_id(record)}"), None, precomputed
            )
            renamed.append(entries[at].name)
    return renamed


def prepare(given: Iterable[Record]) -> Prepared:
    """The part of storing that needs no database, for a thread that runs ahead of the one that writes."""
    prepared = {}
    for record in given:
        with suppress(UnicodeEncodeError):  # `storable` repairs it later
            prepared[id(record)] = PreparedRecord(record, hashes_of(record), tokens_of(record))
    return prepared


def store(
    connection: Connection,
    index: Index,
    given: Sequence[Record],
    stored_source: str | None,
    prepared: Prepared | None = None,
) -> list[Stored]:
    entries = [_entry(record, stored_source, prepared.get(id(record)) if prepared else None) for record in given]
    held = _look_up(connection, (entry.name for entry in entries))
    held |= _look_up(connection, _rename_collisions(entries, held))

    last = {entry.name: entry for entry in entries}
    next_key = (connection.scalar(select(func.max(records.c.id))) or 0) + 1
    outcomes: dict[_Name, Stored] = {}
    for name, entry in last.items():
        if name in held:
            same = encode(held[name].record) == entry.body
            outcomes[name] = Stored(held[name].key, Change.UNCHANGED if same else Change.CHANGED)
        else:
            outcomes[name] = Stored(next_key, Change.ADDED)
            next_key += 1
    changed = {key: last[name] for name, (key, change) in outcomes.items() if change is not Change.UNCHANGED}
    if changed:
        former = {each.key: each for each in held.values() if each.key in changed}
        _write(connection, index, changed, former)

    results = []
    for entry in entries:
        results.append(outcomes[entry.name])
        outcomes[entry.name] = Stored(results[-1].key, Change.UNCHANGED)  # a name given twice is one change
    return results


def _write(connection: Connection, index: Index, entries: dict[int, _Entry], former: dict[int, Member]) -> None:
    fresh = {
        key: Member(key, former[key].work if key in former else None, without_files(entry.record))
        for key, entry in entries.items()
    }
    hashes = {
        key: entry.precomputed.hashes if entry.precomputed else hashes_of(entry.record)
        for key, entry in entries.items()
    }
    groups = regroup(connection, fresh, hashes, {key: member.record for key, member in former.items()})
    by_id = {min(member.key for member in group): group for group in groups}

    added, rewritten, moved, with_files = [], [], [], []
    for work, group in by_id.items():
        for key, old_work, record in group:
            if key not in entries:
                if old_work != work:
                    moved.append({"key": key, "work_id": work})
                continue
            name, whole, body, _ = entries[key]
            if record is not whole:
                with_files.append((key, body))
                body = encode(record)
            if old_work is None:
                added.append((key, *name, work, body))
            else:
                rewritten.append({"key": key, "work_id": work, "body": body})
    if former:
        connection.execute(delete(records_with_files).where(among(connection, records_with_files.c.id, former)))
    for changes in (rewritten, moved):
        if changes:
            connection.execute(update(records).where(records.c.id == bindparam("key")), changes)
    insert_rows(connection, records, sorted(added))
    insert_rows(connection, records_with_files, with_files)

    _drop_works(connection, index, {member.work for group in groups for member in group if member.work is not None})
    made = {work: merge([member.record for member in by_id[work]]) for work in sorted(by_id)}
    insert_rows(connection, works, [(key, *_sort_keys(work)) for key, work in made.items()])
    insert_rows(connection, merged_works, [(key, encode(work)) for key, work in made.items() if work.originals])
    known = {
        key: entry.precomputed.tokens
        for key, entry in entries.items()
        if entry.precomputed and len(by_id.get(key, ())) == 1
    }
    index.add(connection, [(key, known.get(key) or tokens_of(work)) for key, work in made.items()])


def _sort_keys(work: Record) -> tuple[int, int]:
    """A work's keys for sorting newest first and oldest first."""
    if work.year is None:
        return _UNDATED, _UNDATED
    year, *rest = (work.date or "").split("-")
    digits = "".join(part[:2] for part in rest[:2]).ljust(4, "0")
    day = min(max(work.year, 0), LAST_YEAR) * 10_000
    if year == str(work.year) and digits.isdecimal():
        day += int(digits)
    return -day, day


def _drop_works(connection: Connection, index: Index, ids: Collection[int]) -> None:
    if ids:
        index.remove(connection, ids)
        for table in (works, merged_works):
            connection.execute(delete(table).where(among(connection, table.c.id, ids)))


def remove_unmerged(connection: Connection, index: Index, stored_source: str) -> None:
    """Remove records that have no blocking keys and no files, as samples have none."""
    gone = connection.scalars(select(records.c.id).where(records.c.source == stored_source)).all()
    _drop_works(connection, index, gone)
    connection.execute(delete(records).where(records.c.source == stored_source))
