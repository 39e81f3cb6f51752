"""One running stand-in: its port, its app, its log and its fault.

An app may offer, on `app.state`: `busy` and `broken` (responses in its API's own manner), `corrupt` (makes one record
of a reply's body malformed), `options` (a Struct of switches), `reset` (forgets what it remembers between calls) and
`warm` (a coroutine function that builds the indexes that it would otherwise build on first use).
"""

import asyncio
import logging
from collections.abc import Callable, Mapping
from typing import Any

import msgspec
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse
from starlette.types import Receive, Scope, Send

from florilegium.sandbox.calls import Call, Log
from florilegium.sandbox.errors import Crash, SandboxError
from florilegium.sandbox.exchange import Exchange, substitute
from florilegium.sandbox.faults import Fault
from florilegium.sandbox.listener import Listener

logger = logging.getLogger("florilegium.sandbox")


class StandInServer:
    """The HTTP server of one stand-in. All of its methods run on the sandbox's event loop."""

    def __init__(self, name: str, build: Callable[[], Starlette]) -> None:
        self.name = name
        self.listener = Listener(self)
        self.log = Log()
        self.fault: Fault | None = None
        self._build = build
        self._app: Starlette | None = None
        self._loading = asyncio.Lock()
        self._default_options: msgspec.Struct | None = None
        self._held: set[asyncio.Transport] = set()

    async def app(self) -> Starlette:
        async with self._loading:
            if self._app is None:
                try:
                    self._app = await asyncio.to_thread(self._build)
                except (OSError, ValueError) as error:
                    raise SandboxError(f"The {self.name} stand-in cannot load its data: {error}") from error
                self._default_options = getattr(self._app.state, "options", None)
        return self._app

    async def load(self) -> None:
        if warm := getattr((await self.app()).state, "warm", None):
            await warm()

    async def set_fault(self, fault: Fault | None) -> None:
        self.fault = fault
        if fault and fault.kind == "refused":
            await self.listener.refuse()
        else:
            await self.listener.listen()

    async def configure(self, switches: Mapping[str, Any]) -> None:
        state = (await self.app()).state
        if self._default_options is None:
            raise SandboxError(f"The {self.name} stand-in has no switches.")
        current = msgspec.structs.asdict(state.options)
        try:
            state.options = msgspec.convert({**current, **switches}, type(state.options))
        except msgspec.ValidationError as error:
            raise SandboxError(f"{error}. The {self.name} stand-in's switches are {', '.join(current)}.") from None

    async def reset(self) -> None:
        for transport in list(self._held):
            transport.abort()
        await self.set_fault(None)
        self.log = Log()
        if self._app is not None:
            self._app.state.options = self._default_options
            if forget := getattr(self._app.state, "reset", None):
                forget()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        try:
            body = await request.body()
        except ClientDisconnect:
            return
        path, query = scope["raw_path"].decode("latin-1"), scope["query_string"].decode("latin-1")
        call = Call(request.method, path, query, dict(request.headers.items()), body)
        exchange = Exchange(scope, receive, send, call, scope["state"]["connection"].transport)
        fault = self.fault if self.fault and self.fault.applies_to(f"{path}?{query} {body.decode('latin-1')}") else None
        log = self.log
        log.begin(call)
        if fault:
            self._held.add(exchange.transport)
        try:
            await self._answer(exchange, fault)
        except Crash:
            call.crashed = True
            await exchange.drop()
        except SandboxError as error:
            logger.error("%s", error)
            await exchange.respond(await exchange.run(PlainTextResponse(str(error), 500)))
        finally:
            self._held.discard(exchange.transport)
            log.end(call)

    async def _answer(self, exchange: Exchange, fault: Fault | None) -> None:
        if fault is None:
            await exchange.respond(await exchange.run(self._app or await self.app()))
        elif fault.kind in ("reset", "refused"):
            await exchange.drop()
        elif fault.kind == "hung":
            await exchange.client_waits(None)
        elif response := substitute(fault):
            if fault.kind in ("busy", "broken"):
                response = getattr((await self.app()).state, fault.kind, response)
            await exchange.respond(await exchange.run(response))
        elif fault.kind != "slow" or await exchange.client_waits(fault.seconds):
            app = await self.app()
            reply = await exchange.run(app)
            if fault.kind == "malformed" and reply.status == 200:
                if not hasattr(app.state, "corrupt"):
                    raise SandboxError(f"The {self.name} stand-in cannot make a malformed record.")
                reply.body = app.state.corrupt(reply.body)
            await exchange.respond(reply, fault)
