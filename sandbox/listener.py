"""A loopback port that serves an ASGI app, and can stop and resume listening."""

import asyncio
import socket

from starlette.types import ASGIApp
from uvicorn import Config
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol
from uvicorn.server import ServerState

HOST = "127.0.0.1"


class Listener:
    """A loopback port that serves an ASGI app.

    It runs uvicorn's protocol without its Server, which neither gives an app its connection nor refuses new ones.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._config = Config(
            app, interface="asgi3", http=HttpToolsProtocol, ws="none", log_config=None, proxy_headers=False
        )
        self._state = ServerState()
        self._server: asyncio.Server | None = None
        self._socket = _bound(0)
        self._port: int = self._socket.getsockname()[1]
        self.url = f"http://{HOST}:{self._port}"

    async def listen(self) -> None:
        if self._server is None:
            self._server = await asyncio.get_running_loop().create_server(self._accept, sock=self._socket, backlog=2048)

    async def refuse(self) -> None:
        """Stops listening but keeps the port, so that no other program is handed it."""
        if self._server is not None:
            self._disconnect()
            self._socket = _bound(self._port)
            # An aborted connection closes on the loop's next turn; until then a client could still write to it.
            await asyncio.sleep(0)

    async def close(self) -> None:
        self._disconnect()
        await asyncio.sleep(0)
        if self._state.tasks:
            await asyncio.wait(self._state.tasks)

    def _disconnect(self) -> None:
        if self._server is not None:
            self._server.close()
            self._server = None
        self._socket.close()
        for connection in list(self._state.connections):
            connection.transport.abort()

    def _accept(self) -> asyncio.Protocol:
        state: dict[str, object] = {}
        protocol = state["connection"] = HttpToolsProtocol(self._config, self._state, state)
        protocol.access_log = False
        return protocol


def _bound(port: int) -> socket.socket:
    # Naming the protocol is what makes asyncio turn off Nagle's delay on accepted connections.
    bound = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    bound.bind((HOST, port))
    return bound
