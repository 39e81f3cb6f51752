"""What an HTTP status means for the caller."""

import time
from email.utils import parsedate_to_datetime

from florilegium.adapters.http.errors import Lasting, Provoked, Transient
from florilegium.adapters.http.messages import Call, Reply
from florilegium.model.errors import SourceError, SourceRejected

_BLOCKED = " A firewall, proxy or allow-list may be blocking the gateway or this request"
_ADVICE = {
    401: " It asks for a `token`, and none is set.",
    403: f"{_BLOCKED}.",
    404: " Check its `url` and `dialect`.",
    405: " Check its `url` and `dialect`.",
}
_ADVICE_WITH_TOKEN = _ADVICE | {401: " Check its `token`.", 403: f"{_BLOCKED}, or its `token` may lack the right."}


def failure(call: Call, reply: Reply, *, has_token: bool = False) -> SourceError:
    status = reply.status
    if status == 429:
        return Transient("The source is busy (HTTP 429).", _retry_after(reply))
    if status in (408, 502, 503, 504) or (status == 500 and call.retry_500):
        return Transient(f"The source failed with HTTP {status}.", _retry_after(reply))
    if 400 <= status < 500:
        advice = (_ADVICE_WITH_TOKEN if has_token else _ADVICE).get(status, "")
        return SourceRejected(f"The source refused the request with HTTP {status}.{advice}")
    return (Provoked if status == 500 else Lasting)(f"The source failed with HTTP {status}.")


def _retry_after(reply: Reply) -> float | None:
    """RFC 9110 allows a number of seconds or a date."""
    value = reply.headers.get("retry-after", "").strip()
    try:
        return float(value) if value.isdecimal() else max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except (ValueError, OverflowError):
        return None
