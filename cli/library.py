"""`florilegium library`: maintenance of the library."""

import asyncio
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from florilegium.cli import undo
from florilegium.cli.common import ConfigOption, DataOption, Exit, err, out, sanitise, say, with_library
from florilegium.model.errors import BadInput

if TYPE_CHECKING:
    pass

app = typer.Typer()
commands = typer.Typer(no_args_is_help=True, help="Inspect, correct, back up, restore, upgrade or move the library.")
commands.add_typer(undo.app)
app.add_typer(commands, name="library")


@commands.command(epilog="Example: florilegium library info --data ./my-library")
def info(config: ConfigOption = None, data: DataOption = None) -> None:
    """Say where the library is and what it holds."""
    from florilegium.library.summary import summarise

    for name, value in with_library(config, data, summarise, writes=False).items():
        out.print(f"{name + ':':<16}{value}", soft_wrap=True)


@commands.command(epilog="Example: florilegium library backup library-backup.sqlite3")
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", readable=False, help="The file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Write the whole library to one file. Servers may run and import meanwhile."""
    from florilegium.library.backup import back_up
    from florilegium.server.config import load_config

    settings = load_config(config, data=data).library
    with err.status("Copying the library"):
        contents = asyncio.run(back_up(settings.data, settings.url, file, overwrite=force))
    out.print(sanitise(f"Backed up {contents} to {file}."), soft_wrap=True)


@commands.command(epilog="Example: florilegium library restore library-backup.sqlite3")
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", readable=False, help="A file that `library backup` wrote.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask before replacing the library.")] = False,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Replace the library with a backup, which is checked first. Stop the library's servers before."""
    from florilegium.library.restoring import prepare_restore
    from florilegium.server.config import load_config

    settings = load_config(config, data=data).library
    # The question is asked outside the event loop, where Ctrl-C interrupts it.
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        try:
            with err.status("Checking the backup"):
                ready = runner.run(stack.enter_async_context(prepare_restore(settings.data, settings.url, file)))
            if ready.replaced is not None and not yes:
                say(f"The library at {ready.target.location} holds {ready.replaced}. {file} holds {ready.contents}.")
                _confirm("Replace the library?")
            with err.status("Restoring"):
                kept = runner.run(ready.apply())
        finally:
            runner.run(stack.aclose())
    out.print(sanitise(f"Restored {ready.contents} from {file}."), soft_wrap=True)
    if kept is not None:
        out.print(sanitise(f"The library as it was is kept as {kept}. Delete it when you are sure."), soft_wrap=True)


def _confirm(question: str) -> None:
    err.print(f"{question} [y/N] ", end="")
    answer = sys.stdin.readline()
    if not answer:
        err.print()
        raise BadInput("There was no answer, so the library is unchanged. Add --yes to replace it without a question.")
    if answer.strip().lower() not in ("y", "yes"):
        say("The library is unchanged.")
        raise typer.Exit(Exit.FAILED)


@commands.command(epilog="Example: florilegium library upgrade")
def upgrade(config: ConfigOption = None, data: DataOption = None) -> None:
    """Bring an earlier release's library to this release's format. Stop that release's servers first."""
    from florilegium.library.migrations import revision

    found = with_library(config, data, lambda library: library.db.read(revision))
    out.print(f"The library has this release's format, {found}.")


@commands.command(epilog="Example: florilegium library remove-samples")
def remove_samples(config: ConfigOption = None, data: DataOption = None) -> None:
    """Remove the invented papers and chants for good. Your own records stay."""
    with_library(config, data, lambda library: library.remove_samples())
    out.print("The samples are removed, and will not come back.")


@commands.command(epilog="Example: florilegium library reindex")
def reindex(config: ConfigOption = None, data: DataOption = None) -> None:
    """Build the papers' search index anew, as after an upgrade of the stemmer."""
    with_library(config, data, lambda library: library.db.write(library.documents.reindex))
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
