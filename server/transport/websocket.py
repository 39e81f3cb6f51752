"""The graphql-transport-ws protocol.

strawberry's handler is not used: it shares one context between a connection's operations, and passes on neither
`extensions` nor deferred parts.
"""

import asyncio
import time
from contextlib import aclosing, suppress
from typing import Any

import orjson
from starlette.exceptions import WebSocketException
from starlette.websockets import WebSocket, WebSocketDisconnect

from florilegium.model.limits import exceeded
from florilegium.server.access import Caller
from florilegium.server.execution.errors import RequestError
from florilegium.server.observing.logs import bind_request_id
from florilegium.server.transport.handler import RequestHandler
from florilegium.server.transport.requests import to_request
from florilegium.server.transport.responses import encode

PROTOCOL = "graphql-transport-ws"

_INIT_SECONDS = 10
_KEY_NAMES = ("authorization", "x-api-key")


class WebSocketConnection:
    """One client's WebSocket, and the operations that are running on it."""

    def __init__(self, handler: RequestHandler, socket: WebSocket, headers: dict[str, str]) -> None:
        self._handler = handler
        self._socket = socket
        self._headers = headers
        self._running: dict[str, asyncio.Task[None]] = {}

    async def serve(self) -> None:
        # Browsers apply no CORS to WebSockets, so the server has to.
        if self._handler.access.is_foreign_origin(self._headers, wildcard=True):
            await self._socket.close(1008)
            return
        supported = PROTOCOL in self._socket.scope.get("subprotocols", ())
        await self._socket.accept(PROTOCOL if supported else None)
        try:
            if not supported:
                raise WebSocketException(4406, f"Use the subprotocol {PROTOCOL}")
            caller = await self._initialise()
            async with asyncio.TaskGroup() as operations:
                ending = await self._listen(caller, operations)
            raise ending
        except WebSocketException as close:
            with suppress(WebSocketDisconnect, RuntimeError):
                await self._socket.close(close.code, close.reason)
        except WebSocketDisconnect:
            pass

    async def _initialise(self) -> Caller:
        try:
            async with asyncio.timeout(_INIT_SECONDS):
                message = await self._receive()
        except TimeoutError:
            raise WebSocketException(4408, "Connection initialisation timeout") from None
        if message["type"] != "connection_init":
            raise WebSocketException(4401, "Unauthorized")
        try:
            caller = self._handler.authenticate(
                self._socket.scope, self._headers | _api_key_headers(message.get("payload"))
            )
        except RequestError:
            raise WebSocketException(
                4403, "Forbidden: send a valid API key as `authorization` in connection_init"
            ) from None
        await self._send({"type": "connection_ack"})
        return caller

    async def _listen(self, caller: Caller, operations: asyncio.TaskGroup) -> Exception:
        """Handle messages until something ends the connection, and return that."""
        try:
            while True:
                message = await self._receive()
                kind, key = message["type"], message.get("id")
                if kind == "connection_init":
                    raise WebSocketException(4429, "Too many initialisation requests")
                if not isinstance(key, str) or kind not in ("subscribe", "complete"):
                    raise WebSocketException(4400, "Expected subscribe or complete, with an id")
                if kind == "complete":
                    if task := self._running.pop(key, None):
                        task.cancel()
                elif key in self._running:
                    raise WebSocketException(4409, f"Subscriber for {key[:20]} already exists")
                elif len(self._running) >= (limit := self._handler.limits.socket_operations):
                    error = exceeded("socket_operations", limit, "This connection would run more operations at once")
                    await self._send({"id": key, "type": "error", "payload": RequestError.from_error(error).errors})
                else:
                    self._running[key] = operations.create_task(self._run(key, message.get("payload"), caller))
                # Lets the operation take or give up its slot before the next message is read.
                await asyncio.sleep(0)
        except (WebSocketException, WebSocketDisconnect) as ending:
            for task in self._running.values():
                task.cancel()
            return ending

    async def _receive(self) -> dict[str, Any]:
        """Return the next message that is not a ping or a pong."""
        while True:
            frame = await self._socket.receive()
            if frame["type"] == "websocket.disconnect":
                raise WebSocketDisconnect
            data, limit = frame.get("text") or frame.get("bytes") or "", self._handler.limits.body_bytes
            if len(data) > limit:
                raise WebSocketException(1009, exceeded("body_bytes", limit, "The message is too large").message)
            try:
                message = orjson.loads(data)
            except orjson.JSONDecodeError:
                message = None
            if not isinstance(message, dict) or not isinstance(message.get("type"), str):
                raise WebSocketException(4400, "A message is a JSON object with a type")
            if message["type"] == "ping":
                await self._send({"type": "pong"})
            elif message["type"] != "pong":
                return message

    async def _run(self, key: str, payload: object, caller: Caller) -> None:
        handler, started, operation, status = self._handler, time.perf_counter(), None, 200
        last: dict[str, Any] = {"id": key, "type": "complete"}
        with bind_request_id(None), handler.tracing.request(self._headers):
            try:
                await handler.check_rate_limit(caller)
                request = to_request(payload)
                operation = await handler.prepare(request, caller)
                async with aclosing(handler.stream(operation, request, caller)) as responses:
                    async for response in responses:
                        await self._send({"id": key, "type": "next", "payload": response})
            except RequestError as rejected:
                status, last = rejected.status or 400, {"id": key, "type": "error", "payload": rejected.errors}
            finally:
                handler.record("websocket", operation, status, started)
        self._running.pop(key, None)
        await self._send(last)

    async def _send(self, message: dict[str, Any]) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):  # the listening side notices a closed socket too
            await self._socket.send_text(encode(message).decode())


def _api_key_headers(payload: object) -> dict[str, str]:
    """Find the API key in the payload, at its top or under `headers`. A browser cannot set a WebSocket's headers."""
    if not isinstance(payload, dict):
        return {}
    given = payload | payload["headers"] if isinstance(payload.get("headers"), dict) else payload
    return {
        name.lower(): value for name, value in given.items() if name.lower() in _KEY_NAMES and isinstance(value, str)
    }
