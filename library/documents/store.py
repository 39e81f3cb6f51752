"""The library as a source of documents."""

import dataclasses
from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

from msgspec.structs import replace
from sqlalchemy import Connection, Select, distinct, func, select
from sqlalchemy.exc import OperationalError

from florilegium.library.database import Database
from florilegium.library.documents import corrections, writing
from florilegium.library.documents.expressions import translate
from florilegium.library.documents.index import Index
from florilegium.library.documents.names import SAMPLES
from florilegium.library.documents.paging import DocumentQuery, count_of, page_of
from florilegium.library.documents.postgres_index import PostgresIndex
from florilegium.library.documents.ranking import ranking_of
from florilegium.library.documents.reading import load_works, stored_works, work_named
from florilegium.library.documents.samples import sample_papers
from florilegium.library.documents.sqlite_index import SqliteIndex
from florilegium.library.documents.tables import records, works
from florilegium.library.documents.tokens import tokens_of
from florilegium.library.documents.works import Prepared
from florilegium.model.documents import Capabilities, Hits, Plan, SearchRequest, Sort, WantedParts
from florilegium.model.errors import SourceRejected
from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Identifier
from florilegium.model.records import Record

T = TypeVar("T")

_BATCH = 1_000
_FILLED = Capabilities(max_page=_BATCH, max_terms=500, offsets=False, merged=True, whole_text=True)
_EMPTY = dataclasses.replace(_FILLED, empty=True)


class DocumentStore:
    """The library's papers as a `DocumentSource`. It caches nothing, so every process sees an import at once."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._index: Index = PostgresIndex() if db.postgres else SqliteIndex()
        self._filled = False

    @property
    def capabilities(self) -> Capabilities:
        self._filled = self._filled or not self._db.is_known_empty(works)
        return _FILLED if self._filled else _EMPTY

    def plan(self, request: SearchRequest) -> Plan[DocumentQuery]:
        query = request.query
        ranking = ranking_of(query, expanded=request.expanded)
        return Plan(DocumentQuery(translate(query), ranking, request.sort, request.wants), render(query))

    async def fetch(self, plan: Plan[DocumentQuery], position: str | None, limit: int) -> Hits:
        def work(connection: Connection) -> Hits:
            page = page_of(connection, self._index, plan.payload, position, min(max(limit, 1), _BATCH))
            found = load_works(connection, list(page.scores), plan.payload.wants)
            scored = [replace(each, score=score) for each, score in zip(found, page.scores.values(), strict=True)]
            return Hits(scored, page.next, len(scored) if position is None and page.next is None else None)

        return await self._search(work)

    async def count(self, plan: Plan[DocumentQuery]) -> int:
        return await self._search(lambda connection: count_of(connection, self._index, plan.payload))

    async def _search(self, work: Callable[[Connection], T]) -> T:
        try:
            return await self._db.read(work)
        except OperationalError as error:
            if not any(sign in str(error.orig) for sign in ("stack overflow", "too large")):
                raise
            raise SourceRejected("The query is nested too deeply for the library. Use fewer brackets.") from None

    async def get(self, source_id: str, wants: WantedParts) -> Record | None:
        def work(connection: Connection) -> Record | None:
            key = work_named(connection, source_id)
            return None if key is None else load_works(connection, [key], wants)[0]

        return await self._db.read(work)

    async def find(self, identifier: Identifier, wants: WantedParts) -> Sequence[Record]:
        hits = await self.fetch(self.plan(SearchRequest(identifier, Sort.RELEVANCE, wants)), None, _BATCH)
        return hits.records

    def store(
        self,
        connection: Connection,
        records: Sequence[Record],
        prepared: Prepared | None = None,
        batch: int = writing.NO_BATCH,
    ) -> list[writing.Stored]:
        """Store and merge records inside the caller's `db.write`, and tell what became of each, in their order.

        A record becomes the latest version of the one with its `source` and `source_id`. About 1,000 at a time is
        fastest.
        """
        return writing.store(connection, self._index, records, batch, prepared)

    def remove_batch(self, connection: Connection, batch: int) -> None:
        """Take back all that a batch said, inside the caller's `db.write`."""
        writing.remove_batch(connection, self._index, batch)
        self._filled = False

    async def split(self, document_id: str, record_ids: Collection[str], wants: WantedParts) -> list[Record]:
        """Make some of a document's records a work of their own. Return that work, and then the rest."""

        def work(connection: Connection) -> list[Record]:
            return load_works(connection, corrections.split(connection, self._index, document_id, record_ids), wants)

        return await self._db.write(work)

    async def join(self, document_ids: Collection[str], wants: WantedParts) -> Record:
        """Make several documents one work, and return it."""

        def work(connection: Connection) -> Record:
            return load_works(connection, [corrections.join(connection, self._index, document_ids)], wants)[0]

        return await self._db.write(work)

    def rematch(self, connection: Connection) -> tuple[int, int]:
        """Group all records by the present rules, inside the caller's `db.write`. Count the works before and after."""
        before = self.count_works(connection)
        corrections.rematch(connection, self._index)
        return before, self.count_works(connection)

    def works_of(
        self, connection: Connection, keys: Select[Any], *, after: int = 0, limit: int, wants: WantedParts
    ) -> list[tuple[int, Record]]:
        """The works that hold the records whose keys `keys` selects, each with the `after` that continues past it."""
        work = records.c.work_id
        query = select(work).distinct().where(records.c.id.in_(keys), work > after).order_by(work).limit(limit)
        ids = connection.scalars(query).all()
        return list(zip(ids, load_works(connection, ids, wants), strict=True))

    def count_works_of(self, connection: Connection, keys: Select[Any]) -> int:
        return connection.scalar(select(func.count(distinct(records.c.work_id))).where(records.c.id.in_(keys))) or 0

    def count_works(self, connection: Connection) -> int:
        return self._index.size(connection)

    def count_records(self, connection: Connection) -> dict[str, int]:
        """Count the records by the source that they came from."""
        query = select(records.c.source, func.count()).group_by(records.c.source).order_by(records.c.source)
        return dict(connection.execute(query).all())

    async def set_samples(self, on: bool) -> None:
        def present(connection: Connection) -> bool:
            return connection.scalar(select(records.c.id).where(records.c.source == SAMPLES).limit(1)) is not None

        def change(connection: Connection) -> None:
            if on:
                writing.store(connection, self._index, sample_papers(), stored_source=SAMPLES)
            else:
                writing.remove_source(connection, self._index, SAMPLES)

        if await self._db.read(present) != on:
            await self._db.write(change)
            self._filled = False

    def reindex(self, connection: Connection) -> None:
        """Index every work anew, inside the caller's `db.write`."""
        after = 0
        while ids := connection.scalars(
            select(works.c.id).where(works.c.id > after).order_by(works.c.id).limit(_BATCH)
        ).all():
            self._index.remove(connection, ids)
            self._index.add(connection, [(key, tokens_of(work)) for key, work in stored_works(connection, ids).items()])
            after = ids[-1]
