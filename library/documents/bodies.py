"""Encoding and decoding stored records, and removing the files and e-mail addresses that a caller may not see."""

import json
from collections.abc import Collection

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, func, select

from florilegium.library.bulk import among
from florilegium.library.documents.tables import records, records_with_files
from florilegium.model.records import Record

decode = msgspec.json.Decoder(Record).decode


def encode(record: Record) -> bytes:
    return msgspec.json.encode(record)


def storable(record: Record) -> tuple[Record, bytes]:
    """Return the record without its per-search fields, such as the score, and its JSON."""
    if record.score is not None or record.matched_by or record.originals:
        record = replace(record, score=None, matched_by=None, originals=())
    try:
        return record, encode(record)
    except UnicodeEncodeError:  # half a surrogate pair, which JSON input can spell
        record = decode(json.dumps(msgspec.to_builtins(record), ensure_ascii=False).encode(errors="replace"))
        return record, encode(record)


def without_files(record: Record) -> Record:
    """Remove the data of inline files. A record that has none is returned as the same object."""
    details = record.importer
    if details is None or all(file.data is None for file in details.files):
        return record
    return replace(record, importer=replace(details, files=tuple(replace(file, data=None) for file in details.files)))


def without_emails(record: Record) -> Record:
    if record.originals:
        record = replace(record, originals=tuple(map(without_emails, record.originals)))
    details = record.importer
    if details is None or all(person.email is None for person in details.persons):
        return record
    persons = tuple(replace(person, email=None) for person in details.persons)
    return replace(record, importer=replace(details, persons=persons))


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
