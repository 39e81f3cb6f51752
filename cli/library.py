"""`florilegium library`: maintenance of the library."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from florilegium.cli.common import ConfigOption, DataOption, err, out

if TYPE_CHECKING:
    from florilegium.library.library import Library

T = TypeVar("T")

app = typer.Typer()
commands = typer.Typer(no_args_is_help=True, help="Inspect, reindex or move the library, or remove its samples.")
app.add_typer(commands, name="library")


def _with_library(file: Path | None, data: Path | None, work: Callable[["Library"], Awaitable[T]]) -> T:
    from florilegium.library.library import Library
    from florilegium.server.config import load_config

    settings = load_config(file, data=data).library

    async def run() -> T:
        library = await Library.open(settings.data, url=settings.url, samples=settings.samples)
        try:
            with library.db.operator_errors():
                return await work(library)
        finally:
            await library.close()

    return asyncio.run(run())


@commands.command(epilog="Example: florilegium library info --data ./my-library")
def info(config: ConfigOption = None, data: DataOption = None) -> None:
    """Say where the library is and what it holds."""
    from florilegium.library.summary import summarise

    for name, value in _with_library(config, data, summarise).items():
        out.print(f"{name + ':':<16}{value}", soft_wrap=True)


@commands.command(epilog="Example: florilegium library remove-samples")
def remove_samples(config: ConfigOption = None, data: DataOption = None) -> None:
    """Remove the invented papers and chants for good. Your own records stay."""
    _with_library(config, data, lambda library: library.remove_samples())
    out.print("The samples are removed, and will not come back.")


@commands.command(epilog="Example: florilegium library reindex")
def reindex(config: ConfigOption = None, data: DataOption = None) -> None:
    """Build the papers' search index anew, as after an upgrade of the stemmer."""
    _with_library(config, data, lambda library: library.db.write(library.documents.reindex))
    out.print("The papers are indexed anew.")


@commands.command(epilog="Example: florilegium library move postgresql://florilegium@db.example.org/papers")
def move(
    url: Annotated[str, typer.Argument(help="An empty PostgreSQL database. PGPASSWORD may hold the password.")],
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Copy the SQLite library, whole, into PostgreSQL, and verify the copy. Stop its servers first."""
    from florilegium.library import moving
    from florilegium.server.config import load_config

    folder = load_config(config, data=data).library.data
    with err.status("Connecting") as status:
        counts = asyncio.run(moving.move(folder, url, lambda part: status.update(f"Copying {part}")))
    out.print(f"Copied and verified {sum(counts.values()):,} rows in {len(counts)} tables.")
    out.print(f"Set `url` under [library] to use the copy. The library in {folder} is unchanged.", soft_wrap=True)
