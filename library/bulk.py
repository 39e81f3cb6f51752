"""Many rows or values in one statement, on either database."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

import msgspec
from sqlalchemy import ARRAY, ColumnElement, Connection, TableClause, any_, column, func, literal, select

from florilegium.library.database import is_postgres

_VARIABLES = 990  # the fewest that any SQLite allows in a statement


def among(connection: Connection, value: ColumnElement[Any], values: Collection[int | str]) -> ColumnElement[bool]:
    """`value IN values` with one parameter, however many the values."""
    if is_postgres(connection):
        return value == any_(literal(list(values), ARRAY(value.type)))
    return value.in_(select(column("value")).select_from(func.json_each(msgspec.json.encode(list(values)).decode())))


def insert_rows(connection: Connection, table: TableClause, rows: Sequence[Sequence[Any]]) -> None:
    """Insert rows in bulk. Each has a value for every column of `table`, in order, as the driver takes it."""
    if not rows:
        return
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(each.name) for each in table.columns)})"
    if is_postgres(connection):
        _copy(connection, f"COPY {target} FROM STDIN", rows)
        return
    # `executemany` gives up the GIL for each row, and waits for it again whenever the event loop is busy.
    width = len(table.columns)
    marks, start = f"({','.join('?' * width)})", 0
    while start < len(rows):
        # A power of two, since the driver keeps each different statement, with the values that it last had.
        count = 1 << min(len(rows) - start, _VARIABLES // width).bit_length() - 1
        statement = f"INSERT INTO {target} VALUES {','.join([marks] * count)}"
        connection.exec_driver_sql(statement, tuple(chain.from_iterable(rows[start : start + count])))
        start += count


def _copy(connection: Connection, statement: str, rows: Sequence[Sequence[Any]]) -> None:
    import psycopg
    from sqlalchemy.exc import DBAPIError

    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        raise DBAPIError.instance(statement, None, error, psycopg.Error) from error
