"""One HTTP request and its reply, and the faults that alter or cut off that reply."""

import asyncio
import codecs
import math
import re
import socket
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from florilegium.sandbox.calls import Call
from florilegium.sandbox.faults import Fault

_PAGE = "<!DOCTYPE html>\n<html><head><title>Maintenance</title></head><body><p>Back soon.<br></body></html>"
# What a gateway must not pass on to its clients.
_TRACE = "java.lang.IllegalStateException: db-7.internal.example.org is down\n\tat org.example.Pool.get(Pool.java:42)\n"
_ROOT_TAG = re.compile(rb"\s*(<\?xml[^>]*>)?\s*(<[^>]+>)")
_PADDING = b" " * 2**18
_TRICKLE_PAUSE = 0.05


@dataclass
class Reply:
    """A stand-in's whole reply, before it is sent."""

    status: int
    headers: MutableHeaders
    body: bytes


@dataclass
class Exchange:
    """One request, and the connection on which it is answered."""

    scope: Scope
    receive: Receive
    send: Send
    call: Call
    transport: asyncio.Transport

    async def run(self, app: ASGIApp) -> Reply:
        """The whole reply of `app`, held back so that a fault can alter it."""
        messages: list[Message] = []
        unread = [{"type": "http.request", "body": self.call.body}]

        async def receive() -> Message:
            return unread.pop() if unread else await self.receive()

        async def keep(message: Message) -> None:
            messages.append(message)

        await app(self.scope, receive, keep)
        start, *parts = messages
        body = b"".join(part.get("body", b"") for part in parts)
        return Reply(start["status"], MutableHeaders(raw=list(start["headers"])), body)

    async def client_waits(self, seconds: float | None) -> bool:
        """Lets the time pass, unless the client goes first."""
        try:
            await asyncio.wait_for(self.receive(), seconds)
        except TimeoutError:
            return True
        return False

    async def drop(self) -> None:
        """Resets the connection."""
        with suppress(OSError, AttributeError):  # the client has gone already
            link = self.transport.get_extra_info("socket")
            link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.transport.abort()
        await self.client_waits(None)

    async def respond(self, reply: Reply, fault: Fault | None = None) -> None:
        if fault is None:
            await self._begin(reply)
        elif fault.kind == "oversized":
            await self._begin(reply, chunked=True)
            for part in _padded(reply.body, fault.size):
                await self._write(part)
            reply.body = b""
        elif fault.kind == "trickling":
            await self._begin(reply)
            for position in range(len(reply.body)):
                await self._write(reply.body[position : position + 1])
                if not await self.client_waits(_TRICKLE_PAUSE):
                    return
            reply.body = b""
        elif fault.kind == "cut_short":
            await self._begin(reply)
            await self._write(reply.body[: len(reply.body) // 2])
            self.transport.close()
            await self.client_waits(None)
            return
        else:
            await self._alter(reply, fault)
            await self._begin(reply)
        await self.send({"type": "http.response.body", "body": reply.body})

    async def _alter(self, reply: Reply, fault: Fault) -> None:
        media_type = reply.headers.get("content-type", "text/plain").partition(";")[0]
        match fault.kind:
            case "wrong_charset":
                reply.headers["content-type"] = f"{media_type}; charset=ISO-8859-1"
            case "wrong_encoding":
                reply.headers["content-type"] = f"{media_type}; charset=utf-8"
                reply.body = reply.body.decode(errors="replace").encode("cp1252", "replace")
            case "missing_charset":
                reply.headers["content-type"] = media_type
            case "bom":
                reply.body = codecs.BOM_UTF8 + reply.body
            case "compressed":
                reply.headers["content-encoding"] = "gzip"
                reply.body = await asyncio.to_thread(_gzipped, _padded(reply.body, fault.size))
            case "xml_entities":
                host, port = self.scope["server"]
                reply.headers["content-type"] = "text/xml; charset=utf-8"
                reply.body = _with_entities(reply.body, f"http://{host}:{port}/external-entity")

    async def _begin(self, reply: Reply, *, chunked: bool = False) -> None:
        if chunked:
            del reply.headers["content-length"]
        else:
            reply.headers["content-length"] = str(len(reply.body))
        self.call.status = reply.status
        await self.send({"type": "http.response.start", "status": reply.status, "headers": reply.headers.raw})

    async def _write(self, part: bytes) -> None:
        await self.send({"type": "http.response.body", "body": part, "more_body": True})


def substitute(fault: Fault) -> Response | None:
    """The reply that takes the place of the stand-in's own, for the faults that have one."""
    match fault.kind:
        case "busy":
            return PlainTextResponse("Service Unavailable", 503)
        case "broken":
            return PlainTextResponse(_TRACE, 500)
        case "server_error":
            return PlainTextResponse(_TRACE, fault.status or 503)
        case "rate_limited":
            return PlainTextResponse("Too Many Requests", 429, {"Retry-After": str(math.ceil(fault.seconds))})
        case "html":
            return HTMLResponse(_PAGE, fault.status or 200)
        case "redirect":
            return RedirectResponse(fault.url or "", fault.status or 307)
    return None


def _padded(body: bytes, size: int) -> Iterator[bytes]:
    """Trailing spaces leave JSON and XML valid, so only a client's size limit can refuse this."""
    yield body
    for sent in range(len(body), size, len(_PADDING)):
        yield _PADDING[: size - sent]


def _gzipped(parts: Iterator[bytes]) -> bytes:
    packer = zlib.compressobj(4, wbits=31)
    return b"".join(map(packer.compress, parts)) + packer.flush()


def _with_entities(body: bytes, own_url: str) -> bytes:
    """Nested entities, and an external one whose fetching would show in the stand-in's own log."""
    nested = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(7))
    doctype = f'<!DOCTYPE reply [<!ENTITY e0 "ha"><!ENTITY outside SYSTEM "{own_url}">{nested}]>'.encode()
    root = _ROOT_TAG.match(body)
    if root is None:
        return doctype + b"<reply>&outside;&e7;</reply>"
    return (root[1] or b"") + doctype + root[2] + b"&outside;&e7;" + body[root.end() :]
