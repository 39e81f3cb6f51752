"""A forward proxy for tests, which only ever connects to this machine's loopback."""

import asyncio
import os
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

import pytest


@pytest.fixture(autouse=True)
def no_proxy_variables(monkeypatch):
    """No test may send through a proxy that the machine's own environment names."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)


class ForwardProxy:
    """`heads` holds each request's head, and `seen` every byte that clients sent."""

    def __init__(self):
        self.heads = []
        self.seen = b""

    async def handle(self, reader, writer):
        head = await reader.readuntil(b"\r\n\r\n")
        self.heads.append(head.decode())
        self.seen += head
        method, target, rest = head.decode().split(" ", 2)
        address = urlsplit(f"//{target}" if method == "CONNECT" else target)
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", address.port)
        if method == "CONNECT":
            writer.write(b"HTTP/1.1 200 Connection established\r\n\r\n")
        else:
            path = target.removeprefix(f"http://{address.netloc}") or "/"
            lines = [line for line in rest.split("\r\n") if not line.lower().startswith(("proxy-", "connection:"))]
            lines.insert(1, "Connection: close")
            far_writer.write((f"{method} {path} " + "\r\n".join(lines)).encode())
        await asyncio.gather(self._copy(reader, far_writer, keep=True), self._copy(far_reader, writer))

    async def _copy(self, reader, writer, keep=False):
        with suppress(ConnectionError):
            while data := await reader.read(65536):
                self.seen += data if keep else b""
                writer.write(data)
        writer.close()


@asynccontextmanager
async def forward_proxy():
    proxy = ForwardProxy()
    async with await asyncio.start_server(proxy.handle, "127.0.0.1", 0) as server:
        proxy.address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield proxy
