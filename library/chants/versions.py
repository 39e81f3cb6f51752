"""What each batch said of each chant. A chant is its versions laid over one another, the latest on top."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection, delete, select

from florilegium.library.bulk import among, insert_rows
from florilegium.library.chants.tables import LINKS, STORED, versions

NO_BATCH = 0  # stands for whatever put a chant into the library without a batch

Row = tuple[Any, ...]  # of the table `chants`: the id, the key, the sample flag, and then the STORED fields
Values = tuple[Any, ...]  # one for each STORED field, with None for an empty cell

FIRST_STORED = 3
_OWN = [field for field in STORED if field not in LINKS]
_own_values = itemgetter(*map(STORED.index, _OWN))
_links = itemgetter(*map(STORED.index, LINKS))


class Version(NamedTuple):
    """One batch's values for a chant. Its links are as the file gave them, since aliases come and go with batches."""

    turn: int  # a later version has a higher one
    values: Values


History = dict[int, Version]  # by batch


def overlay(under: Values, over: Values) -> Values:
    return tuple(old if new is None else new for old, new in zip(under, over, strict=True))


def load(connection: Connection, rows: Iterable[Row]) -> dict[int, History]:
    """Load the versions of stored chants, by their ids."""
    current = {row[0]: row[FIRST_STORED:] for row in rows}
    found: dict[int, History] = defaultdict(dict)
    query = select(versions).where(among(connection, versions.c.chant_id, current))
    for chant, batch, turn, own, *links in connection.execute(query).all() if current else ():
        values = dict(zip(STORED, current[chant], strict=True)) if own is None else orjson.loads(own)
        values.update(zip(LINKS, links, strict=True))
        found[chant][batch] = Version(turn, tuple(map(values.get, STORED)))
    return {chant: found.get(chant) or {NO_BATCH: Version(0, values)} for chant, values in current.items()}


def add(connection: Connection, rows: Sequence[Row], histories: Mapping[int, History]) -> None:
    """Store the versions of chants. Values that equal the chant's own, as nearly all do, are not stored again."""
    stored = []
    for row in rows:
        current = _own_values(row[FIRST_STORED:])
        for batch, (turn, values) in histories[row[0]].items():
            own = _own_values(values)
            stored.append((row[0], batch, turn, None if own == current else _encode(own), *_links(values)))
    insert_rows(connection, versions, stored)


def remove(connection: Connection, chants: Collection[int]) -> None:
    if chants:
        connection.execute(delete(versions).where(among(connection, versions.c.chant_id, chants)))


def _encode(own: Values) -> str:
    return orjson.dumps({field: value for field, value in zip(_OWN, own, strict=True) if value is not None}).decode()
