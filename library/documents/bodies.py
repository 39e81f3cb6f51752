"""Records as they are stored, and as much of them as a caller may see."""

import json
from collections.abc import Collection
from typing import Any, TypeVar, cast

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, func, select

from florilegium.library.bulk import among
from florilegium.library.documents.tables import records, records_with_files
from florilegium.model.records import Record

T = TypeVar("T")

EMAIL = "email"
FILE = "data"

decode = msgspec.json.Decoder(Record).decode


def encode(record: Record) -> bytes:
    return msgspec.json.encode(record)


def storable(record: Record) -> tuple[Record, bytes]:
    """The record without what belongs to one search, and its JSON."""
    if record.score is not None or record.matched_by or record.originals:
        record = replace(record, score=None, matched_by=None, originals=())
    try:
        return record, encode(record)
    except UnicodeEncodeError:  # half a surrogate pair, which JSON input can spell
        record = decode(json.dumps(msgspec.to_builtins(record), ensure_ascii=False).encode(errors="replace"))
        return record, encode(record)


def without(record: Record, field: str) -> Record:
    """The record less each `field` in its importer's details, at any depth. The same object if there is none."""
    details = _without(record.importer, field)
    originals = tuple(without(original, field) for original in record.originals)
    if details is record.importer and originals == record.originals:
        return record
    return replace(record, importer=details, originals=originals)


def _without(value: T, field: str) -> T:
    if isinstance(value, tuple):
        items = tuple(_without(item, field) for item in value)
        return value if items == value else cast(T, items)
    if isinstance(value, msgspec.Struct):
        changes: dict[str, Any] = {}
        for name in value.__struct_fields__:
            if old := getattr(value, name):
                new = None if name == field else _without(old, field)
                if new is not old:
                    changes[name] = new
        return replace(value, **changes) if changes else value
    return value


def whole_rows(connection: Connection, which: ColumnElement[bool]) -> list[tuple[int, int, str, Record]]:
    """The id, work, stored name and whole Record of each row of `records` that is asked for."""
    body = func.coalesce(records_with_files.c.body, records.c.body)
    joined = records.outerjoin(records_with_files, records_with_files.c.id == records.c.id)
    query = select(records.c.id, records.c.work_id, records.c.source_id, body).select_from(joined).where(which)
    return [(key, work, name, decode(data)) for key, work, name, data in connection.execute(query).all()]


def members(connection: Connection, works: Collection[int]) -> list[tuple[int, int, Record]]:
    """The id, work and Record, without files, of each record of these works."""
    query = select(records.c.id, records.c.work_id, records.c.body).where(among(connection, records.c.work_id, works))
    return [(key, work, decode(body)) for key, work, body in connection.execute(query).all()]
