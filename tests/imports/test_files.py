import asyncio
import multiprocessing
import os
import sys

import pytest
from sqlalchemy import update
from typer.testing import CliRunner

from florilegium.cli.imports import app
from florilegium.formats import read_records
from florilegium.library.imports import commands, files
from florilegium.library.imports.lease import Lease
from florilegium.library.imports.rereading import other_readings
from florilegium.library.imports.tables import batches
from florilegium.model.errors import BadInput, FlorilegiumError
from florilegium.model.ids import encode_id
from florilegium.model.imports import ImportStatus
from florilegium.model.query.tree import Term
from support.library import found, search


def ris(path, count, bad=()):
    fields = ("PY  - 2001" if n in bad else f"TI  - Invented {n}\nDO  - 10.5555/{n}" for n in range(1, count + 1))
    path.write_text("".join(f"TY  - JOUR\n{each}\nER  - \n" for each in fields))
    return path


async def read(library, path, progress=lambda batch, position: None):
    with read_records(path) as reading:
        return await files.FileImport(library.db, library.documents, progress).run(path, reading, None)


def test_the_command_its_summary_and_its_exit_codes(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(app, [*map(str, arguments), "--data", str(tmp_path / "library")])

    good, mixed = ris(tmp_path / "[good].ris", 2), ris(tmp_path / "mixed.ris", 4, bad={3})
    result = run(good)
    assert (result.exit_code, result.stdout) == (0, f"{good} (ris): 2 records: 2 added.\n")
    result = run(tmp_path / "absent.ris", mixed)
    assert result.exit_code == 3 and "4 records: 1 added, 2 unchanged, 1 left out." in result.stdout
    assert "absent.ris: The file cannot be opened" in result.stderr and "record 3 (line 9)" in result.stderr
    assert run(good, "--format", "bibtex").exit_code == 1
    assert run(good, "--format", "pdf").exit_code == run(good, "--encoding", "klingon").exit_code == 2


@pytest.mark.parametrize("killed", [False, True])
async def test_running_an_interrupted_import_again_completes_its_batch(library, tmp_path, monkeypatch, killed):
    monkeypatch.setattr(files, "PAGE", 4)
    path = ris(tmp_path / "papers.ris", 30, bad={2, 29})
    with monkeypatch.context() as patch:
        if killed:
            patch.setattr(commands, "LEASE_SECONDS", -1)
            patch.setattr(Lease, "give_up", lambda *_: asyncio.sleep(0))
        task = asyncio.create_task(read(library, path, lambda *_: task.cancel()))
        with pytest.raises(asyncio.CancelledError):
            await task
    batch = await library.imports.get(1)
    assert batch.status is (ImportStatus.FAILED if killed else ImportStatus.CANCELLED) and 0 < batch.read_count < 30
    with pytest.raises(BadInput, match="florilegium import"):
        await library.imports.resume(1, set())
    batch = await read(library, path)
    assert (batch.key, batch.status, batch.added_count, batch.total_count) == (1, ImportStatus.FINISHED, 28, 30)
    assert [each.position for each in await library.imports.problems(1, 0, 9)] == [2, 29]
    assert len(await found(library)) == 28 and tmp_path.name not in repr(batch)


async def test_a_batch_that_the_last_release_left_unfinished_is_read_from_its_start(library, tmp_path, monkeypatch):
    """That release counted things that are no records now, such as a tag after `ER`, so its count is too far on."""
    monkeypatch.setattr(files, "PAGE", 4)
    path = ris(tmp_path / "papers.ris", 30, bad={2})
    task = asyncio.create_task(read(library, path, lambda *_: task.cancel()))
    with pytest.raises(asyncio.CancelledError):
        await task
    as_released = update(batches).values(kind=None, read_count=batches.c.read_count + 5)
    await library.db.write(lambda connection: connection.execute(as_released))
    batch = await read(library, path)
    assert (batch.key, batch.read_count, batch.added_count, batch.problem_count) == (1, 30, 29, 1)
    assert len(await found(library)) == 29


def test_the_command_names_an_earlier_import_that_read_the_file_differently(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(app, [str(path), *arguments, "--data", str(tmp_path / "library")]).stderr

    path = ris(tmp_path / "papers.ris", 2)
    path.write_bytes(path.read_bytes() + "TY  - JOUR\nTI  - Żółw błotny\nER  - \n".encode("cp1250"))
    assert run("--encoding", "cp1252") == run("--encoding", "cp1252") == ""
    warnings = run("--encoding", "cp1250").splitlines()
    assert len(warnings) == 2 and all("read 1 record differently" in each for each in warnings)
    assert warnings[0].endswith(f"`library delete-import {encode_id('ImportBatch', 'library', '1')}`.")


async def test_what_another_file_also_gave_is_no_other_reading(library, tmp_path):
    async def read_as(path, encoding):
        with read_records(path, None, encoding) as reading:
            batch = await files.FileImport(library.db, library.documents, lambda *_: None).run(path, reading, encoding)
        earlier = await library.db.read(lambda connection: other_readings(connection, batch.key))
        return [(each.key, count) for each, count in earlier]

    path, other = tmp_path / "papers.ris", tmp_path / "other.ris"
    path.write_bytes(b"TY  - JOUR\nTI  - B\xb3oto\nER  - \n")
    other.write_bytes(path.read_bytes() + b"\n")
    assert await read_as(path, "cp1252") == []
    assert await read_as(path, "cp1250") == [(1, 1)]
    assert await read_as(other, "cp1252") == await read_as(path, "cp1250") == []


async def test_later_pages_keep_their_records_words_and_warnings(library, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PAGE", 4)
    path = ris(tmp_path / "papers.ris", 12)
    path.write_text(f"{path.read_text()}TY  - JOUR\nTI  - Größe of naïve cells\nDA  - 01/02/2020\nER  - \n", "utf-8")
    positions = []
    with read_records(path) as reading:
        await files.FileImport(library.db, library.documents, lambda _, at: positions.append(at)).run(
            path, reading, None
        )
        assert "01/02/2020" in reading.warnings[0] and positions[-1] == reading.size
    (work,) = await search(library, Term("naive"))
    assert (work.title, work.year) == ("Größe of naïve cells", 2020)
    assert not multiprocessing.active_children()


@pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="reads in a thread here")
async def test_an_import_whose_reading_process_dies_fails_and_can_be_completed(library, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PAGE", 4)
    path = ris(tmp_path / "papers.ris", 30)
    with pytest.raises(FlorilegiumError, match="has stopped"):
        await read(library, path, lambda *_: [child.kill() for child in multiprocessing.active_children()])
    assert (await library.imports.get(1)).status is ImportStatus.FAILED
    batch = await read(library, path)
    assert (batch.key, batch.status, batch.added_count) == (1, ImportStatus.FINISHED, 30)
