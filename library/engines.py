"""Connections to SQLite and PostgreSQL, set up as the library needs them."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from sqlalchemy import Engine, QueuePool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from florilegium.model.errors import ConfigError

READERS = 4

_BUSY_SECONDS = 120
_PRAGMAS = (
    "synchronous = NORMAL",  # with a write-ahead log, a power cut may undo the last commits but damages nothing
    "foreign_keys = ON",
    "cache_size = -16000",
    "journal_size_limit = 67108864",
    "wal_autocheckpoint = 30000",  # several pages of an import, each of which rewrites most of the hashed indexes
)
_POSTGRES_DEFAULTS = {
    "application_name": "florilegium",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "30",  # so that no thread waits for hours on a server that has vanished
    "keepalives_interval": "5",
}


def _use_wal(connection: sqlite3.Connection) -> None:
    # SQLite does not wait for this one lock, so workers that start together on a new file must.
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


@contextmanager
def queue_for_write_lock(file: str) -> Iterator[None]:
    """Hold a second lock while waiting for SQLite's write lock, so that its holder cannot take it again at once.

    SQLite's waiters only poll, and would seldom hit the gap between two writes of a long import. A second database is a
    file lock that works on every system and ends with its process. Without it a write is as safe, if less fair.
    """
    with ExitStack() as held:
        with suppress(sqlite3.Error):
            queue = held.enter_context(closing(sqlite3.connect(f"{file}-queue", timeout=_BUSY_SECONDS)))
            queue.execute("PRAGMA journal_mode = OFF")
            queue.execute("BEGIN IMMEDIATE")
        yield


def sqlite_engine(file: Path) -> tuple[Engine, str]:
    """Return the engine, and the file's path for messages."""
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ConfigError(
            f"The library's folder {file.parent} cannot be created: {error.strerror}. "
            "Name another with --data or library.data."
        ) from None

    def connect() -> sqlite3.Connection:
        # Without an isolation level the driver begins no transactions of its own.
        connection = sqlite3.connect(file, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False)
        try:
            connection.execute("PRAGMA page_size = 8192")  # for a new file; a record would leave half of 4,096 empty
            _use_wal(connection)
            for pragma in _PRAGMAS:
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    engine = create_engine(
        "sqlite://",
        creator=connect,
        poolclass=QueuePool,
        pool_size=READERS + 1,
        pool_use_lifo=True,
        hide_parameters=True,
    )
    return engine, str(file)


def postgres_engine(address: str) -> tuple[Engine, str]:
    """The engine, and its URL without the password or any other secret."""
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = None
    # An @ in a password would put the rest of it in the name of the host or the database, and so in messages.
    if url is None or url.get_backend_name() not in ("postgres", "postgresql") or address.count("@") > 1:
        raise ConfigError(
            "The library's URL must look like postgresql://user:password@host:5432/database. "
            "In a password, write @ as %40 and / as %2F."
        )
    if find_spec("psycopg") is None:
        raise ConfigError('A library in PostgreSQL needs its driver. In the checkout, run: pip install ".[postgres]"')
    engine = create_engine(
        url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query}),
        isolation_level="READ COMMITTED",  # a write must see what was stored while it waited for its turn
        pool_size=READERS + 1,
        pool_use_lifo=True,
        hide_parameters=True,
    )
    return engine, url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
