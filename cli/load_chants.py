"""`florilegium load chants`."""

import asyncio
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from florilegium.cli.common import ConfigOption, DataOption, Exit, err, out
from florilegium.model.errors import BadInput

if TYPE_CHECKING:
    from florilegium.library.chants import ChantStore
    from florilegium.server.config import Config

app = typer.Typer()


@app.command("chants")
def load_chants(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV or XLSX tables, in any order.")],
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The files' encoding, if it is misread.")] = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Read Cantus Database exports and CantusCorpus files into the library. Loading one again changes nothing.

    Each file is an import batch, which `library imports` lists and `library delete-import` takes back.

    \b
    Examples:
      florilegium load chants 123456-export.csv
      florilegium load chants sources.csv chants.csv genre.csv
    """
    from florilegium.server.config import load_config

    results = asyncio.run(_load_all(load_config(config, data=data), files, encoding))
    raise typer.Exit(results.pop() if len(results) == 1 else Exit.PARTIAL)


async def _load_all(settings: "Config", files: list[Path], encoding: str | None) -> set[Exit]:
    from florilegium.library.library import OpenMode
    from florilegium.server.gateway import open_gateway

    async with open_gateway(settings, serving=False, use=OpenMode.WRITE) as gateway:
        return {await _load(gateway.library.chants, file, encoding) for file in files}


async def _load(store: "ChantStore", file: Path, encoding: str | None) -> Exit:
    from rich.progress import Progress

    from florilegium.library.chants.loading import LoadProgress, load_file
    from florilegium.model.imports import ImportStatus

    faults = 0

    def report(place: str, message: str) -> None:
        nonlocal faults
        faults += 1
        err.print(f"{place}: {message}", soft_wrap=True)

    with Progress(console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task("Loading")
        load = LoadProgress(
            on_problem=lambda line, message: report(f"{file}, line {line}", message),
            on_progress=lambda done, size: bar.update(task, completed=done, total=size),
        )
        try:
            batch = await load_file(store, file, load, encoding)
            if batch.status is not ImportStatus.FINISHED:
                report(f"Error: {file}", batch.message or "Another command has taken this load over.")
        except BadInput as error:
            report(f"Error: {file}", error.message)
    for warning in load.warnings:
        err.print(f"Warning: {file}: {warning}", soft_wrap=True)
    counts = [f"{count:,} {outcome}" for outcome, count in sorted(load.outcomes.items()) if count]
    if counts or not faults:
        out.print(f"{file} ({load.type_name}): {', '.join(counts) or 'no rows'}.", soft_wrap=True)
    stored = load.outcomes.total() - load.outcomes["left out"]
    return Exit.OK if not faults else Exit.PARTIAL if stored else Exit.FAILED
