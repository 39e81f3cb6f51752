"""Searches and look-ups, each inside one transaction."""

from collections.abc import Collection, Sequence
from functools import lru_cache, partial
from typing import Any

from msgspec import structs
from sqlalchemy import ColumnElement, Connection, Select, bindparam, func, select

from florilegium.library.chants import conditions, resources
from florilegium.library.chants.tables import LINKS, STORED, chants
from florilegium.model.chants import clauses as c
from florilegium.model.chants.fields import KINDS, REFERENCES
from florilegium.model.chants.records import Chant, Folio, Kind, Resource
from florilegium.model.chants.source import ChantHits, ChantRequest
from florilegium.model.sources import LIBRARY


def search(connection: Connection, request: ChantRequest) -> ChantHits:
    """Search chants and other resources. In a search across types, the chants come last."""
    clause = c.rewritten(request.clause, partial(_with_keys, connection, request.kind))
    small = [
        record
        for kind in ([request.kind] if request.kind else KINDS)
        if kind is not Chant
        for record in resources.matching(connection, kind, c.for_kind(clause, kind), request.order)
    ]
    end = request.offset + request.size
    page = small[request.offset : end]
    if request.kind not in (None, Chant):
        return ChantHits(page, len(small) > end, len(small))
    offset, size = max(request.offset - len(small), 0), request.size - len(page)
    rest = structs.replace(request, clause=c.for_kind(clause, Chant), offset=offset, size=size)
    found = _search_chants(connection, rest)
    total = None if found.total is None else found.total + len(small)
    return ChantHits([*page, *found.records], found.more or len(small) > end, total, found.sent_query)


def get(connection: Connection, kind: Kind, ids: Sequence[str]) -> dict[str, Resource]:
    if kind is Chant:
        return {chant.key: chant for chant in _chants(connection, "key", ids, None)}
    keys = resources.keys_of(connection, kind, ids)
    found = resources.fetched(connection, kind, keys.values())
    return {given: found[key] for given, key in keys.items() if key in found}


def folios(connection: Connection, manuscript: str) -> list[Folio]:
    folio = chants.c.folio
    query = select(folio, func.count()).where(chants.c.manuscript == manuscript, folio.is_not(None))
    return [Folio(name, count) for name, count in connection.execute(query.group_by(folio).order_by(folio))]


def _with_keys(connection: Connection, kind: Kind | None, leaf: c.Leaf) -> c.Clause:
    target = REFERENCES.get(leaf.field or "", kind)
    if not isinstance(leaf, c.Linked) or target in (None, Chant):
        return leaf
    return c.Linked(leaf.field, tuple(resources.keys_of(connection, target, leaf.ids).values()))


def _search_chants(connection: Connection, request: ChantRequest) -> ChantHits:
    found, order, sent = conditions.selection(connection, request.clause, request.order)
    ids = connection.scalars(found.order_by(*order).offset(request.offset).limit(request.size + 1)).all()
    more = len(ids) > request.size
    total: int | None = None
    if not more and (ids or not request.offset):
        total = request.offset + len(ids)
    elif request.count:
        total = connection.scalar(select(func.count()).select_from(found.subquery()))
    return ChantHits(_chants(connection, "id", ids[: request.size], request.fields), more, total, sent)


@lru_cache(maxsize=128)
def _rows(by: str, fields: frozenset[str] | None) -> Select[Any]:
    wanted = STORED if fields is None else fields | ({"feast"} if "feast_description" in fields else set())
    columns: list[ColumnElement[Any]] = [chants.c[name] for name in STORED if name in wanted]
    query = select(chants.c[by].label("wanted"), chants.c.key, chants.c.sample, *columns)
    return query.where(chants.c[by].in_(bindparam("keys", expanding=True)))


def _chants(connection: Connection, by: str, keys: Collection[object], fields: frozenset[str] | None) -> list[Chant]:
    """Load chants in the order of `keys`, with their referenced records, which saves a second call."""
    if not keys:
        return []
    result = connection.execute(_rows(by, fields), {"keys": list(keys)})
    names = list(result.keys())[1:]
    rows: dict[object, dict[str, Any]] = {row[0]: dict(zip(names, row[1:], strict=True)) for row in result.all()}
    for field in (name for name in names if name in LINKS):
        targets = resources.fetched(connection, REFERENCES[field], {row[field] for row in rows.values()} - {None})
        for row in rows.values():
            row[field] = targets.get(row[field])
            if field == "feast" and row[field]:
                row["feast_description"] = row[field].description
    return [Chant(source=LIBRARY, **rows[key]) for key in keys if key in rows]
