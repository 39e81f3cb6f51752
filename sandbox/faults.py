"""The faults that a stand-in can be told to have."""

from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import urlsplit

import msgspec
from msgspec import Meta

from florilegium.sandbox.errors import SandboxError

FAULT_KINDS = (
    "slow",
    "busy",
    "broken",
    "refused",
    "reset",
    "hung",
    "trickling",
    "cut_short",
    "rate_limited",
    "server_error",
    "html",
    "wrong_charset",
    "wrong_encoding",
    "missing_charset",
    "bom",
    "oversized",
    "compressed",
    "xml_entities",
    "redirect",
    "malformed",
)


class Fault(msgspec.Struct, forbid_unknown_fields=True):
    """A fault that is set on a stand-in, and the calls to which it applies."""

    kind: str
    times: Annotated[int, Meta(ge=1)] | None = None
    after: Annotated[int, Meta(ge=0)] = 0
    seconds: Annotated[float, Meta(ge=0, le=86_400)] = 1.0
    status: Annotated[int, Meta(ge=200, le=599)] | None = None
    size: Annotated[int, Meta(ge=0, le=2**30)] = 64_000_000
    url: str | None = None
    when: str | None = None  # only calls whose address or body holds this text

    def __post_init__(self) -> None:
        if self.kind not in FAULT_KINDS:
            raise ValueError(f"there is no fault {self.kind!r}; choose from {', '.join(FAULT_KINDS)}")
        if self.kind == "refused" and (self.times or self.after or self.when):
            raise ValueError("refused connections cannot be counted; leave out times, after and when, or use 'reset'")
        if self.kind == "redirect" and not _is_loopback(self.url or ""):
            raise ValueError("a redirect needs a loopback url, such as http://127.0.0.1:9000/")

    def applies_to(self, request: str) -> bool:
        """Counts one call, given as its address and body, and tells whether the fault applies to it."""
        if self.when and self.when not in request:
            return False
        if self.after:
            self.after -= 1
            return False
        if self.times is None:
            return True
        self.times -= 1
        return self.times >= 0


def parse_fault(fields: Mapping[str, Any]) -> Fault:
    try:
        return msgspec.convert(fields, Fault)
    except msgspec.ValidationError as error:
        raise SandboxError(f"Bad fault: {error}.") from None


def _is_loopback(url: str) -> bool:
    parts = urlsplit(url)
    plain = url.isascii() and url.isprintable() and "@" not in parts.netloc
    return plain and parts.scheme in ("http", "https") and parts.hostname in ("127.0.0.1", "localhost", "::1")
