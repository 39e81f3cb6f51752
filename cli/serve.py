"""`florilegium serve`."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from florilegium.cli.common import ConfigOption, DataOption, OnlineOption, out

if TYPE_CHECKING:
    from florilegium.server.config import Config

app = typer.Typer()

HostOption = Annotated[str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")]
PortOption = Annotated[int | None, typer.Option(min=0, max=65535, help="0 takes a free one.", show_default="8000")]


@app.command(epilog="Examples:\n\nflorilegium serve\n\nflorilegium serve --config florilegium.toml --workers 4")
def serve(
    host: HostOption = None,
    port: PortOption = None,
    workers: Annotated[int | None, typer.Option(min=1, help="The number of processes.", show_default="1")] = None,
    online: OnlineOption = False,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Serve the gateway: the search page, GraphQL and GraphiQL."""
    from florilegium.server.config import load_config

    run_server(load_config(config, data=data, online=online), host=host, port=port, workers=workers)


def run_server(config: "Config", **flags: object) -> None:
    """Serve until stopped. Flags that were given override the `[server]` table."""
    from florilegium.server.process import run

    server = config.server.model_copy(update={name: value for name, value in flags.items() if value is not None})

    def announce(address: str) -> None:
        out.print(f"Sources:   {', '.join([*config.sources, 'library'])}", soft_wrap=True)
        out.print(f"Search:    {address}/\nGraphQL:   {address}/graphql  (GraphiQL in a browser)", soft_wrap=True)

    with suppress(KeyboardInterrupt):
        run(config.model_copy(update={"server": server}), announce)
