"""One request and its whole reply, with the transport's errors mapped to ours."""

import ssl
import zlib
from collections.abc import AsyncIterable
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, cast

import httpx

from florilegium.adapters.http.certificates import create_ssl_context
from florilegium.adapters.http.errors import PermanentFailure, ReplyTooLarge, TransientFailure
from florilegium.adapters.http.messages import Reply
from florilegium.adapters.http.proxy_errors import connection_failure, reply_failure
from florilegium.adapters.proxies import Proxy
from florilegium.model.errors import BadReply, SourceUnavailable

if TYPE_CHECKING:
    from httpx_aiohttp import AiohttpTransport

# Textpresso closes a connection that has been idle for 5 s; letting go first avoids writing to a closing socket.
_KEEP_ALIVE_SECONDS = 4.0


@cache
def _default_headers() -> dict[str, str]:
    # Some Textpresso hosts refuse the User-Agent that Python's libraries send.
    return {"user-agent": f"Florilegium/{version('florilegium')}", "accept-encoding": "gzip"}


class Transport:
    """The connections to all sources: one pool for direct calls, and one for each proxy.

    It uses httpx's transport without its client, which would keep cookies and inflate bodies without bound.
    """

    def __init__(self) -> None:
        self._transports: dict[Proxy | None, AiohttpTransport] = {}
        self._ssl_context: ssl.SSLContext | None = None

    def open(self, proxy: Proxy | None = None) -> "AiohttpTransport":
        """Loading aiohttp and the trust store takes a while, so a gateway without sources never does."""
        if proxy not in self._transports:
            from httpx_aiohttp import AiohttpTransport

            self._ssl_context = self._ssl_context or create_ssl_context()
            self._transports[proxy] = AiohttpTransport(
                verify=self._ssl_context,
                limits=httpx.Limits(max_connections=None, keepalive_expiry=_KEEP_ALIVE_SECONDS),
                proxy=httpx.Proxy(proxy.url, auth=proxy.credentials) if proxy else None,
            )
        return self._transports[proxy]

    async def close(self) -> None:
        for transport in self._transports.values():
            await transport.aclose()

    async def send(
        self,
        method: str,
        url: httpx.URL,
        headers: tuple[tuple[str, str], ...],
        body: bytes | None,
        max_bytes: int,
        proxy: Proxy | None = None,
    ) -> Reply:
        transport = self.open(proxy)
        sent = _default_headers() | {name.lower(): value for name, value in headers}
        request = httpx.Request(method, url, headers=sent, content=body)
        try:
            response = await transport.handle_async_request(request)
            stream = cast(httpx.AsyncByteStream, response.stream)
            try:
                got = {name.decode("latin-1").lower(): value.decode("latin-1") for name, value in response.headers.raw}
                content = await _read(stream, got.get("content-encoding", "identity").lower(), max_bytes)
            finally:
                await stream.aclose()
        except SourceUnavailable:
            raise
        except Exception as error:  # the transport lets some of aiohttp's own errors through
            raise _connection_error(error, proxy) from None
        reply = Reply(response.status_code, got, content, response.reason_phrase)
        # Inside a tunnel, every reply is the source's own.
        if url.scheme == "http" and (refusal := reply_failure(reply, proxy)):
            raise refusal
        return reply


async def _read(stream: AsyncIterable[bytes], encoding: str, max_bytes: int) -> bytes:
    inflater = zlib.decompressobj(zlib.MAX_WBITS | 32) if encoding in ("gzip", "x-gzip", "deflate") else None
    chunks = []
    room = max_bytes
    async for chunk in stream:
        chunks.append(inflater.decompress(chunk, room + 1) if inflater else chunk)
        room -= len(chunks[-1]) + (len(chunk) if inflater and inflater.eof and not chunks[-1] else 0)
        if room < 0:
            raise ReplyTooLarge(f"The source's reply is above the limit of {max_bytes} bytes (max_reply_bytes).")
    if inflater and chunks and not inflater.eof:
        raise TransientFailure("The source's reply was cut short.")
    return b"".join(chunks)


def _connection_error(error: Exception, proxy: Proxy | None) -> SourceUnavailable:
    """The original messages hold addresses, so none of their text is passed on."""
    import aiohttp

    cause = error.__cause__ if isinstance(error, httpx.HTTPError) else error
    if proxy and (failure := connection_failure(cause, proxy)):
        return failure
    if isinstance(cause, zlib.error):
        return BadReply("The source's compressed reply is corrupt.")
    if isinstance(cause, aiohttp.ClientSSLError | ssl.SSLError):
        return PermanentFailure("No secure connection to the source: its certificate or TLS version was not accepted.")
    if isinstance(cause, aiohttp.ClientConnectorDNSError):
        return TransientFailure("The source's host name was not found.")
    if isinstance(cause, aiohttp.ClientConnectorError):
        return TransientFailure("The source refused the connection or cannot be reached.")
    if isinstance(cause, aiohttp.ClientPayloadError):
        return TransientFailure("The source's reply was cut short.")
    if isinstance(cause, aiohttp.ClientResponseError):
        return BadReply("The source's reply is not HTTP.")
    return TransientFailure("The source dropped the connection.")
