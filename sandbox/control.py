"""Faults, switches and logs over HTTP. It has a port of its own, so it answers while a stand-in refuses."""

from collections.abc import Mapping
from typing import Any

import msgspec
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from florilegium.sandbox.errors import SandboxError
from florilegium.sandbox.faults import parse_fault
from florilegium.sandbox.server import StandInServer


def build_control(servers: Mapping[str, StandInServer]) -> Starlette:
    def named(request: Request) -> StandInServer:
        if (name := request.path_params["name"]) not in servers:
            raise HTTPException(404, f"No stand-in {name!r} is running. Choose from {', '.join(servers)}.")
        return servers[name]

    async def overview(request: Request) -> Response:
        if request.method == "DELETE":
            for server in servers.values():
                await server.reset()
        return JSONResponse({name: _summary(server) for name, server in servers.items()})

    async def fault(request: Request) -> Response:
        server = named(request)
        await server.set_fault(parse_fault(await _object(request)) if request.method == "PUT" else None)
        return JSONResponse(_summary(server))

    async def switches(request: Request) -> Response:
        server = named(request)
        await server.configure(await _object(request))
        return JSONResponse(_summary(server))

    async def calls(request: Request) -> Response:
        # Headers are left out: they may hold a real token, sent here by mistake.
        shown = ("method", "path", "query", "status", "crashed")
        return JSONResponse([{key: getattr(call, key) for key in shown} for call in named(request).log.calls])

    # Only PUT and DELETE change anything, so a browser asks first, and only pages on this machine are allowed.
    local_pages = r"https?://(localhost|127\.0\.0\.1|\[::1\])(:\d+)?"
    return Starlette(
        routes=[
            Route("/", overview, methods=["GET", "DELETE"]),
            Route("/{name}/fault", fault, methods=["PUT", "DELETE"]),
            Route("/{name}/switches", switches, methods=["PUT"]),
            Route("/{name}/calls", calls),
        ],
        middleware=[
            Middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"]),
            Middleware(CORSMiddleware, allow_origin_regex=local_pages, allow_methods=["*"]),
        ],
        exception_handlers={SandboxError: _refusal, HTTPException: _refusal},
    )


async def _object(request: Request) -> dict[str, Any]:
    try:
        return msgspec.json.decode(await request.body(), type=dict[str, Any])
    except (ValueError, RecursionError) as error:
        raise SandboxError(f"The body must be a JSON object: {error}.") from None


def _summary(server: StandInServer) -> dict[str, Any]:
    log, fault = server.log, server.fault
    spent = fault is None or (fault.times is not None and fault.times <= 0)
    return {
        "url": server.listener.url,
        "fault": None if spent else msgspec.to_builtins(fault),
        "calls": log.total,
        "active": log.active,
        "peak": log.peak,
        "crashes": log.crashes,
    }


async def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    return JSONResponse({"error": str(error)}, 400)
