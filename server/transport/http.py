"""GraphQL over HTTP."""

import asyncio
import time
from contextlib import aclosing

from graphql import OperationType
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from florilegium.server.access import Caller
from florilegium.server.execution.engine import Request
from florilegium.server.execution.errors import Refusal, bad_request
from florilegium.server.execution.operations import Operation
from florilegium.server.observing.logs import identified
from florilegium.server.transport.departure import UntilDeparture
from florilegium.server.transport.desk import Desk
from florilegium.server.transport.requests import GRAPHQL_JSON, PLAIN_JSON, Accepts, accepts, read_request
from florilegium.server.transport.responses import EVENTS, PARTS, Framing, send_stream, send_whole

_CLIENT_LEFT = 499


async def serve_http(desk: Desk, scope: Scope, headers: dict[str, str], receive: Receive, send: Send) -> None:
    started = time.perf_counter()
    accepted = accepts(headers.get("accept", ""))
    content_type = {"content-type": f"{accepted.json or PLAIN_JSON}; charset=utf-8"}
    operation, framing, status = None, None, 500
    with identified(headers.get("x-request-id")), desk.tracing.request(headers):
        try:
            caller = desk.caller(scope, headers)
            await desk.count_request(caller)
            request = await read_request(scope, headers, receive, desk.limits.body_bytes)
            operation = await desk.prepare(request, caller)
            reading = scope["method"] == "GET"
            if reading and operation.definition.operation is OperationType.MUTATION:
                raise bad_request("A mutation cannot be sent by GET. Use POST.", 405, allow="POST")
            async with UntilDeparture(receive):
                if framing := _framing(operation, accepted):
                    await _stream(desk, operation, request, caller, framing, send)
                    status = 200
                    return
                response = await desk.execute(operation, request, caller)
            conditional = reading and "errors" not in response
            status = await send_whole(send, headers, response, 200, content_type, conditional=conditional)
        except Refusal as refusal:
            response = {"errors": refusal.errors}
            if refusal.status is None and accepted.events and not accepted.json:
                # An event-stream client learns of a wrong operation from an event; it would retry after a status.
                status = 200
                await send_stream(send, EVENTS, response)
            else:
                status = refusal.status or (400 if accepted.json == GRAPHQL_JSON else 200)
                await send_whole(send, headers, response, status, content_type | refusal.headers)
        except ClientDisconnect:
            status = _CLIENT_LEFT
        except asyncio.CancelledError:
            status = 503
            if framing is None:  # else the server would answer 500
                errors = Refusal.coded("INTERNAL", "The gateway is stopping. Send the request again.").errors
                await send_whole(send, headers, {"errors": errors}, status, content_type)
            raise
        finally:
            desk.record("http", operation, status, started)


def _framing(operation: Operation, accepted: Accepts) -> Framing | None:
    """How to stream the answer; None for one whole response."""
    subscribing = operation.definition.operation is OperationType.SUBSCRIPTION
    if operation.incremental and not subscribing and accepted.multipart:
        return PARTS
    if accepted.events and (subscribing or operation.incremental or not accepted.json):
        return EVENTS
    if not accepted.json:
        raise bad_request(f"Accept {GRAPHQL_JSON}, {PLAIN_JSON} or text/event-stream.", 406)
    return None


async def _stream(
    desk: Desk, operation: Operation, request: Request, caller: Caller, framing: Framing, send: Send
) -> None:
    async with aclosing(desk.stream(operation, request, caller)) as responses:
        # A refusal comes before the first response, while it can still have a status.
        await send_stream(send, framing, await anext(responses, None), responses)
