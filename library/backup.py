"""Backups of a library: single SQLite files, whichever database holds the library."""

import asyncio
import os
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from florilegium.library.copying import snapshot
from florilegium.library.database import FILE_NAME, Database
from florilegium.library.migrations import revision
from florilegium.model.errors import BadInput, FlorilegiumError, SourceUnavailable

SIDE_FILES = ("-wal", "-shm", "-journal")  # SQLite keeps these beside a database, under its name

# Places in SQLite's header. A backup keeps a checksum as its `user_version`, since SQLite's own checks do not notice a
# changed byte inside a value. Its `application_id` ties that checksum to the count of changes, so that a file that
# SQLite has written to since is not taken for a damaged one.
_HEADER_BYTES = 100
_WRITE_VERSION, _CHANGES, _USER_VERSION, _APPLICATION_ID = 18, slice(24, 28), slice(60, 64), slice(68, 72)
_MARK = 0x466C6F72


class Contents(NamedTuple):
    """How much a library or a backup holds."""

    works: int
    chants: int

    def __str__(self) -> str:
        return " and ".join(
            f"{count:,} {noun}{'' if count == 1 else 's'}" for count, noun in zip(self, ("work", "chant"), strict=True)
        )


COUNT_CONTENTS = "SELECT (SELECT count(*) FROM works), (SELECT count(*) FROM chants)"


async def back_up(data: Path, url: str | None, file: Path, *, overwrite: bool = False) -> Contents:
    """Write the library to `file`, which appears only once it is whole and checked. Others may write meanwhile."""
    target = await asyncio.to_thread(_checked_target, data, url, file, overwrite)
    db = Database.at(data, url)
    try:
        with db.operator_errors():
            if await db.read(revision) is None:
                raise BadInput(f"There is no library at {db.location}.")
        with (
            file_errors(f"The backup to {file} failed"),
            tempfile.TemporaryDirectory(prefix=".florilegium-backup-", dir=target.parent) as folder,
        ):
            await snapshot(db, copy := Path(folder, FILE_NAME))
            return await asyncio.to_thread(_publish, copy, target, overwrite)
    finally:
        await db.close()


@contextmanager
def file_errors(failure: str) -> Iterator[None]:
    """Turn a fault of a file or a database into an error that starts with `failure` and gives the cause."""
    try:
        yield
    except OSError as error:
        raise FlorilegiumError(f"{failure}: {error.strerror or error}.") from None
    except sqlite3.Error as error:
        raise FlorilegiumError(f"{failure}: {error}.") from None
    except SourceUnavailable as error:
        raise FlorilegiumError(f"{failure}: {getattr(error.__cause__, 'orig', error.message)}.") from None


def damage(connection: sqlite3.Connection) -> str | None:
    """The first fault that SQLite finds in a database, if any."""
    try:
        found: str = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
    except sqlite3.DatabaseError as error:
        found = str(error)
    return None if found == "ok" else found.splitlines()[-1]


def has_wrong_checksum(file: Path) -> bool:
    """Whether a backup's bytes have changed since it was written. A library's own file has no checksum."""
    with file.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        sealed = header[_APPLICATION_ID] == _mark(header) and header[_WRITE_VERSION] == 1
        return sealed and header[_USER_VERSION] != _checksum(stream)


def flush_folder(folder: Path) -> None:
    """Make a rename last through a power cut, on the systems that allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _checked_target(data: Path, url: str | None, file: Path, overwrite: bool) -> Path:
    target, live = Path(os.path.realpath(file)), os.path.realpath(data / FILE_NAME)
    if url is None and not os.path.isfile(live):
        raise BadInput(f"There is no library in {data}. Name its folder with --data.")
    if str(target) in (live + ending for ending in ("", "-queue", *SIDE_FILES)):
        raise BadInput(f"{file} is the library's own file. Name another.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise BadInput(f"{file} is a folder or a device. Name a file, such as library-backup.sqlite3.")
    if os.path.exists(f"{target}-wal"):  # SQLite would apply that log to the backup
        raise BadInput(f"{file} has a -wal file beside it, as a database in use does. Name another file.")
    _refuse_to_overwrite(target, overwrite)
    return target


def _refuse_to_overwrite(target: Path, overwrite: bool) -> None:
    if os.path.exists(target) and not overwrite:
        raise BadInput(f"{target} exists already. Name another file, or replace it with --force.")


def _publish(copy: Path, target: Path, overwrite: bool) -> Contents:
    with closing(sqlite3.connect(copy)) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
        if fault := damage(connection):
            raise FlorilegiumError(f"The library is damaged ({fault}), so no backup was written.")
        contents = Contents(*connection.execute(COUNT_CONTENTS).fetchone())
    with copy.open("r+b") as stream:
        header = bytearray(stream.read(_HEADER_BYTES))
        header[_USER_VERSION], header[_APPLICATION_ID] = _checksum(stream), _mark(bytes(header))
        stream.seek(0)
        stream.write(header)
        stream.flush()
        os.fsync(stream.fileno())
    copy.chmod(0o600)  # it may hold e-mail addresses
    _refuse_to_overwrite(target, overwrite)
    copy.replace(target)
    flush_folder(target.parent)
    return contents


def _mark(header: bytes) -> bytes:
    return (_MARK ^ int.from_bytes(header[_CHANGES])).to_bytes(4)


def _checksum(stream: BinaryIO) -> bytes:
    checksum = 0
    while block := stream.read(1 << 20):
        checksum = zlib.crc32(block, checksum)
    return checksum.to_bytes(4)
