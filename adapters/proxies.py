"""The `proxy` setting: which forward proxy, if any, a source is reached through."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address, ip_network
from typing import Annotated
from urllib.parse import unquote, urlsplit

from pydantic import BeforeValidator

from florilegium.model.errors import ConfigError

ENVIRONMENT = "environment"
NONE = "none"

_EXAMPLE = "http://proxy.example.org:3128"
_SCHEME = re.compile(r"([A-Za-z][A-Za-z0-9+]{0,11})://")
_HOST = re.compile(r"[\w.-]+|[0-9a-f:.]+")
_HOST_AND_PORT = re.compile(r"(\[.*\]|[^:]*):(\d{1,5})")
_DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True, slots=True)
class Proxy:
    """A forward proxy. Its `url` and its repr hold no credentials."""

    scheme: str
    host: str
    port: int
    credentials: tuple[str, str] | None = field(default=None, repr=False)
    variable: str | None = field(default=None, compare=False)  # the environment variable that named it

    @property
    def url(self) -> str:
        return f"{self.scheme}://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"


def _checked_setting(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f'give a URL such as "{_EXAMPLE}", or "{ENVIRONMENT}", or "{NONE}"')
    text = value.strip() or NONE  # an empty ${VARIABLE} means no proxy, as it does to other programs
    if text.lower() in (ENVIRONMENT, NONE):
        return text.lower()
    if not _SCHEME.match(text):
        raise ValueError(f'give a URL that starts with http:// or https://, or "{ENVIRONMENT}", or "{NONE}"')
    _parse(text)
    return text


ProxySetting = Annotated[str, BeforeValidator(_checked_setting)]


def choose_proxy(setting: str | None, url: str) -> Proxy | None:
    """The proxy that `setting` gives for the server at `url`, or None for a direct connection."""
    if setting is None or setting == NONE:
        return None
    if setting != ENVIRONMENT:
        return _parse(setting)
    variable = proxy_variable(url)
    if variable is None:
        return None
    text = os.environ[variable].strip()
    try:
        return _parse(text if _SCHEME.match(text) else f"http://{text}", variable)
    except ValueError as error:
        raise ConfigError(
            f"The environment variable {variable} cannot be used: {error}. "
            f'Correct it, or set `proxy` to a URL or to "{NONE}" in the configuration.'
        ) from None


def proxy_variable(url: str) -> str | None:
    """The name of the environment variable that gives a proxy for `url`. It is None where NO_PROXY exempts it."""
    parts = urlsplit(url)
    if exemptions := _set_variable("no_proxy"):
        host, port = (parts.hostname or "").rstrip("."), parts.port or _DEFAULT_PORTS.get(parts.scheme)
        if any(_exempts(entry, host, port) for entry in re.findall(r"[^,\s]+", os.environ[exemptions].lower())):
            return None
    return _set_variable(f"{parts.scheme}_proxy") or _set_variable("all_proxy")


def _set_variable(name: str) -> str | None:
    """The spelling of a variable that has a value. The lower-case one decides if it exists, even when it is empty."""
    spelling = name if name in os.environ else name.upper()
    return spelling if os.environ.get(spelling, "").strip() else None


def _exempts(entry: str, host: str, port: int | None) -> bool:
    """Whether an entry of NO_PROXY covers a server. urllib's own test knows no networks such as 10.0.0.0/8."""
    if with_port := _HOST_AND_PORT.fullmatch(entry):
        if int(with_port[2]) != port:
            return False
        entry = with_port[1]
    if entry == "*":
        return True
    with suppress(ValueError):
        address = ip_address(host)
        with suppress(ValueError):
            return address in ip_network(entry.strip("[]"), strict=False)
        return False
    domain = entry.removeprefix("*").strip(".")
    return host == domain or host.endswith(f".{domain}")


def _parse(text: str, variable: str | None = None) -> Proxy:
    """Read a proxy's URL. The errors never quote it, since any part of a mistyped one may be the password."""
    scheme = text.partition("://")[0].lower()
    if scheme not in _DEFAULT_PORTS:
        raise ValueError(f"{scheme}:// proxies are not supported; give an http:// or https:// one")
    with suppress(ValueError):
        parts = urlsplit(text)
        bare = parts.path in ("", "/") and not (parts.query or parts.fragment)
        if bare and parts.hostname and _HOST.fullmatch(parts.hostname) and parts.port != 0:
            credentials = None if parts.username is None else (unquote(parts.username), unquote(parts.password or ""))
            return Proxy(scheme, parts.hostname, parts.port or _DEFAULT_PORTS[scheme], credentials, variable)
    raise ValueError(
        f"it must be the proxy's own address, such as {_EXAMPLE}, with no path (a PAC file is not read). "
        "In a user name or password, write / as %2F, ? as %3F, # as %23, [ as %5B and ] as %5D"
    )
