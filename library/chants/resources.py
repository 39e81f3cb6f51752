"""Reading and searching manuscripts, feasts and the other small types."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import orjson
from sqlalchemy import BindParameter, Connection, bindparam, select

from florilegium.library.chants.tables import aliases, resources
from florilegium.model.chants import clauses as c
from florilegium.model.chants.checking import matches
from florilegium.model.chants.fields import BARE, KINDS, MANY, REFERENCES, label_field
from florilegium.model.chants.records import Kind, Resource
from florilegium.model.chants.source import Order
from florilegium.model.sources import LIBRARY
from florilegium.model.text import words

_KEYS: BindParameter[list[str]] = bindparam("keys", expanding=True)
_BY_KEY = select(resources.c.key, resources.c.data).where(
    resources.c.kind == bindparam("kind"), resources.c.key.in_(_KEYS)
)
_BY_ALIAS = select(aliases.c.alias, aliases.c.key).where(
    aliases.c.kind == bindparam("kind"), aliases.c.alias.in_(_KEYS)
)


def keys_of(connection: Connection, kind: Kind, ids: Collection[str]) -> dict[str, str]:
    """The key that each id stands for. A number is never an alias."""
    keys = {given: given for given in ids}
    if others := [given for given in ids if not given.isdigit()]:
        keys |= {row.alias: row.key for row in connection.execute(_BY_ALIAS, {"kind": KINDS[kind], "keys": others})}
    return keys


def stored(connection: Connection, kind: Kind, keys: Collection[str]) -> dict[str, dict[str, Any]]:
    rows = connection.execute(_BY_KEY, {"kind": KINDS[kind], "keys": list(keys)}).all() if keys else ()
    return {key: orjson.loads(data) for key, data in rows}


def fetched(connection: Connection, kind: Kind, keys: Collection[str]) -> dict[str, Resource]:
    return {key: _record(kind, key, data) for key, data in stored(connection, kind, keys).items()}


def matching(connection: Connection, kind: Kind, clause: c.Clause, order: Sequence[Order]) -> list[Resource]:
    if clause == c.NOTHING:
        return []
    query = select(resources.c.key, resources.c.data).where(resources.c.kind == KINDS[kind])
    for part in c.conjuncts(clause):
        if isinstance(part, c.Words):
            query = query.where(resources.c.words.contains(max(words(part.text), key=len)))
    records = (_record(kind, key, orjson.loads(data)) for key, data in connection.execute(query))
    found = sorted((record for record in records if matches(clause, record)), key=lambda record: record.key)
    if not order:
        sought = {word for leaf in c.leaves(clause) if isinstance(leaf, c.Words) for word in words(leaf.text)}
        found.sort(key=partial(_distance, sought))
    for key in reversed(order):
        found.sort(key=partial(_sort_value, key), reverse=key.descending)
    return found


def _distance(sought: set[str], record: Resource) -> tuple[int, int]:
    """A sort key for relevance. The best match has most of the sought words in its name, and few others."""
    label = set(words(getattr(record, label_field(type(record))) or ""))
    return len(sought - label), len(label - sought)


def _sort_value(key: Order, record: Resource) -> tuple[bool, str]:
    value = getattr(record, key.field)
    return (value is None) != key.descending, value.key if isinstance(value, Resource) else value or ""


def _record(kind: Kind, key: str, data: dict[str, Any]) -> Resource:
    def reference(field: str, key: str) -> Resource:
        return REFERENCES[field](source=LIBRARY, key=key, held=BARE)

    for field in data.keys() & {*REFERENCES, *MANY}:
        if field not in MANY:
            data[field] = reference(field, data[field])
        else:
            data[field] = tuple(reference(field, one) if field in REFERENCES else one for one in data[field])
    return kind(source=LIBRARY, key=key, **data)
