"""An upstream that costs next to nothing: it asks a stand-in once, and from then on repeats the reply's bytes."""

import asyncio
import multiprocessing
import re
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_longlong
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, cast
from urllib.parse import urlsplit

import psutil
import uvloop

from florilegium.sandbox import Sandbox

FAR_DELAY = 0.05  # seconds
SOURCES = ("textpresso", "importer", "summa", "thesaurus", "cantus")

Tables = dict[str, dict[str, Any]]

_LENGTH = re.compile(rb"\r\ncontent-length: *(\d+)", re.IGNORECASE)
_NONCE = re.compile(rb"nonce\d+")  # a word that makes a search distinct, and changes no reply


@dataclass(frozen=True)
class Replay:
    """The running replay server: its addresses, its count of calls and its process."""

    near: Tables  # `[sources]` tables
    far: Tables  # the same sources, which answer after `FAR_DELAY`
    calls: c_longlong
    process: psutil.Process


@contextmanager
def replaying(data: Path) -> Iterator[Replay]:
    context = multiprocessing.get_context("spawn")
    calls = context.RawValue(c_longlong, 0)
    ours, theirs = context.Pipe()
    process = context.Process(target=_run, args=(data, calls, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        near, far = ours.recv()
        yield Replay(near, far, calls, psutil.Process(process.pid))
    finally:
        process.kill()
        process.join()


def _run(data: Path, calls: c_longlong, parent: Connection) -> None:
    with Sandbox(data, only=SOURCES) as sandbox:
        uvloop.run(_serve(sandbox.sources(), calls, parent))


async def _serve(stand_ins: Tables, calls: c_longlong, parent: Connection) -> None:
    loop = asyncio.get_running_loop()

    async def mirror(table: dict[str, Any], delay: float) -> dict[str, Any]:
        url = urlsplit(table["url"])
        protocol = partial(_Connection, cast(int, url.port), {}, delay, calls)
        server = await loop.create_server(protocol, "127.0.0.1", 0, backlog=1024)
        return table | {"url": f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}{url.path}"}

    parent.send([{name: await mirror(table, delay) for name, table in stand_ins.items()} for delay in (0, FAR_DELAY)])
    orphaned = asyncio.Event()
    loop.add_reader(parent.fileno(), orphaned.set)
    await orphaned.wait()


class _Connection(asyncio.Protocol):
    def __init__(self, stand_in: int, replies: dict[bytes, bytes], delay: float, calls: c_longlong) -> None:
        self._stand_in = stand_in
        self._replies = replies
        self._delay = delay
        self._calls = calls
        self._received = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        request = self._received + data
        reply = self._replies.get(request) or self._replies.get(_NONCE.sub(b"", request))
        if reply is None and not _is_whole(request):
            self._received = request
            return
        self._received = b""
        self._calls.value += 1
        if reply is None:
            self._recording = asyncio.create_task(self._record(request))
        elif self._delay:
            asyncio.get_running_loop().call_later(self._delay, self._send, reply)
        else:
            self._send(reply)

    def _send(self, reply: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(reply)

    async def _record(self, request: bytes) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", self._stand_in)
        writer.write(request)
        reply = await reader.readuntil(b"\r\n\r\n")
        reply += await reader.readexactly(_body_length(reply))
        writer.close()
        self._replies[_NONCE.sub(b"", request)] = reply
        self._send(reply)


def _body_length(head: bytes) -> int:
    return int(found[1]) if (found := _LENGTH.search(head)) else 0


def _is_whole(request: bytes) -> bool:
    head, ended, body = request.partition(b"\r\n\r\n")
    return bool(ended) and len(body) >= _body_length(head)
