"""`library backup` and `library restore`, and what other commands may change, as an operator meets them."""

import asyncio
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from florilegium.library.backup import back_up
from florilegium.library.database import FILE_NAME
from florilegium.library.library import Library
from florilegium.library.restoring import prepare_restore
from florilegium.model.errors import FlorilegiumError
from florilegium.model.query.tree import Term
from support.library import found, paper, store
from support.terminal import configure, run

__all__ = ["configure", "run"]

CHANTS = "id,incipit,feast,volpiano\n1,Ave flamma,Festum Lucernarum,1---g-h-k-j---4\n"
CONTENTS = """{ search(query: "worm") { nodes { title } } chants(query: "flamma") { nodes { incipit feast { name } } }
  melody: chants(filter: {melody: {volpiano: "g-h-k-j"}}) { totalCount } }"""


def ris(name):
    Path(f"{name}.ris").write_text(f"TY  - JOUR\nTI  - The {name} invented worm\nER  - \n")
    return f"{name}.ris"


def contents(run):
    data = json.loads(run("query", CONTENTS).out)["data"]
    return [each["title"] for each in data["search"]["nodes"]], data["chants"]["nodes"], data["melody"]["totalCount"]


FIRST = ["The first invented worm"], [{"incipit": "Ave flamma", "feast": {"name": "Festum Lucernarum"}}], 1


@pytest.fixture
def configured(configure, library_settings):
    configure(library={name: str(value) for name, value in library_settings.items()})
    Path("chants.csv").write_text(CHANTS)


def test_a_backup_is_restored_only_after_a_yes(run, configured):
    assert "no library" in run("library", "backup", "b").err
    run("import", ris("first"))
    run("load", "chants", "chants.csv")
    assert run("library", "backup", "b") == (0, "Backed up 1 work and 1 chant to b.\n", "")
    run("import", ris("second"))
    written = Path("b").read_bytes()
    assert "--force" in run("library", "backup", "b").err

    assert "--yes" in run("library", "restore", "b").err
    declined = run("library", "restore", "b", stdin=b"n\n")
    assert declined.code == 1 and "holds 2 works and 1 chant. b holds 1 work" in declined.err
    assert len(contents(run)[0]) == 2
    assert run("library", "restore", "b", stdin=b"y\n").code == 0
    assert contents(run) == FIRST
    assert Path("b").read_bytes() == written
    assert run("import", ris("third")).code == 0
    assert "2 works" in run("library", "backup", "b", "--force").out
    assert not [*Path().glob(".flor*"), *Path().glob("library/.flor*"), *Path().glob("b-*")]


def test_an_older_library_is_read_and_backed_up_without_an_upgrade(run, configured, released):
    released("import", ris("first"))
    released("load", "chants", "chants.csv")
    assert contents(run) == FIRST
    reports = run("library", "info").out, released("library", "info")
    size, size_as_released = (float(re.search(r"Size: +([\d.]+) MB", each)[1]) for each in reports)
    assert size == pytest.approx(size_as_released, rel=0.1)  # and not that of the temporary copy
    assert run("library", "backup", "b").code == 0
    assert "1 added" in released("import", ris("second"))  # it would refuse an upgraded library
    assert run("library", "restore", "b", "--yes").code == 0
    assert contents(run) == FIRST
    assert "earlier" not in run("library", "info").out


async def test_a_backup_holds_what_is_committed_and_no_restore_happens_under_a_server(library, library_settings):
    where = library_settings["data"], library_settings.get("url")
    file, elsewhere = where[0].parent / "b", where[0].parent / "elsewhere"
    await store(library, paper("kept", "worm"))
    loop = asyncio.get_running_loop()

    def back_up_in_mid_write(connection):
        library.documents.store(connection, [paper("later", "another worm")])
        return asyncio.run_coroutine_threadsafe(back_up(*where, file), loop).result()

    assert await library.db.write(back_up_in_mid_write) == (1, 0)
    with pytest.raises(FlorilegiumError, match="in use"):
        async with prepare_restore(*where, file):
            pass
    assert await found(library) == ["kept", "later"]

    async with prepare_restore(elsewhere, None, file) as restore:
        await restore.apply()
    restored = await Library.open(elsewhere)
    assert await found(restored, Term("worm")) == ["kept"]
    await restored.close()


@pytest.mark.parametrize("state", ["crashed", "damaged", "deleted"])
def test_a_log_left_by_a_crash_does_not_undo_a_restore(run, state):
    run("import", ris("first"))
    run("library", "backup", "b")
    with closing(sqlite3.connect(Path("library", FILE_NAME))) as server:
        server.execute("SELECT * FROM works").fetchall()
        run("import", ris("second"))
        shutil.copytree("library", "crashed")
    assert Path("crashed", f"{FILE_NAME}-wal").stat().st_size > 0
    if state == "damaged":
        Path("crashed", FILE_NAME).write_bytes(b"rubbish " * 2000)
    elif state == "deleted":
        Path("crashed", FILE_NAME).unlink()

    assert run("library", "restore", "b", "--yes", "--data", "crashed").code == 0
    exported = run("export", "--data", "crashed").out
    assert "first invented" in exported and "second invented" not in exported
    if state == "crashed":
        assert [each.name for each in Path("crashed").glob("replaced*")] == ["replaced-1.sqlite3"]
        run("library", "restore", "crashed/replaced-1.sqlite3", "--yes", "--data", "crashed")
        assert "second invented" in run("export", "--data", "crashed").out


def test_a_wrong_file_is_refused_and_nothing_changes(run):
    run("import", ris("first"))
    run("library", "backup", "b")
    good, live = Path("b").read_bytes(), Path("library", FILE_NAME)
    before = live.read_bytes()

    def edited(statement):
        Path("edited").write_bytes(good)
        with closing(sqlite3.connect("edited", isolation_level=None)) as connection:
            connection.execute(statement)
        return Path("edited").read_bytes()

    for content, cause in [
        (b"", "not a backup"),
        (b"TY  - JOUR\n", "not a backup"),
        (good[:50], "damaged"),
        (good[: len(good) // 2], "damaged"),
        (before[: len(before) // 2], "damaged"),
        (good.replace(b"first invented", b"frost invented"), "checksum"),
        (edited("DROP TABLE florilegium_version"), "not a backup"),
        (edited("DROP TABLE chant_aliases"), "lacks chant_aliases"),
        (edited("UPDATE florilegium_version SET version_num = '9999'"), "newer release"),
    ]:
        Path("wrong").write_bytes(content)
        ran = run("library", "restore", "wrong", "--yes")
        assert ran.code == 1 and cause in ran.err, ran
    assert "No such file" in run("library", "restore", "absent", "--yes").err
    assert "own file" in run("library", "restore", live, "--yes").err
    assert "own file" in run("library", "backup", live, "--force").err
    assert "No such file" in run("library", "backup", "absent/b").err
    assert live.read_bytes() == before


@pytest.mark.parametrize("samples", [True, False])
def test_no_command_switches_the_samples_of_an_existing_library(run, configure, samples, caplog):
    configure(library={"samples": samples})
    assert ("invented sample" in run("search", "cancer").out) == samples
    live = Path("library", FILE_NAME)
    before = live.read_bytes()
    configure(library={"samples": not samples})
    for command in ("search cancer", "query {sources{name}}", "export", "check", "schema", "library info"):
        assert run(*command.split()).code == 0
        assert live.read_bytes() == before, command
    Path("chants.csv").write_text(CHANTS)
    assert run("import", ris("first")).code == run("load", "chants", "chants.csv").code == 0
    assert ("remove-samples" in caplog.text) == samples
    assert ("invented sample" in run("search", "cancer").out) == samples
