"""`florilegium import`."""

import asyncio
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from florilegium.cli.common import ConfigOption, DataOption, Exit, counted, err, out
from florilegium.model.errors import BadInput

if TYPE_CHECKING:
    from florilegium.formats import FileFormat
    from florilegium.library.library import Library
    from florilegium.model.imports import ImportBatch
    from florilegium.server.config import Config

app = typer.Typer()

_PROBLEMS_SHOWN = 50


@app.command("import")
def import_files(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", readable=False, help="Reference files.")],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The files' format, if it is not told from their content: "
            "ris, bibtex, nbib, pubmed-xml, wos, endnote-xml, endnote, refworks, ovid, csl-json, jsonl or table.",
        ),
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The files' encoding, if it is misread.")] = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Read reference files into the library. Running servers find their records at once.

    Importing a file again changes nothing, and completes an import that was interrupted. The exit code is 3 if a file
    or a record was left out, and 1 if nothing could be imported.

    \b
    Examples:
      florilegium import scopus.ris pubmed.nbib thesis.bib
      florilegium import old-export.csv --encoding cp1250
    """
    from florilegium.server.config import load_config

    chosen = _format_named(format) if format else None
    if encoding is not None:
        try:
            b"a\0\0\0".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise typer.BadParameter("give one such as utf-8, cp1252 or utf-16", param_hint="--encoding") from None
    try:
        with _tuned_for_bulk():
            raise typer.Exit(asyncio.run(_import_all(load_config(config, data=data), files, chosen, encoding)))
    except KeyboardInterrupt:
        err.print("Interrupted. What was stored stays; run the same command to complete it.", soft_wrap=True)
        raise typer.Exit(Exit.INTERRUPTED) from None


@contextmanager
def _tuned_for_bulk() -> Iterator[None]:
    thresholds, interval = gc.get_threshold(), sys.getswitchinterval()
    gc.set_threshold(100_000, 10, 10)  # a page is that many objects, without cycles
    sys.setswitchinterval(0.0002)  # the writing thread waits this long for the reading one after each row it fetches
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval)


def _format_named(name: str) -> "FileFormat":
    from florilegium.formats import FileFormat

    try:
        return FileFormat(name.lower())
    except ValueError:
        names = ", ".join(each.value for each in FileFormat)
        raise typer.BadParameter(f"choose from {names}", param_hint="--format") from None


async def _import_all(config: "Config", files: list[Path], format: "FileFormat | None", encoding: str | None) -> Exit:
    from florilegium.library.library import Library, OpenMode
    from florilegium.model.imports import ImportStatus

    batches, settings = [], config.library
    library = await Library.open(settings.data, url=settings.url, samples=settings.samples, use=OpenMode.WRITE)
    try:
        for file in files:
            try:
                batches.append(await _import(library, file, format, encoding))
            except BadInput as error:
                _say(f"Error: {file}: {error.message}")
    finally:
        await library.close()
    imported, problems = sum(each.imported_count for each in batches), sum(each.problem_count for each in batches)
    if len(files) > 1:
        added = sum(each.added_count for each in batches)
        left_out = f", {problems:,} left out" if problems else ""
        records = counted(imported, "record")
        out.print(f"In all: {records} from {len(batches)} of {len(files)} files, {added:,} new{left_out}.")
    if not imported:
        return Exit.FAILED
    whole = sum(each.status is ImportStatus.FINISHED and each.imported_count > 0 for each in batches)
    return Exit.OK if whole == len(files) and not problems else Exit.PARTIAL


async def _import(library: "Library", file: Path, format: "FileFormat | None", encoding: str | None) -> "ImportBatch":
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    from florilegium.formats import read_records
    from florilegium.library.imports.files import FileImport
    from florilegium.library.imports.rereading import other_readings
    from florilegium.model.imports import ImportStatus

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    with (
        read_records(file, format, encoding) as reading,
        Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar,
    ):
        task = bar.add_task(_printable(file.name), total=reading.size or None)

        def advance(batch: "ImportBatch", position: int) -> None:
            description = f"{batch.file_name}: {counted(batch.read_count, 'record')}"
            bar.update(task, completed=position, description=description)

        batch = await FileImport(library.db, library.documents, advance).run(file, reading, encoding)

    for warning in reading.warnings:
        _say(f"Warning: {file}: {warning}")
    for problem in await library.imports.problems(batch.key, 0, _PROBLEMS_SHOWN):
        line = f" (line {problem.line})" if problem.line else ""
        _say(f"{file}: record {problem.position}{line} was left out: {problem.cause}")
    if (more := batch.problem_count - _PROBLEMS_SHOWN) > 0:
        _say(f'{file}: {more:,} more are in importBatch(id: "{batch.id}") {{ problems }}.')
    if batch.status is not ImportStatus.FINISHED:
        _say(f"Error: {file}: {batch.message or 'Another command has taken this import over.'}")
    else:
        for earlier, count in await library.db.read(lambda connection: other_readings(connection, batch.key)):
            _say(
                f"Warning: {file}: An earlier import of this file read {counted(count, 'record')} differently, and "
                f"the library keeps both readings. To keep only this one, run `library delete-import {earlier.id}`."
            )
    out.print(_printable(f"{file} ({batch.file_format}): {_summary(batch)}"), soft_wrap=True)
    return batch


def _summary(batch: "ImportBatch") -> str:
    counts = {
        "added": batch.added_count,
        "changed": batch.changed_count,
        "unchanged": batch.unchanged_count,
        "repeated in the file": batch.read_count - batch.imported_count - batch.problem_count,
        "left out": batch.problem_count,
    }
    parts = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count > 0)
    return f"{counted(batch.read_count, 'record')}{': ' if parts else ''}{parts}."


def _printable(text: str) -> str:
    from florilegium.library.imports.rows import printable

    return printable(text)


def _say(text: str) -> None:
    err.print(_printable(text), soft_wrap=True)
