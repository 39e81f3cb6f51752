"""Parsing and size checks of a GraphQL request that arrives over HTTP."""

import asyncio
from codecs import BOM_UTF8
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import msgspec
import orjson
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope

from florilegium.model.limits import Limits, exceeded
from florilegium.server.execution.cost import CHARACTERS_PER_TOKEN, count_values
from florilegium.server.execution.engine import Request
from florilegium.server.execution.errors import RequestError, bad_request
from florilegium.server.transport.uploads import body_limit, body_too_large, parse_upload, upload_too_large

GRAPHQL_JSON = "application/graphql-response+json"
PLAIN_JSON = "application/json"


class Accepts(NamedTuple):
    """The response formats that a request's Accept header allows."""

    json: str | None  # the better of the two JSON types
    events: bool
    multipart: bool
    html: bool


def header_map(scope: Scope) -> dict[str, str]:
    """Return the headers by name. A repeated header is joined into one list (RFC 9110, 5.3)."""
    found: dict[str, str] = {}
    for raw_name, raw_value in scope["headers"]:
        name, value = raw_name.decode("latin-1"), raw_value.decode("latin-1")
        found[name] = f"{found[name]}, {value}" if name in found else value
    return found


def _qualities(header: str) -> dict[str, float]:
    found = {}
    for item in header.lower().replace(" ", "").split(","):
        name, *parameters = item.split(";")
        # That older format for @defer is not the one that graphql-core writes; such clients get one whole response.
        if "deferspec=20220824" not in parameters:
            try:
                found[name] = next((float(given[2:]) for given in parameters if given.startswith("q=")), 1.0)
            except ValueError:
                found[name] = 1.0
    return {name: quality for name, quality in found.items() if quality > 0}


@lru_cache(maxsize=64)
def accepts(header: str) -> Accepts:
    offered = _qualities(header or PLAIN_JSON)
    named = max((name for name in offered if name in (GRAPHQL_JSON, PLAIN_JSON)), key=offered.__getitem__, default=None)
    json = named or (PLAIN_JSON if "*/*" in offered or "application/*" in offered else None)
    return Accepts(json, "text/event-stream" in offered, "multipart/mixed" in offered, "text/html" in offered)


@lru_cache(maxsize=64)
def accepts_gzip(header: str) -> bool:
    return "gzip" in _qualities(header)


def to_request(parameters: Any) -> Request:
    if isinstance(parameters, list):
        raise bad_request("A batch is one JSON array of requests, sent by POST. It cannot stand here.")
    try:
        return msgspec.convert(parameters, Request)
    except msgspec.ValidationError as error:
        raise bad_request(f"The request's parameters are wrong: {error}.") from None


async def read_parameters(
    scope: Scope, headers: Mapping[str, str], receive: Receive, limits: Limits, *, may_import: bool
) -> tuple[Any, bool]:
    """Read the parameters of one request as they were sent, or a list of them for a batch.

    The second value says that the request is so large that it must be refused unless its operation is an upload.
    """
    max_bytes, large = limits.body_bytes, False
    if scope["method"] == "POST":
        body = await _body(headers, receive, body_limit(limits, may_import=may_import))
        if body is None:
            raise upload_too_large(limits) if may_import else body_too_large(limits)
        large = len(body) > max_bytes
        parameters = await asyncio.to_thread(parse_upload, body, limits) if large else _json(body, "The body")
    elif scope["method"] == "GET":
        if len(scope["query_string"]) > max_bytes:
            raise RequestError.from_error(exceeded("body_bytes", max_bytes, "The query string is too long"), 414)
        parameters = dict(parse_qsl(scope["query_string"].decode(errors="replace")))
        for name in ("variables", "extensions"):
            if name in parameters:
                parameters[name] = _json(parameters[name], f"`{name}`")
    else:
        raise bad_request("Use GET or POST.", 405, allow="GET, POST")
    return parameters, large


def to_http_request(parameters: Any, headers: Mapping[str, str]) -> Request:
    request = to_request(parameters)
    if headers.get("x-upstream-calls") == "true":
        request.extensions = {**(request.extensions or {}), "upstreamCalls": True}
    return request


async def _body(headers: Mapping[str, str], receive: Receive, max_bytes: int) -> bytearray | None:
    """Read the body, or stop and return None as soon as it is known to be too large."""
    # A web page can post any other type to another origin without asking first.
    if headers.get("content-type", "").partition(";")[0].strip().lower() != PLAIN_JSON:
        raise bad_request(f"Send the body as `Content-Type: {PLAIN_JSON}`.", 415)
    declared = headers.get("content-length", "")
    too_large = declared.isdecimal() and int(declared) > max_bytes
    body = bytearray()
    while not too_large:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        body += message.get("body", b"")
        too_large = len(body) > max_bytes
        if not too_large and not message.get("more_body"):
            if body.startswith(BOM_UTF8):
                del body[: len(BOM_UTF8)]
            return body
    return None


def _json(data: bytearray | str, what: str) -> Any:
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError as error:
        raise bad_request(f"{what} is not JSON in UTF-8: {error}.") from None


def check_request_size(request: Request, tokens: int) -> None:
    """Apply `limits.tokens` to what can be large with few tokens: the text's length and lines, and the variables."""
    # graphql-core reads the text from its start again for the line of each error.
    if (text := request.query) and len(text) > tokens:
        if (equivalent := len(text) // CHARACTERS_PER_TOKEN) > tokens:
            raise RequestError.from_error(
                exceeded("tokens", tokens, f"The document's length counts as {equivalent} tokens")
            )
        if (lines := text.count("\n") + text.count("\r") - text.count("\r\n")) > tokens:
            raise RequestError.from_error(exceeded("tokens", tokens, f"The document has {lines} lines"))
    # A variable is converted anew for each field that takes it.
    if request.variables and (values := count_values(request.variables)) > tokens:
        raise RequestError.from_error(exceeded("tokens", tokens, f"The variables hold {values} values"))
