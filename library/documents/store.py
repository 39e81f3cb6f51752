"""The library as a source of documents."""

from collections.abc import Sequence
from enum import Enum
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select

from florilegium.library.database import Database
from florilegium.model.documents import Wants
from florilegium.model.records import Record


class Change(Enum):
    ADDED = "ADDED"
    CHANGED = "CHANGED"
    UNCHANGED = "UNCHANGED"


class Stored(NamedTuple):
    key: int  # `records.id`, which stays the same for one (source, source_id)
    change: Change


class DocumentStore:
    def __init__(self, db: Database) -> None:
        self._db = db

    def store(self, connection: Connection, records: Sequence[Record]) -> list[Stored]:
        """Store and merge records inside the caller's `db.write`, and tell what became of each, in their order.

        A record replaces the one with its `source` and `source_id`. About 1,000 at a time is fastest.
        """
        raise NotImplementedError

    def works_of(
        self, connection: Connection, keys: Select[Any], *, after: int = 0, limit: int, wants: Wants
    ) -> list[tuple[int, Record]]:
        """The works that hold the records whose keys `keys` selects, each with the `after` that continues past it."""
        raise NotImplementedError

    def count_works_of(self, connection: Connection, keys: Select[Any]) -> int:
        raise NotImplementedError
