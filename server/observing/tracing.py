"""The tracing interface. `otel` has the implementation, which needs an optional dependency."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol

from florilegium.model.errors import ConfigError
from florilegium.model.trace import UpstreamCall


class Tracing(Protocol):
    """The hooks by which requests and upstream calls are traced."""

    def request(self, headers: Mapping[str, str]) -> AbstractContextManager[object]: ...

    def call(self, call: UpstreamCall) -> None:
        """Record a call that has just ended."""

    def close(self) -> None:
        """Send what is still buffered."""


class NoTracing(Tracing):
    """The hooks when tracing is off."""

    def request(self, headers: Mapping[str, str]) -> AbstractContextManager[object]:
        return nullcontext()

    def call(self, call: UpstreamCall) -> None:
        pass

    def close(self) -> None:
        pass


def open_tracing(enabled: bool) -> Tracing:
    if not enabled:
        return NoTracing()
    try:
        from florilegium.server.observing.otel import OpenTelemetry
    except ModuleNotFoundError:
        raise ConfigError('server.opentelemetry needs the `otel` extra: pip install ".[otel]"') from None
    return OpenTelemetry()
