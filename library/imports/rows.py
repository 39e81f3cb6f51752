"""Batches as rows. Times are seconds since 1970 by the database's clock, the only one that all machines share."""

from datetime import UTC, datetime
from typing import Any

import msgspec
from sqlalchemy import ColumnElement, Connection, Double, Row, Select, func, insert, literal_column, select, update

from florilegium.library.database import is_postgres
from florilegium.library.imports.tables import COUNTS, batches
from florilegium.model.imports import ACTIVE, ImportBatch, ImportRequest, ImportStatus

RUN_AGAIN = "Run `florilegium import` on the file again to complete it."

IS_ACTIVE = batches.c.status.in_([status.value for status in ACTIVE])

_CLOCKS = {
    True: "CAST(extract(epoch FROM clock_timestamp()) AS double precision)",
    False: "((julianday('now') - 2440587.5) * 86400)",
}


def now(connection: Connection) -> ColumnElement[float]:
    return literal_column(_CLOCKS[is_postgres(connection)], Double)


def printable(text: str) -> str:
    """PostgreSQL refuses NUL, both databases refuse a file name that is not Unicode, and terminals obey escapes."""
    return text if text.isprintable() else "".join(each if each.isprintable() else "\ufffd" for each in text)


def selection(connection: Connection) -> Select[Any]:
    return select(batches, (batches.c.leased_until < now(connection)).label("lapsed"))


def batch_of(row: Row[Any]) -> ImportBatch:
    """`row` may have the column `lapsed`."""
    status, message = ImportStatus(row.status), row.message
    # Only its command can read a file, and a killed command writes no farewell.
    if row.importer is None and status in ACTIVE and getattr(row, "lapsed", False):
        status, message = ImportStatus.FAILED, f"The command that was reading the file has stopped. {RUN_AGAIN}"
    return ImportBatch(
        key=row.id,
        status=status,
        message=message,
        importer=row.importer,
        request=None if row.request is None else msgspec.json.decode(row.request, type=ImportRequest),
        file_name=row.file_name,
        file_format=row.file_format,
        cursor=None if row.cursor is None else row.cursor.decode(),
        total_count=row.total_count,
        capped=row.capped,
        created_at=datetime.fromtimestamp(round(row.created_at, 3), UTC),
        updated_at=datetime.fromtimestamp(round(row.updated_at, 3), UTC),
        **{name: getattr(row, name) for name in COUNTS},
    )


def find(connection: Connection, key: int) -> ImportBatch | None:
    row = connection.execute(selection(connection).where(batches.c.id == key)).first()
    return None if row is None else batch_of(row)


def load(connection: Connection, key: int) -> ImportBatch:
    """For the run that holds the batch, and knows that it is alive however late its lease is."""
    return batch_of(connection.execute(select(batches).where(batches.c.id == key)).one())


def create(connection: Connection, status: ImportStatus, **values: Any) -> ImportBatch:
    key, moment = (connection.scalar(select(func.max(batches.c.id))) or 0) + 1, now(connection)
    times = {"leased_until": moment, "created_at": moment, "updated_at": moment}
    connection.execute(insert(batches).values(id=key, status=status.value, **times, **values))
    return load(connection, key)


def change(
    connection: Connection, key: int, status: ImportStatus, message: str | None = None, **values: Any
) -> ImportBatch:
    """A batch that is queued or has ended belongs to no run."""
    if status not in (ImportStatus.WORKING, ImportStatus.BUSY):
        values |= {"lease": None, "leased_until": now(connection)}
    values |= {"status": status.value, "message": message and printable(message), "updated_at": now(connection)}
    connection.execute(update(batches).where(batches.c.id == key).values(values))
    return load(connection, key)
