"""Gateways on real sockets."""

import asyncio
import socket
import subprocess
import sys
import time
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager

import httpx
import pytest
import uvicorn

from florilegium.server.app import create_app
from florilegium.server.config import parse_config
from support.environment import free_port


@asynccontextmanager
async def serving(app):
    """Serves an ASGI app in the test's own loop, and gives its address."""
    listener = socket.create_server(("127.0.0.1", 0))
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, proxy_headers=False, timeout_graceful_shutdown=1))
    server.config.load()
    server.lifespan = server.config.lifespan_class(server.config)
    await server.startup([listener])
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
    finally:
        await server.shutdown([listener])


@pytest.fixture
async def make_client(tmp_path):
    """`await make_client(access={...})` serves a gateway with those tables, and gives an httpx client for it."""
    async with AsyncExitStack() as stack:

        async def make(**tables):
            tables["library"] = {"data": tmp_path / "library", **tables.get("library", {})}
            tables["server"] = {"host": "127.0.0.1", **tables.get("server", {})}
            app = create_app(parse_config(tables))
            url = await stack.enter_async_context(serving(app))
            client = await stack.enter_async_context(httpx.AsyncClient(base_url=url, trust_env=False, verify=False))
            client.app = app
            return client

        yield make


@contextmanager
def gateway_process(*arguments, log=subprocess.DEVNULL):
    """Runs `florilegium ARGUMENTS --port N` until it is ready, and gives the process, with its address as `url`."""
    port = free_port()
    command = [sys.executable, "-P", "-m", "florilegium", *map(str, arguments), "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log) as process:
        try:
            process.url = f"http://127.0.0.1:{port}"
            wait_until_ready(process)
            yield process
        finally:
            process.terminate()


def wait_until_ready(process):
    deadline = time.monotonic() + 90
    while process.poll() is None and time.monotonic() < deadline:
        try:
            httpx.get(f"{process.url}/readyz", trust_env=False, verify=False, timeout=60).raise_for_status()
            return
        except httpx.HTTPError:
            time.sleep(0.05)
    raise RuntimeError(f"{process.args} did not become ready")


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)
