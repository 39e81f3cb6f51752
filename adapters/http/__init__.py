"""The HTTP layer under all adapters: deadlines, retries, the circuit breaker, caps, the cache and measuring."""

from florilegium.adapters.http.messages import Call, Params, Reply, segment
from florilegium.adapters.http.upstream import Upstream

__all__ = ["Call", "Params", "Reply", "Upstream", "segment"]
