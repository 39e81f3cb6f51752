"""`florilegium check`."""

import asyncio
import logging
import tempfile
import time
from contextlib import AsyncExitStack
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import typer

from florilegium.model.errors import BadReply, ConfigError, SourceRejected, SourceTimeout, SourceUnavailable
from florilegium.server.cli.common import ConfigOption, DataOption, Exit, OnlineOption, out

if TYPE_CHECKING:
    from florilegium.model.sources import Source
    from florilegium.server.cli.results import State
    from florilegium.server.config import Config
    from florilegium.server.gateway import Gateway

app = typer.Typer()

_CALLS = 4  # a check may make several, each within the source's timeout
_MENDS = {
    SourceTimeout.code: "See that {url} is the right address and is not overloaded, or raise sources.{name}.timeout.",
    SourceUnavailable.code: "See that the server at {url} is running, and that sources.{name}.url is right.",
    BadReply.code: "See that {url} is the {kind} API itself, and not a web page or a log-in page (sources.{name}.url).",
    SourceRejected.code: "The server at {url} is up. Mend its settings under [sources.{name}].",
}


@app.command()
def check(online: OnlineOption = False, config: ConfigOption = None, data: DataOption = None) -> None:
    """Try every source, and say what is wrong.

    The library and Redis are tried too. The exit code is 1 if anything fails, and 2 if the configuration is wrong.

    \b
    Examples:
      florilegium check --config florilegium.toml
      florilegium check --online
    """
    from florilegium.server.cli.results import show_states
    from florilegium.server.config import load_config

    states = asyncio.run(_try_all(load_config(config, data=data, online=online)))
    show_states(out, states)
    if config is None and not online:
        out.print("No configuration was given with --config. `florilegium init` writes one.")
    failing = [state.name for state in states if state.status != "OK"]
    out.print(f"Failing: {', '.join(failing)}." if failing else "All is well.", style="bold")
    raise typer.Exit(Exit.FAILED if failing else Exit.OK)


async def _try_all(config: "Config") -> list["State"]:
    from florilegium.model.sources import LIBRARY
    from florilegium.server.cli.results import State
    from florilegium.server.gateway import open_gateway

    # An answer that another replica left in Redis says nothing of the source now.
    uncached = {name: source.model_copy(update={"cache_ttl": 0}) for name, source in config.sources.items()}
    config = config.model_copy(update={"sources": uncached})
    broken: list[State] = []
    async with AsyncExitStack() as stack:
        try:
            gateway = await stack.enter_async_context(open_gateway(config, serving=False, set_samples=False))
        except ConfigError as error:
            # With a scratch library the sources can still be tried. If that fails too, the fault lies elsewhere.
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            scratch = config.library.model_copy(update={"data": folder, "url": None, "samples": False})
            config = config.model_copy(update={"library": scratch})
            gateway = await stack.enter_async_context(open_gateway(config, serving=False, set_samples=False))
            broken.append(State(LIBRARY, "UNAVAILABLE", [error.message]))
        trials = [_try_source(gateway, source) for source in gateway.sources if not (broken and source.name == LIBRARY)]
        if config.cache.url:
            trials.append(_try_redis(gateway, config.cache.url))
        return [*await asyncio.gather(*trials), *broken]


async def _try_source(gateway: "Gateway", source: "Source") -> "State":
    from florilegium.search.reports import SourceReport, failure
    from florilegium.server.cli.results import State

    settings = gateway.config.sources.get(source.name)
    started = time.perf_counter()
    try:
        async with asyncio.timeout(_CALLS * source.timeout):
            found = await source.roles.check()
    except Exception as cause:
        error, report = failure(source, cause), SourceReport(source.name)
        report.fail(error)
        mend = (
            _MENDS.get(error.code, "").format(url=settings.url, name=source.name, kind=source.kind) if settings else ""
        )
        return State(source.name, report.status.value, [error.message, mend])
    where = "" if settings else gateway.library.db.place
    return State(source.name, "OK", [f"{found} ({(time.perf_counter() - started) * 1000:,.0f} ms)", where])


async def _try_redis(gateway: "Gateway", url: str) -> "State":
    from florilegium.server.cli.results import State

    logging.getLogger("florilegium.server.redis_store").setLevel(logging.ERROR)  # it would say the same, less well
    parts = urlsplit(url)
    place = parts.netloc.rpartition("@")[2] or parts.path  # without the password
    if await gateway.network.store.trouble() is None:
        return State("Redis", "OK", [place])
    mend = "See that it is running, and that cache.url and its password are right."
    return State("Redis", "UNAVAILABLE", [f"Redis at {place} does not answer, so replicas share nothing.", mend])
