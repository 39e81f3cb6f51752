"""Batched requests: a JSON array of requests in one POST, answered by an array of responses in the same order."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from graphql import OperationType

from florilegium.server.access import Caller
from florilegium.server.execution.batch_limits import BatchLimits
from florilegium.server.execution.engine import Request
from florilegium.server.execution.errors import RequestError, Response, bad_request
from florilegium.server.execution.operations import Operation
from florilegium.server.transport.handler import RequestHandler
from florilegium.server.transport.requests import to_http_request


async def run_batch(
    handler: RequestHandler, entries: list[Any], headers: Mapping[str, str], caller: Caller
) -> list[Response]:
    """Run the mutations in their order, and then the queries at once. A rejected entry has errors in its own place."""
    if not entries:
        raise bad_request("The batch is empty. Send at least one request.")
    limits = BatchLimits(handler.limits, len(entries))
    responses: dict[int, Response] = {}
    mutations: list[tuple[int, Operation, Request]] = []
    queries: list[tuple[int, Operation, Request]] = []
    for at, entry in enumerate(entries):
        try:
            if at:  # the HTTP request itself was counted for the first
                await handler.check_rate_limit(caller)
            request = to_http_request(entry, headers)
            operation = await handler.prepare(request, caller, limits)
        except RequestError as rejected:
            responses[at] = {"errors": rejected.errors}
        else:
            mutating = operation.definition.operation is OperationType.MUTATION
            (mutations if mutating else queries).append((at, operation, request))

    # The operations share the dataloaders, and with them the limits that are counted while they run.
    shared = handler.gateway.context(caller.write_refusal)
    contexts = [replace(shared, reported=[]) for _ in entries]

    async def run(at: int, operation: Operation, request: Request) -> None:
        try:
            responses[at] = await handler.execute(operation, request, contexts[at], limits)
        except RequestError as rejected:
            responses[at] = {"errors": rejected.errors}

    for mutation in mutations:
        await run(*mutation)
    shared.forget()  # the queries must see what the mutations did
    async with asyncio.TaskGroup() as running:
        for query in queries:
            running.create_task(run(*query))
    return [responses[at] for at in range(len(entries))]
