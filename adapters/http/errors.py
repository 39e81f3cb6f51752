"""The kinds of failure that decide whether a call is tried again, and which of them an HTTP status stands for."""

import time
from email.utils import parsedate_to_datetime

from florilegium.adapters.http.messages import Call, Reply
from florilegium.model.errors import BadReply, SourceError, SourceRejected, SourceUnavailable

_BLOCKED = " A firewall, proxy or allow-list may be blocking the gateway or this request"
_ADVICE = {
    401: " It asks for a `token`, and none is set.",
    403: f"{_BLOCKED}.",
    404: " Check its `url` and `dialect`.",
    405: " Check its `url` and `dialect`.",
}
_ADVICE_WITH_TOKEN = _ADVICE | {401: " Check its `token`.", 403: f"{_BLOCKED}, or its `token` may lack the right."}


class TransientFailure(SourceUnavailable):
    """A failure that may pass, so the call is tried again."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class PermanentFailure(SourceUnavailable):
    """A failure that another try would meet again."""


class RequestFailure(PermanentFailure):
    """A failure that the request may have caused. It never opens the breaker, which binds all clients."""


class ReplyTooLarge(BadReply):
    """A reply above `max_reply_bytes`. It depends on the request too, so it never opens the breaker."""


def status_error(call: Call, reply: Reply, *, has_token: bool = False) -> SourceError:
    status = reply.status
    if status == 429:
        return TransientFailure("The source is busy (HTTP 429).", _retry_after(reply))
    if status in (408, 502, 503, 504) or (status == 500 and call.retry_500):
        return TransientFailure(f"The source failed with HTTP {status}.", _retry_after(reply))
    if 400 <= status < 500:
        advice = (_ADVICE_WITH_TOKEN if has_token else _ADVICE).get(status, "")
        return SourceRejected(f"The source refused the request with HTTP {status}.{advice}")
    return (RequestFailure if status == 500 else PermanentFailure)(f"The source failed with HTTP {status}.")


def _retry_after(reply: Reply) -> float | None:
    """RFC 9110 allows a number of seconds or a date."""
    value = reply.headers.get("retry-after", "").strip()
    try:
        return float(value) if value.isdecimal() else max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except (ValueError, OverflowError):
        return None
