"""OpenTelemetry: a span for each request, and one inside it for each upstream call."""

import os
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager

from opentelemetry import propagate, trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

from florilegium.model.trace import UpstreamCall
from florilegium.server.observing.logs import request_id


class OpenTelemetry:
    """Tracing with OpenTelemetry.

    It uses the provider of an app that mounts the gateway. Otherwise it exports by OTLP, as the OTEL_* variables say.
    """

    def __init__(self) -> None:
        self._own: TracerProvider | None = None
        if not isinstance(trace.get_tracer_provider(), TracerProvider):
            name = os.environ.get("OTEL_SERVICE_NAME", "florilegium")
            self._own = TracerProvider(resource=Resource.create({"service.name": name}))
            self._own.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
        self._tracer = trace.get_tracer("florilegium", tracer_provider=self._own)

    def request(self, headers: Mapping[str, str]) -> AbstractContextManager[object]:
        parent = None if trace.get_current_span().is_recording() else propagate.extract(headers)
        return self._tracer.start_as_current_span(
            "graphql", parent, trace.SpanKind.SERVER, {"request.id": request_id.get()}
        )

    def call(self, call: UpstreamCall) -> None:
        span = self._tracer.start_span(
            f"{call.source} {call.operation}",
            kind=trace.SpanKind.CLIENT,
            attributes={"source": call.source, "cache": call.cache.value, "outcome": call.outcome},
            start_time=time.time_ns() - int(call.milliseconds * 1e6),
        )
        if call.outcome != "OK":
            span.set_status(trace.StatusCode.ERROR)
        span.end()

    def close(self) -> None:
        if self._own is not None:
            self._own.shutdown()
