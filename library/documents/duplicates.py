"""The library's possible duplicates: pairs of works that matching left apart although they are close.

Pairs are noted between records, as a by-product of matching them. Works and a person's decisions are looked up when the
pairs are listed, so a join, a split or a dismissal has nothing to update here.
"""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, case, delete, func, null, select, tuple_, union_all

from florilegium.library.bulk import delete_among, delete_pairs, insert_rows
from florilegium.library.documents.reading import load_works
from florilegium.library.documents.tables import close_pairs, distinct_groups, records
from florilegium.model.documents import WantedParts
from florilegium.model.matching.doubts import PossibleDuplicate

WorkPair = tuple[int, int]  # the ids of two works, the lower first


class ClosePair(NamedTuple):
    """A row of `close_pairs`: the keys of two records, the lower first, and why they may be of one work."""

    record: int
    other: int
    reason: str


def store_close_pairs(connection: Connection, pairs: Iterable[ClosePair], outdated: Collection[int] = ()) -> None:
    """Store pairs, after removing those of the `outdated` records, which are changed or gone."""
    for column in (close_pairs.c.record_id, close_pairs.c.other_id):
        delete_among(connection, column, outdated)
    rows = sorted(pairs)
    delete_pairs(connection, close_pairs, [(row.record, row.other) for row in rows])
    insert_rows(connection, close_pairs, rows)


def clear_close_pairs(connection: Connection) -> None:
    connection.execute(delete(close_pairs))


def _work_where(condition: ColumnElement[bool]) -> ColumnElement[int]:
    """The work of a record, as a scalar subquery. For a join, PostgreSQL may read all of `records`."""
    return select(records.c.work_id).where(condition).limit(1).scalar_subquery()


def _open_pairs() -> Select[Any]:
    """Select each pair of works that has close records and that no person has marked as distinct, with one reason."""
    close = select(
        _work_where(records.c.id == close_pairs.c.record_id).label("a"),
        _work_where(records.c.id == close_pairs.c.other_id).label("b"),
        close_pairs.c.reason,
    )
    decided = select(
        _work_where(records.c.decided_group == distinct_groups.c.group_id),
        _work_where(records.c.decided_group == distinct_groups.c.other_id),
        null(),
    ).where(distinct_groups.c.group_id < distinct_groups.c.other_id)
    # OFFSET keeps either database from repeating the subqueries wherever their values are used.
    both = union_all(close, decided).offset(0).subquery()
    a, b, reason = both.c.a, both.c.b, both.c.reason
    low, high = case((a < b, a), else_=b).label("low"), case((a < b, b), else_=a).label("high")
    pairs = select(low, high, func.min(reason).label("reason")).where(a != b).group_by(low, high)
    # Only a decision has no reason.
    return select(pairs.having(func.count(reason) == func.count()).subquery())


def count_possible_duplicates(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(_open_pairs().subquery())) or 0


def possible_duplicates(
    connection: Connection, after: WorkPair | None, limit: int, wants: WantedParts
) -> list[tuple[WorkPair, PossibleDuplicate]]:
    """List the pairs in the order of their works' ids, each with the `after` that continues past it."""
    query = _open_pairs()
    low, high = query.selected_columns.low, query.selected_columns.high
    if after is not None:
        query = query.where(tuple_(low, high) > after)
    rows = connection.execute(query.order_by(low, high).limit(limit)).all()
    ids = sorted({work for row in rows for work in row[:2]})
    works = dict(zip(ids, load_works(connection, ids, wants), strict=True))
    return [((row.low, row.high), PossibleDuplicate([works[row.low], works[row.high]], row.reason)) for row in rows]
