"""`florilegium load mesh`."""

import asyncio
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from florilegium.cli.common import ConfigOption, DataOption, err, out
from florilegium.model.errors import BadInput

if TYPE_CHECKING:
    from florilegium.library.mesh.pack import Pack
    from florilegium.server.config import Config

app = typer.Typer()

_SUSPICIOUS_SIZE_RATIO = 0.9  # MeSH grows every year


@app.command("mesh")
def load_mesh(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="NLM's descriptors: XML or ASCII, plain or gzipped.")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Go back to the edition before the last load.")] = False,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The file's encoding, if it is misread.")] = None,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Replace the library's MeSH with one of NLM's files. Running servers use it at once.

    \b
    Examples:
      florilegium load mesh desc2026.gz
      florilegium load mesh --undo
    """
    from florilegium.server.config import load_config

    if undo == (file is not None):
        raise typer.BadParameter("give either a FILE or --undo")
    settings = load_config(config, data=data)
    asyncio.run(_store(settings, _read(file, encoding) if file else None))


def _read(file: Path, encoding: str | None) -> "Pack":
    from rich.progress import Progress

    from florilegium.library.mesh.reader import read_edition

    try:
        with Progress(console=err, transient=True, disable=not err.is_terminal) as bar:
            task = bar.add_task("Reading MeSH", total=1)
            edition, warnings = read_edition(file, encoding, lambda share: bar.update(task, completed=share))
    except BadInput as error:
        raise BadInput(f"{file}: {error.message} The library's MeSH is unchanged.") from None
    for warning in warnings:
        err.print(f"Warning: {warning}", soft_wrap=True)
    return edition


async def _store(settings: "Config", edition: "Pack | None") -> None:
    from florilegium.library.library import OpenMode
    from florilegium.server.gateway import open_gateway

    async with open_gateway(settings, serving=False, use=OpenMode.WRITE) as gateway:
        if edition is None:
            back = await gateway.library.mesh.undo()
            out.print(f"Went back to {back.name}, with {back.size:,} headings.", soft_wrap=True)
            return
        old = await gateway.library.mesh.replace(edition)
    if old is None:
        out.print(f"{edition.name} is in use already, with {edition.size:,} headings.", soft_wrap=True)
        return
    out.print(f"Loaded {edition.size:,} headings from {edition.name}, in place of {old.name}.", soft_wrap=True)
    if edition.size < old.size * _SUSPICIOUS_SIZE_RATIO:
        err.print(
            f"Warning: the edition before had {old.size:,} headings. If this file is only a part of MeSH, "
            "`florilegium load mesh --undo` goes back.",
            soft_wrap=True,
        )
