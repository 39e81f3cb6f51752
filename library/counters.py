"""Counters that never give a number twice, so that the id of something deleted cannot come to mean something else."""

from sqlalchemy import BigInteger, Column, Connection, MetaData, Table, Text, insert, select, update

counters = Table("library_counters", MetaData(), Column("name", Text, primary_key=True), Column("value", BigInteger))


def take_numbers(connection: Connection, name: str, count: int = 1) -> range:
    """Take the next numbers of a counter, inside a write transaction. The first is 1."""
    last = connection.scalar(select(counters.c.value).where(counters.c.name == name))
    if last is None:
        last = 0
        connection.execute(insert(counters).values(name=name, value=count))
    else:
        connection.execute(update(counters).where(counters.c.name == name).values(value=last + count))
    return range(last + 1, last + count + 1)
