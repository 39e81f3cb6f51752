"""Finding the earlier imports of a file that read it otherwise, by another encoding or an earlier release's reader."""

from sqlalchemy import Connection, func, select

from florilegium.library.bulk import among
from florilegium.library.documents.tables import batch_versions
from florilegium.library.imports import rows
from florilegium.library.imports.tables import batches
from florilegium.model.imports import ImportBatch


def other_readings(connection: Connection, key: int) -> list[tuple[ImportBatch, int]]:
    """List the earlier batches of a batch's file, each with the number of versions that only they gave."""
    fingerprint = connection.scalar(select(batches.c.fingerprint).where(batches.c.id == key))
    if not fingerprint:
        return []
    same_file = batches.c.fingerprint.startswith(fingerprint.partition(":")[0])
    earlier = connection.scalars(select(batches.c.id).where(same_file, batches.c.id < key)).all()
    if not earlier:
        return []
    link, other = batch_versions, batch_versions.alias()
    elsewhere = select(func.count()).where(
        other.c.version_id == link.c.version_id, ~among(connection, other.c.batch_id, earlier)
    )
    query = select(link.c.batch_id, func.count()).where(
        among(connection, link.c.batch_id, earlier), elsewhere.scalar_subquery() == 0
    )
    counts = connection.execute(query.group_by(link.c.batch_id).order_by(link.c.batch_id)).all()
    return [(rows.load(connection, batch), count) for batch, count in counts]
