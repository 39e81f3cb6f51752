"""The `florilegium` command."""

from importlib import import_module

import typer

from florilegium.model.errors import ConfigError, FlorilegiumError
from florilegium.server.cli.common import Exit, err

# Each of these modules has an `app` with its commands.
_MODULES = ("serve", "sandbox", "search", "query", "imports", "export", "library", "setup")
_LOADERS = ("load_mesh", "load_chants")


def _group(modules: tuple[str, ...], **options: str) -> typer.Typer:
    from importlib.util import find_spec

    group = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, help=options["help"])
    for name in modules:
        if find_spec(f"florilegium.server.cli.{name}"):
            group.add_typer(import_module(f"florilegium.server.cli.{name}").app)
    return group


def main() -> None:
    app = _group(_MODULES, help="A GraphQL gateway over scholarly search services.")
    app.add_typer(_group(_LOADERS, help="Read a thesaurus or chant inventories into the library."), name="load")
    try:
        app(prog_name="florilegium")
    except FlorilegiumError as error:
        err.print(f"Error: {error.message}", soft_wrap=True)
        raise SystemExit(Exit.USAGE if isinstance(error, ConfigError) else Exit.FAILED) from None
