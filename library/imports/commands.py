"""Running a batch in a command that reads a file, so that the same command completes it after an interruption."""

import asyncio
import hashlib
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select, update

from florilegium.library.database import Database
from florilegium.library.imports import rows
from florilegium.library.imports.lease import RENEWAL_SECONDS, Lease, LeaseLost
from florilegium.library.imports.pages import rewind
from florilegium.library.imports.tables import batches
from florilegium.model.errors import FlorilegiumError
from florilegium.model.imports import BatchKind, ImportBatch, ImportStatus

# Longer than a server's: nobody can take a file over, and a command that is only slow should not be called dead.
LEASE_SECONDS = 10.0


async def run_in_command(
    db: Database,
    path: Path,
    kind: BatchKind,
    file_format: str,
    read_as: str,
    work: Callable[[Lease, ImportBatch], Coroutine[Any, Any, ImportBatch]],
) -> ImportBatch:
    """Run `work` on a new batch, or on an unfinished one of the same file that was read in the same way, `read_as`.

    Return the batch as it ended: finished, or cancelled or deleted from elsewhere.
    """
    fingerprint = await asyncio.to_thread(_fingerprint, path, read_as)
    # Clients see this name, so the folder is left out.
    facts = {"kind": kind.value, "file_name": rows.printable(path.name), "file_format": file_format}
    lease, batch = await _begin(db, fingerprint, facts)
    try:
        return await lease.during(work(lease, batch))
    except LeaseLost:
        return await db.read(lambda connection: rows.find(connection, lease.key)) or rows.as_deleted(batch)
    except asyncio.CancelledError:
        await lease.give_up(ImportStatus.CANCELLED, f"The command was interrupted. {rows.run_again(kind)}")
        raise
    except Exception as error:
        cause = error.message if isinstance(error, FlorilegiumError) else "The command failed."
        await lease.give_up(ImportStatus.FAILED, f"{cause} {rows.run_again(kind)}")
        raise


def _fingerprint(path: Path, read_as: str) -> str | None:
    if not path.is_file():
        return None  # a pipe can be read only once
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}:{read_as}"


def _unfinished(connection: Connection, fingerprint: str | None) -> dict[int, float | None]:
    """Find the file's unfinished batches, each with the end of its lease if that is still to come."""
    held = batches.c.leased_until > rows.now(connection)
    query = select(batches.c.id, batches.c.leased_until, held).where(
        batches.c.fingerprint == (fingerprint or ""), batches.c.status != ImportStatus.FINISHED.value
    )
    return {key: until if is_held else None for key, until, is_held in connection.execute(query).all()}


async def _begin(db: Database, fingerprint: str | None, facts: dict[str, str]) -> tuple[Lease, ImportBatch]:
    before = await db.read(lambda connection: _unfinished(connection, fingerprint))
    if any(before.values()):
        await asyncio.sleep(2 * RENEWAL_SECONDS)  # a living command renews its lease meanwhile; a killed one cannot

    def begin(connection: Connection) -> tuple[Lease, ImportBatch]:
        found = _unfinished(connection, fingerprint)
        key = max((key for key, until in found.items() if until in (None, before.get(key))), default=None)
        if key is None:
            key = rows.create(connection, ImportStatus.QUEUED, fingerprint=fingerprint, **facts).key
        lease = Lease(db, key, LEASE_SECONDS, lambda: None)
        batch = lease.take(connection)
        # A release that stored no kind counted a file's records otherwise, so its count is no place to go on from.
        if connection.execute(update(batches).where(batches.c.id == key, batches.c.kind.is_(None)), facts).rowcount:
            batch = rewind(connection, key)
        return lease, batch

    return await db.write(begin)
