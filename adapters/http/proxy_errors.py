"""Failures that a forward proxy causes, told apart from the source's own. No message holds an address."""

import re
import ssl

from florilegium.adapters.http.errors import PermanentFailure, TransientFailure
from florilegium.adapters.http.messages import Reply
from florilegium.adapters.proxies import Proxy
from florilegium.model.errors import BadReply, SourceError, SourceUnavailable

_PROXY_PRODUCT = re.compile(r"squid|tinyproxy", re.IGNORECASE)
_PROXY_STATUS_ERROR = re.compile(r";\s*error=")  # RFC 9209


def connection_failure(cause: BaseException | None, proxy: Proxy) -> SourceUnavailable | None:
    """The error for an exception of aiohttp's on a call through `proxy`, or None if the proxy has no part in it."""
    import aiohttp

    if isinstance(cause, aiohttp.ClientHttpProxyError):
        return _refusal(cause.status, proxy)
    if isinstance(cause, aiohttp.ClientConnectorDNSError):  # the source's name is for the proxy to look up
        return TransientFailure("The proxy's host name was not found (proxy).")
    if isinstance(cause, aiohttp.ClientProxyConnectionError):
        return TransientFailure("The proxy refused the connection or cannot be reached (proxy).")
    if isinstance(cause, aiohttp.ClientSSLError) and (cause.host, cause.port) == (proxy.host, proxy.port):
        return PermanentFailure(
            "No secure connection to the proxy: its certificate was not accepted, or it speaks plain http:// (proxy)."
        )
    if isinstance(cause, aiohttp.ClientSSLError | ssl.SSLError):
        return PermanentFailure(
            "No secure connection to the source: its certificate or TLS version was not accepted. "
            "If the proxy inspects TLS, SSL_CERT_FILE must name the proxy's certificate authority."
        )
    if isinstance(cause, aiohttp.ClientResponseError):
        return BadReply("The reply of the proxy, or of the source behind it, is not HTTP (proxy).")
    if isinstance(cause, aiohttp.ClientConnectionError):
        return TransientFailure("The proxy, or the source behind it, dropped the connection (proxy).")
    return None


def reply_failure(reply: Reply, proxy: Proxy | None) -> SourceUnavailable | None:
    """The error for a reply to an http:// call that a proxy plainly wrote in place of the source's."""
    if proxy is None:
        asks = "A proxy on the way to the source asks for a user name and password (HTTP 407). Set `proxy`."
        return PermanentFailure(asks) if reply.status == 407 else None
    if reply.status < 400:
        return None
    own = (
        reply.status == 407
        or "x-squid-error" in reply.headers
        or _PROXY_STATUS_ERROR.search(reply.headers.get("proxy-status", ""))
        or _PROXY_PRODUCT.match(reply.headers.get("server", ""))
    )
    return _refusal(reply.status, proxy) if own else None


def with_proxy_note(error: SourceError, proxy: Proxy | None) -> SourceError:
    """`error`, which the source and the proxy could each have caused, with a sentence that says so."""
    if proxy is not None:
        error.message += " The call went through a proxy, which may be the cause (proxy)."
        error.args = (error.message,)
    return error


def _refusal(status: int, proxy: Proxy) -> SourceUnavailable:
    if status in (401, 407):  # Tinyproxy answers a wrong password with 401
        if proxy.credentials:
            return PermanentFailure(
                f"The proxy did not accept the user name and password (HTTP {status}). Check `proxy`."
            )
        return PermanentFailure(
            f"The proxy asks for a user name and password (HTTP {status}). Put them in its URL (proxy)."
        )
    if status >= 500 or status in (408, 429):
        return TransientFailure(f"The proxy could not reach the source (HTTP {status} from the proxy).")
    return PermanentFailure(f"The proxy refused to pass the request on to the source (HTTP {status} from the proxy).")
