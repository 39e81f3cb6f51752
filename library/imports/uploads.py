"""Uploaded reference files. Each stays in the database until its batch has finished, so any server can import it."""

import asyncio
import binascii
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import IO

from sqlalchemy import Connection, delete, insert, select

from florilegium.formats import Reading
from florilegium.formats.text import InputFile, reading_errors
from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports import rows
from florilegium.library.imports.files import store_file
from florilegium.library.imports.lease import Lease
from florilegium.library.imports.tables import batches, uploads
from florilegium.library.space import StorageFailure
from florilegium.model.errors import BadInput
from florilegium.model.imports import BatchKind, ImportBatch, ImportStatus
from florilegium.model.limits import exceeded

KEPT_DAYS = 7  # for `resumeImport`, after a batch has failed or was cancelled
EXPIRED = f"The uploaded file is removed {KEPT_DAYS} days after its import stops. Upload it again."

_CHUNK = 1 << 18
_LONGEST_NAME = 255
_BIDIRECTIONAL_CONTROLS = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")


async def receive(db: Database, name: str, base64: str, max_bytes: int, message: str | None) -> ImportBatch:
    """Check an upload and queue its batch. A file that cannot be read raises `BadInput`, and gets no batch."""
    _check_name(name)
    with _scratch_file() as file:
        reading = await asyncio.to_thread(_decode, base64, file, max_bytes)
        facts = {"kind": BatchKind.UPLOAD.value, "file_name": rows.printable(name), "file_format": reading.format.value}

        def store(connection: Connection) -> ImportBatch:
            batch = rows.create(connection, ImportStatus.QUEUED, message=message, **facts)
            file.seek(0)
            for position, data in enumerate(iter(lambda: file.read(_CHUNK), b"")):
                connection.execute(insert(uploads), {"batch_id": batch.key, "position": position, "data": data})
            return batch

        return await db.write(store)


async def run(db: Database, documents: DocumentStore, lease: Lease, batch: ImportBatch) -> None:
    """Import a batch's upload, from where the batch stopped."""
    with _scratch_file() as file:

        def fetch(connection: Connection) -> Reading:
            chunks = select(uploads.c.data).where(uploads.c.batch_id == batch.key)
            for position in count():
                if (data := connection.scalar(chunks.where(uploads.c.position == position))) is None:
                    break
                file.write(data)
            return _open(file)

        await store_file(lease, documents, batch, await db.read(fetch))


def is_kept(connection: Connection, key: int) -> bool:
    return connection.scalar(select(uploads.c.position).where(uploads.c.batch_id == key).limit(1)) is not None


async def remove_expired(db: Database) -> None:
    def expired(connection: Connection) -> list[int]:
        old = ~rows.IS_ACTIVE & (batches.c.updated_at < rows.now(connection) - KEPT_DAYS * 86_400)
        query = select(batches.c.id).join(uploads, uploads.c.batch_id == batches.c.id)
        return list(connection.scalars(query.where(old, uploads.c.position == 0)))

    def remove(connection: Connection) -> None:
        connection.execute(delete(uploads).where(uploads.c.batch_id.in_(expired(connection))))

    if await db.read(expired):
        await db.write(remove)


def _check_name(name: str) -> None:
    """The name is only a label, and never a path. One that could mislead a client that shows or saves it is refused."""
    if len(name) > _LONGEST_NAME:
        raise BadInput(f"`fileName` has {len(name):,} characters, and may have {_LONGEST_NAME}.")
    if not name.strip(". ") or "/" in name or "\\" in name:
        raise BadInput("`fileName` must be a file's name without its folder, such as scopus.ris.")
    for each in name:
        if unicodedata.category(each) in ("Cc", "Cs") or unicodedata.bidirectional(each) in _BIDIRECTIONAL_CONTROLS:
            raise BadInput(f"`fileName` holds the control character U+{ord(each):04X}. Rename the file.")


@contextmanager
def _scratch_file() -> Iterator[IO[bytes]]:
    """Open a file that has no name, so that not even a killed server leaves it behind."""
    try:
        with tempfile.TemporaryFile() as file:
            yield file
    except OSError as error:
        raise StorageFailure(f"The server's temporary folder cannot hold the file: {error.strerror}.") from None


def _decode(base64: str, file: IO[bytes], max_bytes: int) -> Reading:
    """Decode a piece at a time, since one long call would hold the interpreter's lock against the event loop."""
    if base64.startswith("data:"):
        raise BadInput("`base64` is a data URL. Send only the part after its comma.")
    rest, padded = "", False
    for start in range(0, len(base64), _CHUNK):
        piece = rest + "".join(base64[start : start + _CHUNK].split())
        whole = len(piece) - len(piece) % 4
        try:
            if padded and piece:
                raise ValueError("Excess data after padding")
            file.write(binascii.a2b_base64(piece[:whole], strict_mode=True))
        except ValueError as error:
            raise BadInput(f"`base64` is not the file's bytes in standard base64: {error}.") from None
        rest, padded = piece[whole:], padded or piece[:whole].endswith("=")
        if file.tell() > max_bytes:
            raise exceeded("upload_bytes", max_bytes, "The file has too many bytes")
    if rest:
        raise BadInput("`base64` is cut short or is not base64: its length is not a multiple of 4.")
    return _open(file)


def _open(file: IO[bytes]) -> Reading:
    file.seek(0)
    with reading_errors():
        return Reading(InputFile(file, None), None)
