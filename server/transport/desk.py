"""What every transport does around an operation: rights, each client's limits, and the record of it."""

import logging
import math
import time
from collections import Counter
from collections.abc import AsyncGenerator, Iterator, Mapping
from contextlib import aclosing, contextmanager, nullcontext

from graphql import OperationType
from starlette.types import Scope

from florilegium.model.errors import Forbidden, Unauthenticated
from florilegium.model.limits import exceeded
from florilegium.model.trace import UpstreamCall, traced
from florilegium.server.access import Access, Caller
from florilegium.server.execution.engine import Request
from florilegium.server.execution.errors import Refusal, Response
from florilegium.server.execution.operations import Operation
from florilegium.server.gateway import Gateway
from florilegium.server.observing.metrics import Metrics
from florilegium.server.observing.tracing import Tracing
from florilegium.server.transport.bulk import check_bulk

log = logging.getLogger("florilegium.requests")

_LOGGED_NAME = 100


class Desk:
    """Every method raises `Refusal` for a caller or an operation that is turned away."""

    def __init__(self, gateway: Gateway, metrics: Metrics, tracing: Tracing) -> None:
        self.gateway = gateway
        self.access = Access(gateway.config)
        self.limits = gateway.config.limits
        self.metrics = metrics
        self.tracing = tracing
        self._subscriptions: Counter[str] = Counter()

    def caller(self, scope: Scope, headers: Mapping[str, str]) -> Caller:
        try:
            return self.access.caller(scope, headers)
        except Unauthenticated as error:
            raise Refusal.of(error, 401, www_authenticate="Bearer") from None

    async def count_request(self, caller: Caller) -> None:
        """A client may spend a minute's requests at once, and earns them back evenly."""
        if limit := self.limits.requests_per_minute:
            interval = 60 / limit
            patience = 60 - interval + 1e-6
            wait = await self.gateway.network.store.reserve(f"rate:{caller.name}", interval, patience)
            if wait > patience:
                error = exceeded("requests_per_minute", limit, "This client's requests are too frequent")
                raise Refusal.of(error, 429, retry_after=str(math.ceil(wait - patience)))

    async def prepare(self, request: Request, caller: Caller) -> Operation:
        check_bulk(request, self.limits.tokens)
        operation = await self.gateway.engine.prepare(request)
        if operation.definition.operation is not OperationType.MUTATION and not caller.may_read:
            raise Refusal.of(Forbidden("This API key does not have the read scope."), 403)
        return operation

    async def execute(self, operation: Operation, request: Request, caller: Caller) -> Response:
        context = self.gateway.context(caller.write_refusal)
        if not _wants_calls(request):
            return await self.gateway.engine.execute(operation, request.variables, context)
        with traced() as calls:
            return _with_calls(await self.gateway.engine.execute(operation, request.variables, context), calls)

    async def stream(self, operation: Operation, request: Request, caller: Caller) -> AsyncGenerator[Response]:
        responses = self.gateway.engine.stream(operation, request.variables, self.gateway.context(caller.write_refusal))
        subscribing = operation.definition.operation is OperationType.SUBSCRIPTION
        slot = self._subscription_slot(caller) if subscribing else nullcontext()
        with slot, self.metrics.streams.track_inprogress(), traced() as calls:
            async with aclosing(responses):
                async for response in responses:
                    yield _with_calls(response, calls) if _wants_calls(request) else response
                    calls.clear()

    def record(self, transport: str, operation: Operation | None, status: int, started: float) -> None:
        """Neither the operation's text nor its variables are logged: they hold what people search for."""
        seconds = time.perf_counter() - started
        self.metrics.request(transport, status, seconds)
        if log.isEnabledFor(logging.INFO):
            name = operation.name[:_LOGGED_NAME] if operation and operation.name else None
            facts = {"transport": transport, "operation": name, "status": status, "ms": round(seconds * 1000, 1)}
            log.info("request", extra=facts)

    @contextmanager
    def _subscription_slot(self, caller: Caller) -> Iterator[None]:
        if self._subscriptions[caller.name] >= self.limits.subscriptions:
            error = exceeded("subscriptions", self.limits.subscriptions, "This client would have more subscriptions")
            raise Refusal.of(error, 429)
        self._subscriptions[caller.name] += 1
        try:
            yield
        finally:
            self._subscriptions[caller.name] -= 1
            if not self._subscriptions[caller.name]:
                del self._subscriptions[caller.name]


def _wants_calls(request: Request) -> bool:
    return request.extensions is not None and request.extensions.get("upstreamCalls") is True


def _with_calls(response: Response, calls: list[UpstreamCall]) -> Response:
    listed = [
        {
            "source": call.source,
            "operation": call.operation,
            "milliseconds": round(call.milliseconds, 2),
            "cache": call.cache.value,
            "outcome": call.outcome,
        }
        for call in calls
    ]
    return {**response, "extensions": {"upstreamCalls": listed}}
