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

from florilegium.cli.common import ConfigOption, DataOption, Exit, OnlineOption, counted, out
from florilegium.model.errors import ConfigError, SourceStatus

if TYPE_CHECKING:
    from florilegium.cli.results import State
    from florilegium.cli.trials import Trial
    from florilegium.model.sources import Source
    from florilegium.server.config import Config
    from florilegium.server.gateway import Gateway

app = typer.Typer()

_CALLS = 4  # a check may make several, each within the source's timeout
_CLOSE_TO_TIMEOUT = 0.5  # a harder search, or a busier hour, easily doubles the time


@app.command()
def check(online: OnlineOption = False, config: ConfigOption = None, data: DataOption = None) -> None:
    """Try every source, and say what is wrong.

    Each source gets a small real search, within its timeout. The library and Redis are tried too.
    The exit code is 1 if anything fails, and 2 if the configuration is wrong.

    \b
    Examples:
      florilegium check --config florilegium.toml
      florilegium check --online
    """
    from florilegium.cli.results import show_states
    from florilegium.server.config import load_config

    states = asyncio.run(_try_all(load_config(config, data=data, online=online)))
    show_states(out, states)
    if config is None and not online:
        out.print("No configuration was given with --config. `florilegium init` writes one.")
    failing = [state.name for state in states if state.status not in ("OK", "SLOW")]
    if slow := [state.name for state in states if state.status == "SLOW"]:
        out.print(f"Close to the timeout: {', '.join(slow)}.", style="bold")
    if failing or not slow:
        out.print(f"Failing: {', '.join(failing)}." if failing else "All is well.", style="bold")
    raise typer.Exit(Exit.FAILED if failing else Exit.OK)


async def _try_all(config: "Config") -> list["State"]:
    from florilegium.cli.results import State
    from florilegium.library.library import OpenMode
    from florilegium.model.limits import Limits
    from florilegium.model.sources import LIBRARY
    from florilegium.server.gateway import open_gateway

    # An answer that another replica left in Redis says nothing of the source now.
    uncached = {name: source.model_copy(update={"cache_ttl": 0}) for name, source in config.sources.items()}
    # The limits on clients' operations may be too tight for the check's own.
    limits = Limits(upstream_calls=config.limits.upstream_calls)
    config = config.model_copy(update={"sources": uncached, "limits": limits})
    broken: list[State] = []
    async with AsyncExitStack() as stack:
        try:
            gateway = await stack.enter_async_context(open_gateway(config, serving=False, use=OpenMode.READ))
        except ConfigError as error:
            # With a scratch library the sources can still be tried. If that fails too, the fault lies elsewhere.
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            scratch = config.library.model_copy(update={"data": folder, "url": None, "samples": False})
            config = config.model_copy(update={"library": scratch})
            gateway = await stack.enter_async_context(open_gateway(config, serving=False, use=OpenMode.READ))
            broken.append(State(LIBRARY, "UNAVAILABLE", [error.message]))
        sources = [source for source in gateway.sources if not (broken and source.name == LIBRARY)]
        states = await _try_sources(gateway, sources)
        if config.cache.url:
            states.append(await _try_redis(gateway, config.cache.url))
        return [*states, *broken]


async def _try_sources(gateway: "Gateway", sources: list["Source"]) -> list["State"]:
    """Run each adapter's own check, which knows its usual faults best, and then search the sources that passed."""
    from florilegium.cli.trials import search_sources

    states = await asyncio.gather(*(_check_adapter(gateway, source) for source in sources))
    passed = [source for source, state in zip(sources, states, strict=True) if state.status == "OK"]
    trials = await search_sources(gateway, passed)
    return [_with_trials(gateway, state, trials[state.name]) if state.name in trials else state for state in states]


async def _check_adapter(gateway: "Gateway", source: "Source") -> "State":
    from florilegium.cli.advice import advice
    from florilegium.cli.results import State
    from florilegium.search.reports import SourceReport, failure

    started = time.perf_counter()
    try:
        async with asyncio.timeout(_CALLS * source.timeout):
            found = await source.roles.check()
    except Exception as cause:
        error, report = failure(source, cause), SourceReport(source.name)
        report.fail(error)
        suggested = advice(gateway.config, source.name, error.code, error.message, reached=False)
        return State(source.name, report.status.value, [error.message, *suggested])
    where = "" if source.name in gateway.config.sources else gateway.library.location
    return State(source.name, "OK", [f"{found} ({(time.perf_counter() - started) * 1000:,.0f} ms)", where])


def _with_trials(gateway: "Gateway", state: "State", trials: list["Trial"]) -> "State":
    from florilegium.cli.advice import advice, proxy_in_use

    name, status, details = state.name, state.status, list(state.details)
    timeout = gateway.sources.named(name).timeout
    for trial in trials:
        report = trial.report
        if report.status is SourceStatus.SKIPPED:
            details.append(f"{trial.description} was not tried: {report.message}")
        elif report.status is not SourceStatus.OK:
            suggested = advice(gateway.config, name, report.code, report.message or "", reached=True)
            details += [f"{trial.description} failed: {report.message}", *suggested]
            return state._replace(status=report.status.value, details=details)
        else:
            count = report.total_count
            results = "results" if count is None else counted(count, "result")
            details += [f"{trial.description} gave {results} ({report.milliseconds:,.0f} ms).", *report.warnings]
            if trial.within_timeout and (share := report.milliseconds / 1000 / timeout) >= _CLOSE_TO_TIMEOUT:
                status, key = "SLOW", f"sources.{name}" if name in gateway.config.sources else name
                details.append(
                    f"That is {share:.0%} of its timeout of {timeout:g} s, so other searches may time out. "
                    f"Raise {key}.timeout."
                )
    return state._replace(status=status, details=[*details, proxy_in_use(gateway.config, name)])


async def _try_redis(gateway: "Gateway", url: str) -> "State":
    from florilegium.cli.results import State

    logging.getLogger("florilegium.server.redis_store").setLevel(logging.ERROR)  # it would say the same, less well
    parts = urlsplit(url)
    place = parts.netloc.rpartition("@")[2] or parts.path  # without the password
    if await gateway.network.store.problem() is None:
        return State("Redis", "OK", [place])
    hint = "See that it is running, and that cache.url and its password are right."
    return State("Redis", "UNAVAILABLE", [f"Redis at {place} does not answer, so replicas share nothing.", hint])
