"""Searching and sorting records that are already at hand."""

from collections.abc import Sequence
from functools import partial
from typing import Any, TypeVar

from florilegium.model.chants import clauses as c
from florilegium.model.chants.checking import matches
from florilegium.model.chants.records import Manuscript, Resource, Term
from florilegium.model.chants.source import ChantHits, ChantRequest, Order
from florilegium.model.text import fold

R = TypeVar("R", bound=Resource)


def search_records(records: Sequence[Resource], search: ChantRequest) -> ChantHits:
    """Records are known by their numbers too."""
    keys = {record.number: record.key for record in records if record.number}

    def keyed(leaf: c.Leaf) -> c.Clause:
        if not isinstance(leaf, c.Linked) or leaf.field != "id":
            return leaf
        return c.Linked("id", tuple(keys.get(each, each) for each in leaf.ids))

    clause = c.rewritten(search.clause, keyed)
    hits = in_order([record for record in records if matches(clause, record)], search.order)
    end = search.offset + search.size
    return ChantHits(hits[search.offset : end], len(hits) > end, len(hits))


def in_order(records: Sequence[R], order: Sequence[Order]) -> list[R]:
    """Records without a value come last either way, and ties keep their order."""
    result = list(records)
    for key in reversed(order):
        value = partial(_value, field=key.field)
        valued = sorted((each for each in result if value(each) is not None), key=value, reverse=key.descending)
        result = valued + [each for each in result if value(each) is None]
    return result


def _value(record: Resource, field: str) -> Any:
    value = record.source_id.zfill(12) if field == "key" else getattr(record, field)
    if isinstance(value, Manuscript):
        return fold(value.siglum or ""), value.key
    value = value.name if isinstance(value, Term) else value
    return fold(value) if isinstance(value, str) else value
