"""What the commands share: options, consoles and exit codes."""

from enum import IntEnum
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", envvar="FLORILEGIUM_CONFIG", metavar="FILE", help="The configuration, in TOML."),
]
DataOption = Annotated[
    Path | None,
    typer.Option("--data", envvar="FLORILEGIUM_DATA", metavar="DIR", help="The library's folder."),
]
OnlineOption = Annotated[bool, typer.Option("--online", help="Also ask Europe PMC, Crossref and Cantus Database.")]

# Text from files and sources passes through these, so nothing in it may count as markup.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(stderr=True, markup=False, emoji=False, highlight=False)


class Exit(IntEnum):
    OK = 0
    FAILED = 1  # nothing was done
    USAGE = 2  # wrong arguments or configuration
    PARTIAL = 3  # done, but a source failed or a record was left out
