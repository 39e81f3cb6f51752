"""Writing manuscripts, feasts and the other small types.

Files name one feast by its Cantus number, by a corpus's own id or only by its name. Whatever is known by name alone
has that name as its key, until a file shows which record it is; then the two become one, in any order of loading.
"""

from collections.abc import Iterable
from typing import Any

import orjson
from sqlalchemy import Connection, delete, insert, select, update

from florilegium.library.chants.resources import keys_of, stored
from florilegium.library.chants.rows import Entry, Reference
from florilegium.library.chants.tables import LINKS, aliases, chants, resources
from florilegium.model.chants.fields import FIELDS, KINDS, REFERENCES
from florilegium.model.chants.records import Kind, Manuscript
from florilegium.model.text import words


def put(connection: Connection, entry: Entry, *, replacing: bool = True) -> tuple[str, str]:
    """Store an entry. Gives its key, and whether it was "added", "updated" or "unchanged"."""
    kind = entry.kind
    known = keys_of(connection, kind, [entry.key, *entry.aliases])
    key = known[entry.key]
    free = [alias for alias in entry.aliases if known[alias] == alias != key and not alias.isdigit()]
    found = stored(connection, kind, [key, *free])
    old = found.get(key)
    given = {field: _plain(connection, value) for field, value in entry.values.items()}
    data = {**(old or {}), **given} if replacing else {**given, **(old or {})}
    for alias in free:
        connection.execute(insert(aliases).values(kind=KINDS[kind], alias=alias, key=key))
        if alias in found:
            data = found[alias] | data
            _merge(connection, kind, alias, key)
    if data == old:
        return key, "unchanged"
    _write(connection, kind, key, data)
    return key, "added" if old is None else "updated"


def resolve_reference(connection: Connection, reference: Reference) -> str:
    """The key of what a row refers to, which is created if it is new."""
    entry = Entry(reference.kind, reference.key, dict(reference.values), reference.aliases)
    return put(connection, entry, replacing=False)[0]


def remove(connection: Connection, kind: Kind, keys: Iterable[str]) -> None:
    connection.execute(delete(resources).where(resources.c.kind == KINDS[kind], resources.c.key.in_(keys)))


def _plain(connection: Connection, value: object) -> object:
    if isinstance(value, list):
        return [_plain(connection, one) for one in value]
    return resolve_reference(connection, value) if isinstance(value, Reference) else value


def _write(connection: Connection, kind: Kind, key: str, data: dict[str, Any]) -> None:
    text = " ".join(" ".join(value) if isinstance(value, list) else str(value) for value in data.values())
    row = {"words": " ".join(dict.fromkeys(words(text))), "data": orjson.dumps(data).decode()}
    remove(connection, kind, [key])
    connection.execute(insert(resources), {"kind": KINDS[kind], "key": key, **row})


def _merge(connection: Connection, kind: Kind, old: str, new: str) -> None:
    remove(connection, kind, [old])
    connection.execute(update(aliases).where(aliases.c.kind == KINDS[kind], aliases.c.key == old).values(key=new))
    for field in (field for field in LINKS if REFERENCES[field] is kind):
        connection.execute(update(chants).where(chants.c[field] == old).values({field: new}))
    fields = [field for field in FIELDS[Manuscript] if REFERENCES.get(field) is kind]
    manuscripts = select(resources.c.key, resources.c.data).where(resources.c.kind == KINDS[Manuscript])
    for key, text in connection.execute(manuscripts).all() if fields else ():
        data = orjson.loads(text)
        moved = {field: _replaced(data[field], old, new) for field in fields if field in data}
        if data | moved != data:
            _write(connection, Manuscript, key, data | moved)


def _replaced(value: str | list[str], old: str, new: str) -> object:
    if isinstance(value, list):
        return [_replaced(one, old, new) for one in value]
    return new if value == old else value
