"""Runs the stand-ins on loopback, from a background thread."""

import asyncio
import sys
import threading
from collections.abc import Coroutine, Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, Self, TypeVar

from starlette.applications import Starlette

from florilegium.sandbox.calls import Calls
from florilegium.sandbox.control import build_control
from florilegium.sandbox.errors import SandboxError
from florilegium.sandbox.faults import parse_fault
from florilegium.sandbox.listener import Listener
from florilegium.sandbox.papers import Corpus
from florilegium.sandbox.registry import STAND_INS
from florilegium.sandbox.server import StandInServer

if sys.platform == "win32":
    from asyncio import new_event_loop
else:
    from uvloop import new_event_loop

T = TypeVar("T")


class Sandbox:
    """A context manager that serves each stand-in on a free port of its own.

    `data` is a folder with `papers/`, `mesh/` and `cantus/`; without it, the sample is served. `papers` takes the place
    of the papers of either. `only` names the stand-ins to run. With `dialect="documented"` they follow their APIs'
    published pages and not the real servers.
    """

    def __init__(
        self,
        data: Path | str | None = None,
        papers: Sequence[Mapping[str, Any]] | None = None,
        only: Iterable[str] | None = None,
        dialect: str = "current",
    ) -> None:
        self._data = None if data is None else Path(data)
        if self._data is not None and not self._data.is_dir():
            raise SandboxError(f"{data} is not a folder. Give one that holds papers/, mesh/ and cantus/.")
        if dialect not in ("current", "documented"):
            raise SandboxError(f"There is no dialect {dialect!r}. Choose current or documented.")
        if only is None:
            only = [name for name, entry in STAND_INS.items() if entry.default]
        self.names = (only,) if isinstance(only, str) else tuple(dict.fromkeys(only))
        if unknown := [name for name in self.names if name not in STAND_INS]:
            raise SandboxError(f"There is no stand-in {unknown[0]!r}. Choose from {', '.join(STAND_INS)}.")
        self._dialect = dialect
        self._corpus = Corpus(self._data, papers)
        self._building = threading.Lock()
        self._servers: dict[str, StandInServer] = {}

    def __enter__(self) -> Self:
        self._loop = new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="sandbox", daemon=True)
        self._thread.start()
        self._run(self._start())
        return self

    def __exit__(self, *_: object) -> None:
        self._run(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    @property
    def control_url(self) -> str:
        """Where faults and switches are set over HTTP."""
        return self._control.url

    def url(self, name: str) -> str:
        """What a source's `url` setting takes: the root, or for summa the SOAP endpoint."""
        return self._server(name).listener.url + STAND_INS[name].path

    def sources(self) -> dict[str, dict[str, Any]]:
        """The `[sources]` tables of a gateway that uses these stand-ins."""
        tables: dict[str, dict[str, Any]] = {}
        for name in self.names:
            entry = STAND_INS[name]
            table = tables[name] = {"kind": name, "url": self.url(name), **dict(entry.settings)}
            if entry.second:
                table[entry.second[0]] = self.url(name) + entry.second[1]
            if entry.token:
                table["token"] = entry.token
            if entry.dialects and self._dialect != "current":
                table["dialect"] = self._dialect
        return tables

    def load(self) -> None:
        """Loads all data now and not at each stand-in's first call, so that a `SandboxError` shows at once."""
        for name in self.names:
            self._run(self._server(name).load())

    def calls(self, name: str) -> Calls:
        server = self._server(name)

        async def snapshot() -> Calls:
            return Calls(server.log)

        return self._run(snapshot())

    def fault(self, name: str, kind: str, **details: Any) -> None:
        """Sets a stand-in's fault, in place of any other. `details`: times, after, when, seconds, status, size, url."""
        self._run(self._server(name).set_fault(parse_fault({"kind": kind, **details})))

    def heal(self, name: str) -> None:
        self._run(self._server(name).set_fault(None))

    def configure(self, name: str, /, **switches: Any) -> None:
        """Sets switches of a stand-in until the next reset."""
        self._run(self._server(name).configure(switches))

    def reset(self) -> None:
        """Clears faults, switches and logs, and drops the calls that a fault is holding."""
        for server in self._servers.values():
            self._run(server.reset())

    def _server(self, name: str) -> StandInServer:
        if name not in self.names:
            raise SandboxError(f"No stand-in {name!r} is running. Choose from {', '.join(self.names)}.")
        if not self._servers:
            raise SandboxError("The sandbox is not running. Use it in a `with` block.")
        return self._servers[name]

    def _build(self, name: str) -> Starlette:
        # One at a time, since the paper stand-ins share the corpus and its indexes.
        with self._building:
            data = self._corpus if STAND_INS[name].papers else self._data
            app: Starlette = import_module(f"florilegium.sandbox.{name}").build_app(data, self._dialect)
            return app

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def _listeners(self) -> list[Listener]:
        return [self._control, *(server.listener for server in self._servers.values())]

    async def _start(self) -> None:
        self._servers = {name: StandInServer(name, partial(self._build, name)) for name in self.names}
        self._control = Listener(build_control(self._servers))
        for listener in self._listeners():
            await listener.listen()

    async def _stop(self) -> None:
        for listener in self._listeners():
            await listener.close()
        self._servers = {}
        await self._loop.shutdown_default_executor()
