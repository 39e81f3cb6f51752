"""What batches said of manuscripts, feasts and the other small types, in order, so that it can be stored anew.

Entries about one thing under different names merge it, and a merge cannot be taken apart. To take a batch back, the
catalogue is therefore built again from the entries of the others.
"""

from collections.abc import Sequence
from typing import Any

import orjson
from sqlalchemy import Connection, delete, func, select

from florilegium.library.bulk import insert_rows
from florilegium.library.chants import catalogue
from florilegium.library.chants.rows import Entry, Reference
from florilegium.library.chants.tables import aliases, resource_entries, resources
from florilegium.model.chants.fields import KINDS

_KINDS_BY_NAME = {name: kind for kind, name in KINDS.items()}


def append(connection: Connection, batch: int, items: Sequence[Entry | Reference]) -> None:
    first = (connection.scalar(select(func.max(resource_entries.c.id))) or 0) + 1
    rows = [
        (number, batch, isinstance(item, Entry), orjson.dumps(_encode(item)).decode())
        for number, item in enumerate(items, first)
    ]
    insert_rows(connection, resource_entries, rows)


def remove_batch(connection: Connection, batch: int) -> set[str]:
    """Build the catalogue again without a batch. Return the names and ids that now lead to another key."""
    if not connection.execute(delete(resource_entries).where(resource_entries.c.batch_id == batch)).rowcount:
        return set()
    before = set(connection.execute(select(aliases)).all())
    connection.execute(delete(aliases))
    is_sample = resources.c.key.startswith("sample-") & resources.c.data.contains('"sample":true')
    connection.execute(delete(resources).where(~is_sample))
    entries = select(resource_entries.c.replacing, resource_entries.c.entry).order_by(resource_entries.c.id)
    for replacing, text in connection.execute(entries).all():
        stored = orjson.loads(text)
        values = {field: _decode(value) for field, value in stored["values"].items()}
        entry = Entry(_KINDS_BY_NAME[stored["kind"]], stored["key"], values, tuple(stored["aliases"]))
        catalogue.put(connection, entry, replacing=replacing)
    return {row.alias for row in before ^ set(connection.execute(select(aliases)).all())}


def _encode(value: Any) -> Any:
    if isinstance(value, Entry | Reference):
        values = {field: _encode(each) for field, each in dict(value.values).items()}
        return {"kind": KINDS[value.kind], "key": value.key, "values": values, "aliases": value.aliases}
    return list(map(_encode, value)) if isinstance(value, list) else value


def _decode(value: Any) -> Any:
    if isinstance(value, dict):
        kind = _KINDS_BY_NAME[value["kind"]]
        return Reference(kind, value["key"], tuple(value["aliases"]), tuple(value["values"].items()))
    return list(map(_decode, value)) if isinstance(value, list) else value
