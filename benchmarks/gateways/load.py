"""Clients that each send a request as soon as their last was answered, and check every answer."""

import asyncio
import time
from collections.abc import Callable, Iterator
from itertools import repeat, takewhile
from typing import NamedTuple, cast
from urllib.parse import urlsplit

import httptools
import uvloop


class LoadResult(NamedTuple):
    """The duration, latencies and last response of one run of load."""

    seconds: float
    latencies: list[float]
    last_answer: bytes


def post_request(url: str, body: bytes) -> bytes:
    parts = urlsplit(url)
    head = f"POST {parts.path} HTTP/1.1\r\nHost: {parts.netloc}\r\nContent-Type: application/json\r\n"
    return f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body


def repeated(request: bytes, seconds: float) -> Iterator[bytes]:
    """Yield the request again and again for `seconds`, counted from the first one."""
    yield request
    end = time.perf_counter() + seconds
    yield from takewhile(lambda _: time.perf_counter() < end, repeat(request))


def run_load(
    url: str, requests: Iterator[bytes], clients: int, is_correct: Callable[[bytes], bool], spread: float = 0.0
) -> LoadResult:
    """Send the requests from several clients, and return when the last is answered.

    The clients start one after another over `spread` seconds. Behind a fixed delay they would otherwise move in step.
    """

    async def run() -> LoadResult:
        loop = asyncio.get_running_loop()
        latencies: list[float] = []
        pool = [_Client(requests, is_correct, latencies) for _ in range(clients)]
        for client in pool:
            await loop.create_connection(repeat(client).__next__, "127.0.0.1", cast(int, urlsplit(url).port))
        started = time.perf_counter()
        for client in pool:
            client.ask()
            await asyncio.sleep(spread / clients)
        answers = await asyncio.gather(*(client.done for client in pool))
        return LoadResult(time.perf_counter() - started, latencies, answers[0])

    return uvloop.run(run())


class _Client(asyncio.Protocol):
    def __init__(self, requests: Iterator[bytes], is_correct: Callable[[bytes], bool], latencies: list[float]) -> None:
        self.done: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self._requests = requests
        self._is_right = is_correct
        self._latencies = latencies
        self._chunks: list[bytes] = []
        self._answer = b""
        self.on_body = self._chunks.append
        self._parser = httptools.HttpResponseParser(self)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, error: Exception | None) -> None:
        if not self.done.done():
            self.done.set_exception(error or ConnectionError("The server closed the connection."))

    def data_received(self, data: bytes) -> None:
        self._parser.feed_data(data)

    def ask(self) -> None:
        request = next(self._requests, None)
        if request is None:
            self.done.set_result(self._answer)
            self._transport.close()
        else:
            self._asked = time.perf_counter()
            self._transport.write(request)

    def on_message_complete(self) -> None:
        self._latencies.append(time.perf_counter() - self._asked)
        self._answer = b"".join(self._chunks)
        self._chunks.clear()
        if self._parser.get_status_code() == 200 and self._is_right(self._answer):
            self.ask()
        else:
            self.done.set_exception(ValueError(f"A wrong answer under load: {self._answer[:500]!r}"))
            self._transport.close()
