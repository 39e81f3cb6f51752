"""One page of a query's matches, and the position that continues it."""

import re
from typing import Any, NamedTuple

from msgspec import Struct
from sqlalchemy import BigInteger, ColumnElement, Connection, Select, literal, select, tuple_

from florilegium.library.documents.expressions import EVERY_WORK, Expression
from florilegium.library.documents.index import Index
from florilegium.library.documents.ranking import Ranking, rank
from florilegium.library.documents.tables import works
from florilegium.model.documents import Sort, WantedParts
from florilegium.model.errors import SourceRejected

_POSITION = re.compile(r"-?[0-9]{1,15}(,[0-9]{1,15})?")


class DocumentQuery(Struct, frozen=True):
    """A search of the library's papers, ready to run: the payload of its `Plan`."""

    expression: Expression
    ranking: Ranking
    sort: Sort
    wants: WantedParts
    journal: str | None = None  # the filter, whose words are in `expression`


class Page(NamedTuple):
    """One page of matching works, and the position of the next page."""

    scores: dict[int, float | None]  # by work, in order
    next: str | None


def _numbers(position: str, count: int) -> list[int]:
    if not _POSITION.fullmatch(position) or position.count(",") != count - 1:
        raise SourceRejected("This cursor does not belong to this search. Start again without `after`.")
    return [int(number) for number in position.split(",")]


def page_of(connection: Connection, index: Index, search: DocumentQuery, position: str | None, limit: int) -> Page:
    if search.sort is Sort.RELEVANCE and search.ranking.terms:
        # Every import shifts all scores, so a score could not mark a place.
        offset = 0 if position is None else max(_numbers(position, 1)[0], 0)
        ranked = rank(connection, index, search.expression, search.ranking, offset, limit + 1)
        return Page(dict(ranked[:limit]), str(offset + limit) if len(ranked) > limit else None)

    # Any other list goes on from its last work's place, which holds while works are added before it.
    query, order = _listing(index, search)
    if position is not None:
        last = (literal(number, BigInteger) for number in _numbers(position, len(order)))
        query = query.where(tuple_(*order) > tuple_(*last))
    rows = connection.execute(query.order_by(*order).limit(limit + 1)).all()
    following = ",".join(map(str, rows[limit - 1])) if len(rows) > limit else None
    return Page(dict.fromkeys(row[-1] for row in rows[:limit]), following)


def _listing(index: Index, search: DocumentQuery) -> tuple[Select[Any], list[ColumnElement[int]]]:
    """The query, and the columns that it selects and is ordered by. The last is the work's id."""
    dates = {Sort.NEWEST: [works.c.newest], Sort.OLDEST: [works.c.oldest], Sort.RELEVANCE: []}[search.sort]
    if search.expression == EVERY_WORK:
        return select(*dates, works.c.id), [*dates, works.c.id]
    matches = index.matching(search.expression).subquery()
    if not dates:
        return select(matches.c.id), [matches.c.id]
    # Adding 0 keeps SQLite from walking the works by date and running the text query once for each.
    joined = select(*dates, works.c.id).join_from(matches, works, works.c.id == matches.c.id + 0)
    return joined, [*dates, works.c.id]


def count_of(connection: Connection, index: Index, search: DocumentQuery) -> int:
    if search.expression == EVERY_WORK:
        return index.size(connection)
    return index.counts(connection, [search.expression])[0]
