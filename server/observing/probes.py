"""`/healthz`, `/readyz` and `/metrics`."""

import asyncio
import logging

from prometheus_client import CONTENT_TYPE_LATEST
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from florilegium.server.execution.errors import Refusal
from florilegium.server.transport.desk import Desk

log = logging.getLogger(__name__)

_LIBRARY_SECONDS = 3


async def alive(request: Request) -> Response:
    return JSONResponse({"status": "ok"})


async def ready(desk: Desk, request: Request) -> Response:
    """Only the library decides. Another replica would find the same sources down, and Redis can be done without."""
    gateway = desk.gateway
    try:
        async with asyncio.timeout(_LIBRARY_SECONDS):
            await gateway.library.db.read(lambda connection: connection.exec_driver_sql("SELECT 1").scalar())
    except Exception as error:
        log.warning("The library does not answer", extra={"cause": type(error).__name__})
        return JSONResponse({"status": "unavailable", "warnings": ["The library does not answer."]}, 503)
    trouble = await gateway.network.store.trouble()
    return JSONResponse({"status": "degraded" if trouble else "ok", "warnings": [trouble] if trouble else []})


async def metrics(desk: Desk, request: Request) -> Response:
    try:
        desk.caller(request.scope, request.headers)
    except Refusal as refusal:
        return JSONResponse({"errors": refusal.errors}, 401, refusal.headers)
    return Response(await desk.metrics.exposition(), media_type=CONTENT_TYPE_LATEST)
