"""`/healthz`, `/readyz` and `/metrics`."""

import asyncio
import logging

from prometheus_client import CONTENT_TYPE_LATEST
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from florilegium.server.execution.errors import RequestError
from florilegium.server.transport.handler import RequestHandler

log = logging.getLogger(__name__)

_LIBRARY_SECONDS = 3


async def alive(request: Request) -> Response:
    return JSONResponse({"status": "ok"})


async def ready(handler: RequestHandler, request: Request) -> Response:
    """Report readiness, which depends on the library alone.

    Another replica would find the same sources down, and the gateway works without Redis. With a full disk it still
    answers searches, so it stays ready and warns.
    """
    gateway = handler.gateway
    try:
        async with asyncio.timeout(_LIBRARY_SECONDS):
            await gateway.library.db.read(lambda connection: connection.exec_driver_sql("SELECT 1").scalar())
    except Exception as error:
        log.warning("The library does not answer", extra={"cause": type(error).__name__})
        return JSONResponse({"status": "unavailable", "warnings": ["The library does not answer."]}, 503)
    warnings = [each for each in (gateway.library.db.space.problem(), await gateway.network.store.problem()) if each]
    return JSONResponse({"status": "degraded" if warnings else "ok", "warnings": warnings})


async def metrics(handler: RequestHandler, request: Request) -> Response:
    try:
        handler.authenticate(request.scope, request.headers)
    except RequestError as rejected:
        return JSONResponse({"errors": rejected.errors}, 401, rejected.headers)
    return Response(await handler.metrics.exposition(), media_type=CONTENT_TYPE_LATEST)
