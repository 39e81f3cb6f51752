"""Copying a SQLite library, whole, into an empty PostgreSQL database."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import AsyncExitStack
from hashlib import blake2b
from pathlib import Path
from typing import Any

import msgspec
from sqlalchemy import Connection, MetaData, Table, TableClause, column, func, inspect, literal, select, table

from florilegium.library.bulk import insert_rows
from florilegium.library.database import FILE_NAME, Database
from florilegium.library.documents import DocumentStore
from florilegium.library.migrations import VERSION_TABLE, upgrade
from florilegium.library.upgrading import migrate
from florilegium.model.errors import BadInput, FlorilegiumError

_NEVER_EMPTY = {VERSION_TABLE, "works_tsv_totals"}
_ROWS = 500


class _Checksum:
    """The count of a table's rows, and a checksum that does not depend on their order."""

    def __init__(self) -> None:
        self.rows = self.checksum = 0

    def add(self, rows: Sequence[tuple[Any, ...]]) -> None:
        self.rows += len(rows)
        self.checksum += sum(int.from_bytes(blake2b(msgspec.msgpack.encode(row)).digest()) for row in rows)


async def move(data: Path, url: str, progress: Callable[[str], None] = lambda _: None) -> dict[str, int]:
    """Copy the library in one transaction, and return each table's number of rows. The SQLite file is kept."""
    if not await asyncio.to_thread((data / FILE_NAME).is_file):
        raise BadInput(f"There is no library in {data}. Name its folder with --data.")
    loop = asyncio.get_running_loop()
    async with AsyncExitStack() as stack:
        stack.push_async_callback((target := Database.at(data, url)).close)
        stack.push_async_callback((source := Database.at(data)).close)

        def fill(origin: Connection, destination: Connection) -> dict[str, int]:
            _refuse_unless_empty(destination, target.location)
            upgrade(destination)
            counts = _copy_tables(origin, destination, progress)
            progress("the search index")
            DocumentStore(target).reindex(destination)
            destination.exec_driver_sql("ANALYZE")
            return counts

        async def write(origin: Connection) -> dict[str, int]:
            with target.operator_errors():
                return await target.write(lambda destination: fill(origin, destination))

        with source.operator_errors():
            await migrate(source)
            return await source.read(lambda origin: asyncio.run_coroutine_threadsafe(write(origin), loop).result())


def _refuse_unless_empty(destination: Connection, location: str) -> None:
    for name in sorted(set(inspect(destination).get_table_names()) - _NEVER_EMPTY):
        if destination.scalar(select(literal(1)).select_from(table(name)).limit(1)):
            raise BadInput(
                f"{location} is not empty: its table {name} has rows. Create a new database for the library."
            )


def _copy_tables(origin: Connection, destination: Connection, progress: Callable[[str], None]) -> dict[str, int]:
    """Copy what both databases have. Any other table or column belongs to a search index, which is rebuilt."""
    target_schema, source_schema = MetaData(), inspect(origin)
    target_schema.reflect(destination)
    counts = {}
    for target_table in target_schema.sorted_tables:
        if target_table.name == VERSION_TABLE or not source_schema.has_table(target_table.name):
            continue
        progress(target_table.name)
        names = {each["name"] for each in source_schema.get_columns(target_table.name)}
        columns = [
            column(each.name, each.type) for each in target_table.columns if each.name in names and not each.computed
        ]
        counts[target_table.name] = _copy(origin, destination, table(target_table.name, *columns))
        _continue_sequence(destination, target_table)
    return counts


def _batches(connection: Connection, shared: TableClause) -> Iterator[list[tuple[Any, ...]]]:
    with connection.execute(select(shared), execution_options={"stream_results": True}) as result:
        for rows in result.partitions(_ROWS):
            yield [tuple(row) for row in rows]


def _copy(origin: Connection, destination: Connection, shared: TableClause) -> int:
    sent, arrived = _Checksum(), _Checksum()
    for rows in _batches(origin, shared):
        sent.add(rows)
        insert_rows(destination, shared, rows)
    for rows in _batches(destination, shared):
        arrived.add(rows)
    if vars(sent) != vars(arrived):
        raise FlorilegiumError(f"The copy of the table {shared.name} differs from the original. Nothing was moved.")
    return sent.rows


def _continue_sequence(destination: Connection, target_table: Table) -> None:
    if (key := target_table.autoincrement_column) is not None:
        destination.execute(
            select(func.setval(func.pg_get_serial_sequence(target_table.name, key.name), func.max(key)))
        )
