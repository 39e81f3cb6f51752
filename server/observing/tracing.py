"""The seam for tracing. This base traces nothing; `otel` has the subclass that does."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext

from florilegium.model.errors import ConfigError
from florilegium.model.trace import UpstreamCall


class Tracing:
    def request(self, headers: Mapping[str, str]) -> AbstractContextManager[object]:
        return nullcontext()

    def call(self, call: UpstreamCall) -> None:
        """Record a call that has just ended."""

    def close(self) -> None:
        """Send what is still buffered."""


def open_tracing(enabled: bool) -> Tracing:
    if not enabled:
        return Tracing()
    try:
        from florilegium.server.observing.otel import OpenTelemetry
    except ModuleNotFoundError:
        raise ConfigError('server.opentelemetry needs the `otel` extra: pip install ".[otel]"') from None
    return OpenTelemetry()
