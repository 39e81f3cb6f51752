"""Storing one page of a batch: its records, its problems, the counts and the cursor, in one transaction."""

import logging
from collections import Counter
from collections.abc import Sequence

from sqlalchemy import Connection, delete
from sqlalchemy.exc import InterfaceError, OperationalError

from florilegium.library.bulk import insert_rows
from florilegium.library.documents import Change, DocumentStore
from florilegium.library.documents.works import Prepared
from florilegium.library.imports import rows
from florilegium.library.imports.lease import Lease, LeaseLost
from florilegium.library.imports.tables import problems
from florilegium.model.documents import WantedParts
from florilegium.model.errors import SourceUnavailable
from florilegium.model.imports import ImportBatch, ImportPage, ImportStatus, Reject
from florilegium.model.limits import LARGEST_INT
from florilegium.model.records import Record

log = logging.getLogger(__name__)


async def store_page(
    lease: Lease,
    documents: DocumentStore,
    page: ImportPage,
    cap: int | None = None,
    prepared: Prepared | None = None,
    message: str | None = None,
) -> ImportBatch:
    """`message` is the batch's message afterwards, unless the page gives cause for another."""
    try:
        return await lease.write(
            lambda connection: _PageWriter(connection, documents, lease.key, cap, prepared).write(page, message)
        )
    except (LeaseLost, SourceUnavailable):
        raise
    except Exception:
        # One record that cannot be stored must not keep the others out.
        return await lease.write(
            lambda connection: _PageWriter(connection, documents, lease.key, cap).write(page, message, singly=True)
        )


def rewind(connection: Connection, key: int) -> ImportBatch:
    """Reset a batch to its first page. Its records stay and are not counted twice; its problems are cleared."""
    connection.execute(delete(problems).where(problems.c.batch_id == key))
    return rows.change(
        connection, key, ImportStatus.WORKING, cursor=None, read_count=0, skipped_count=0, problem_count=0
    )


class _PageWriter:
    """The writing of one page, inside a transaction."""

    def __init__(
        self,
        connection: Connection,
        documents: DocumentStore,
        key: int,
        cap: int | None,
        prepared: Prepared | None = None,
    ) -> None:
        self._prepared = prepared
        self._connection = connection
        self._documents = documents
        self._batch = rows.load(connection, key)
        request = self._batch.request
        self._admits = request.options.admits if request else None
        self._cap = cap
        self._limit = min(filter(None, (cap, request.limit if request else None)), default=None)
        self._changes = Counter[Change]()
        self._problems: list[tuple[int, int, int | None, str]] = []
        self._skipped = 0

    def write(self, page: ImportPage, message: str | None, *, singly: bool = False) -> ImportBatch:
        batch, taken = self._batch, 0
        while taken < len(page.items) and (remaining := self._remaining()) != 0:
            part = page.items[taken : taken + (1 if singly else remaining or len(page.items))]
            records = self._usable_records(part, batch.read_count + taken + 1)
            taken += len(part)
            if records and singly:
                self._store_alone(records[0], batch.read_count + taken)
            elif records:
                self._store(records)
        insert_rows(self._connection, problems, self._problems)

        read, skipped = batch.read_count + taken, batch.skipped_count + self._skipped
        rest = any(not isinstance(item, Record) or self._is_wanted(item) for item in page.items[taken:])
        capped = self._remaining() == 0 and (rest or page.next is not None or page.fault is not None)
        total = batch.total_count if page.total is None else min(page.total, LARGEST_INT)
        status = ImportStatus.WORKING
        if capped:
            whose = "the source's cap" if self._limit == self._cap else "its `limit`"
            status = ImportStatus.FINISHED
            message = f"The import stopped at {whose} of {self._limit:,} records, and the source may have more."
        elif page.fault is not None:
            status, message = ImportStatus.FAILED, page.fault
        elif page.next is None:
            status = ImportStatus.FINISHED
            if total is None:
                total = read - skipped
            elif read < total:
                message = f"The source announced {total:,} records, and sent {read:,}."
        return rows.change(
            self._connection,
            batch.key,
            status,
            message,
            cursor=None if page.next is None else page.next.encode(),
            read_count=read,
            total_count=total,
            capped=capped,
            added_count=batch.added_count + self._changes[Change.ADDED],
            changed_count=batch.changed_count + self._changes[Change.CHANGED],
            unchanged_count=batch.unchanged_count + self._changes[Change.UNCHANGED],
            skipped_count=skipped,
            problem_count=batch.problem_count + len(self._problems),
        )

    def _remaining(self) -> int | None:
        if self._limit is None:
            return None
        return max(self._limit - self._batch.imported_count - self._changes.total(), 0)

    def _is_wanted(self, record: Record) -> bool:
        return self._admits is None or self._admits(record.year, record.date)

    def _usable_records(self, items: Sequence[Record | Reject], first: int) -> list[Record]:
        records = []
        for position, item in enumerate(items, first):
            if isinstance(item, Reject):
                self._problems.append((self._batch.key, position, item.line, rows.printable(item.cause)))
            elif self._is_wanted(item):
                records.append(item)
            else:
                self._skipped += 1
        return records

    def _store(self, records: list[Record]) -> None:
        """Store records and count them. One that the batch has given before is REPEATED, and counts for nothing."""
        outcomes = self._documents.store(self._connection, records, self._prepared, self._batch.key)
        if request := self._batch.request:
            kept = WantedParts(emails=request.emails, files=request.files)
            self._documents.erase_private_parts(self._connection, {key for key, _ in outcomes}, kept)
        self._changes.update(change for _, change in outcomes if change is not Change.REPEATED)

    def _store_alone(self, record: Record, position: int) -> None:
        try:
            with self._connection.begin_nested():
                self._store([record])
        except (OperationalError, InterfaceError):
            raise  # the database's fault, and not the record's
        except Exception:
            log.exception("Record %d of an import could not be stored", position)
            self._problems.append((self._batch.key, position, None, "It could not be stored. The log has the cause."))
