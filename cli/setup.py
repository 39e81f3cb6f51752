"""`florilegium init` and `florilegium schema`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from florilegium.cli.common import say, write
from florilegium.cli.files import replace_file
from florilegium.model.errors import FlorilegiumError

app = typer.Typer()


@app.command()
def init(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", readable=False, help="Where to write it; - prints it.")
    ] = Path("florilegium.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented configuration.

    It shows every setting, and a table for each kind of source.

    \b
    Examples:
      florilegium init
      florilegium init - | less
    """
    from florilegium.server.config.template import template

    if file == Path("-"):
        write([template()])
        return
    if os.path.isdir(file):
        file /= "florilegium.toml"
    if os.path.lexists(file) and not force:
        raise FlorilegiumError(f"{file} exists already. Name another file, or replace it with --force.")
    replace_file(file, [template()])
    say(f"Wrote {file}. Add your sources to it, then try them:\n  florilegium check --config {shlex.quote(str(file))}")


@app.command()
def schema(
    subgraph: Annotated[bool, typer.Option("--subgraph", help="As an Apollo Federation 2 subgraph.")] = False,
) -> None:
    """Print the GraphQL schema.

    \b
    Examples:
      florilegium schema > schema.graphql
      florilegium schema --subgraph > subgraph.graphql
    """
    from florilegium.schema.federation import subgraph_sdl
    from florilegium.schema.root import build_schema

    write([subgraph_sdl() if subgraph else build_schema().as_str(), "\n"])
