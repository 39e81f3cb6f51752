"""Bringing a library up to this release: its tables, and then all that is derived from its records."""

from sqlalchemy import Connection, delete, select, update

from florilegium.formats.notices import with_notices
from florilegium.library.bulk import among, insert_rows
from florilegium.library.database import Database
from florilegium.library.documents.bodies import decode, encode, members
from florilegium.library.documents.keys import hashes_of
from florilegium.library.documents.store import DocumentStore
from florilegium.library.documents.tables import blocking_keys, merged_works, records
from florilegium.library.migrations import REVISIONS, revision, upgrade
from florilegium.model.matching import merge
from florilegium.model.sources import LIBRARY

_DERIVED_SINCE = "0005"  # the last revision that changed what is derived from a record
_BATCH = 1_000


async def migrate(db: Database) -> None:
    """All of it happens in one transaction, and no work changes its records or its id."""

    def run(connection: Connection) -> None:
        before = revision(connection)
        upgrade(connection)
        if before is not None and before < _DERIVED_SINCE:
            _read_records_again(connection)
            DocumentStore(db).reindex(connection)

    if await db.read(revision) != REVISIONS[-1]:
        await db.write(run)


def _read_records_again(connection: Connection) -> None:
    """Find the notices in the fields that were kept from files, and make the blocking keys anew."""
    connection.execute(delete(blocking_keys))
    columns = select(records.c.id, records.c.work_id, records.c.body).order_by(records.c.id).limit(_BATCH)
    changed_works, after = set(), 0
    while rows := connection.execute(columns.where(records.c.id > after)).all():
        keys = []
        for key, work, body in rows:
            record = decode(body)
            if record.source == LIBRARY and (read := with_notices(record)) != record:
                connection.execute(update(records).where(records.c.id == key).values(body=encode(read)))
                changed_works.add(work)
            keys += [(each, key) for each in hashes_of(record)]
        insert_rows(connection, blocking_keys, sorted(keys))
        after = rows[-1].id
    stale = select(merged_works.c.id).where(among(connection, merged_works.c.id, changed_works))
    for work in connection.scalars(stale).all():
        merged = merge([record for _, _, record in members(connection, [work])])
        connection.execute(update(merged_works).where(merged_works.c.id == work).values(body=encode(merged)))
