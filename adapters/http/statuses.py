"""What an HTTP status means for the caller."""

import time
from email.utils import parsedate_to_datetime

from florilegium.adapters.http.messages import Call, Reply
from florilegium.adapters.http.wire import Lasting, Provoked, Transient
from florilegium.model.errors import SourceError, SourceRejected

_ADVICE = {
    401: " Check its `token`.",
    403: " Check its `token`.",
    404: " Check its `url` and `dialect`.",
    405: " Check its `url` and `dialect`.",
}


def failure(call: Call, reply: Reply) -> SourceError:
    status = reply.status
    if status == 429:
        return Transient("The source is busy (HTTP 429).", _retry_after(reply))
    if status in (408, 502, 503, 504) or (status == 500 and call.retry_500):
        return Transient(f"The source failed with HTTP {status}.", _retry_after(reply))
    if 400 <= status < 500:
        return SourceRejected(f"The source refused the request with HTTP {status}.{_ADVICE.get(status, '')}")
    return (Provoked if status == 500 else Lasting)(f"The source failed with HTTP {status}.")


def _retry_after(reply: Reply) -> float | None:
    """RFC 9110 allows a number of seconds or a date."""
    value = reply.headers.get("retry-after", "").strip()
    try:
        return float(value) if value.isdecimal() else max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except (ValueError, OverflowError):
        return None
