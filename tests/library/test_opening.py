import asyncio
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.script import ScriptDirectory
from sqlalchemy import text

from florilegium.library import migrations
from florilegium.library.database import FILE_NAME
from florilegium.library.library import Library
from florilegium.model.errors import ConfigError, SourceUnavailable
from florilegium.model.query.tree import Term
from support.environment import free_port
from support.library import found, paper, search, store

KILLED_MID_WRITE = """
import asyncio, os, pathlib, signal, sys
from florilegium.library.library import Library
from florilegium.model.records import Record

async def main():
    library = await Library.open(pathlib.Path(sys.argv[1]))
    print("alembic" in sys.modules, flush=True)
    await library.db.write(lambda c: library.documents.store(c, [Record("pub", "kept", "worm")]))

    def die(connection):
        connection.exec_driver_sql("PRAGMA cache_size = 1")  # so that the unfinished write reaches the disk
        library.documents.store(connection, [Record("pub", str(n), "worm") for n in range(500)])
        os.kill(os.getpid(), signal.SIGKILL)

    await library.db.write(die)

asyncio.run(main())
"""


def test_the_listed_revisions_are_alembics():
    scripts = ScriptDirectory(Path(migrations.__file__).parent)
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == migrations.REVISIONS


async def test_workers_may_start_together_on_a_new_library(library_settings):
    workers = await asyncio.gather(*(Library.open(**library_settings, samples=True) for _ in range(4)))
    names = [await found(worker) for worker in workers]
    await asyncio.gather(*(worker.close() for worker in workers))
    assert all(each == names[0] and len(set(each)) == len(each) > 0 for each in names)


async def test_a_later_start_skips_alembic_and_a_kill_loses_only_its_own_write(tmp_path):
    await (await Library.open(tmp_path)).close()
    command = [sys.executable, "-P", "-c", KILLED_MID_WRITE, tmp_path]
    killed = await asyncio.to_thread(subprocess.run, command, capture_output=True, text=True)
    assert (killed.returncode, killed.stdout) == (-signal.SIGKILL, "False\n"), killed.stderr
    library = await Library.open(tmp_path)
    await store(library, paper("later", "worm"))
    assert await found(library, Term("worm")) == ["kept", "later"]
    await library.close()


async def test_a_library_of_a_newer_release_is_refused(library, library_settings):
    await library.db.write(lambda c: c.execute(text("UPDATE florilegium_version SET version_num = '9999'")))
    with pytest.raises(ConfigError, match="newer release"):
        await Library.open(**library_settings)


async def test_a_file_that_is_no_library_is_named_and_left_alone(tmp_path):
    file = tmp_path / FILE_NAME
    file.write_bytes(b"not a database " * 100)
    with pytest.raises(ConfigError, match=f"{file}.*not a database"):
        await Library.open(tmp_path)
    assert file.read_bytes() == b"not a database " * 100

    file.unlink()
    with closing(sqlite3.connect(file)) as other:
        other.execute("CREATE TABLE works (x)")
    with pytest.raises(ConfigError, match="works already exists"):
        await Library.open(tmp_path)


async def test_a_truncated_file_is_called_damaged(tmp_path):
    await (await Library.open(tmp_path, samples=True)).close()
    file = tmp_path / FILE_NAME
    file.write_bytes(file.read_bytes()[:9000])
    with pytest.raises(ConfigError, match="damaged"):
        await Library.open(tmp_path)


async def test_an_unusable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ConfigError, match=r"file/library cannot be created.*--data"):
        await Library.open(tmp_path / "file" / "library")
    (tmp_path / FILE_NAME).mkdir()
    with pytest.raises(ConfigError, match="permissions"):
        await Library.open(tmp_path)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://me:hunter2@127.0.0.1:{port}/papers", "127.0.0.1"),
        ("postgres://127.0.0.1:{port}/papers?password=hunter2", "127.0.0.1"),
        ("postgresql://me:p@hunter2/x@127.0.0.1:{port}/papers", "%40"),
        ("postgresql://me:hunter2/papers", "must look like"),
        ("mysql://me:hunter2@127.0.0.1:{port}/papers", "must look like"),
    ],
)
async def test_a_wrong_url_is_explained_without_its_password(tmp_path, url, cause):
    pytest.importorskip("psycopg")
    with pytest.raises(ConfigError, match=cause) as refused:
        await Library.open(tmp_path, url=url.format(port=free_port()))
    assert "hunter2" not in str(refused.value)


async def test_the_library_outlives_its_connections_to_postgres(tmp_path, postgres, postgres_url):
    import psycopg

    def cut(allow):
        name = postgres_url.rpartition("/")[2]
        with psycopg.connect(postgres, autocommit=True) as admin:
            admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS {allow}")
            admin.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name])

    library = await Library.open(tmp_path, url=postgres_url, samples=True)
    cut(allow=True)
    assert await search(library)
    cut(allow=False)
    with pytest.raises(SourceUnavailable, match="cannot be reached"):
        await search(library)
    cut(allow=True)
    assert await search(library)
    await library.close()
