"""Stored works as the Records that callers get."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from msgspec.structs import replace
from sqlalchemy import Connection, func, select

from florilegium.library.bulk import among
from florilegium.library.documents.bodies import decode, load_records, without_emails
from florilegium.library.documents.names import records_named, work_name
from florilegium.library.documents.tables import former_names, merged_works, records, versions
from florilegium.model.documents import WantedParts
from florilegium.model.matching import merge
from florilegium.model.records import Record
from florilegium.model.sources import LIBRARY

_BODIES = select(records.c.id, func.coalesce(merged_works.c.body, records.c.body)).select_from(
    records.outerjoin(merged_works, merged_works.c.id == records.c.id)
)


def stored_works(connection: Connection, ids: Collection[int]) -> dict[int, Record]:
    found = connection.execute(_BODIES.where(among(connection, records.c.id, ids)))
    return {key: decode(body) for key, body in found.all()}


def _works_with_files(connection: Connection, ids: Collection[int]) -> dict[int, Record]:
    groups = defaultdict(list)
    for row in load_records(connection, among(connection, records.c.work_id, ids), files=True):
        groups[row.work].append(row.record)
    return {key: merge(group) for key, group in groups.items()}


def load_works(connection: Connection, ids: Sequence[int], wants: WantedParts) -> list[Record]:
    """Load works as the library's records, in the order of `ids`."""
    if not ids:
        return []
    found = (_works_with_files if wants.files else stored_works)(connection, ids)
    works = [found[key] if wants.emails else without_emails(found[key]) for key in ids]
    return [replace(work, source=LIBRARY, source_id=work_name(work), originals=work.records) for work in works]


def work_named(connection: Connection, name: str) -> int | None:
    """Find the work that holds, or has taken in, the record of this name."""
    by_former_name = former_names.join(versions, versions.c.id == former_names.c.version_id).join(
        records, records.c.id == versions.c.record_id
    )
    for source, source_id in records_named(name):
        for names, rows in ((records, records), (former_names, by_former_name)):
            query = select(records.c.work_id).select_from(rows)
            work = connection.scalar(query.where(names.c.source == source, names.c.source_id == source_id))
            if work is not None:
                return int(work)
    return None
