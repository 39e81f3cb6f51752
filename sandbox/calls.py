"""The log of what a stand-in was asked."""

from collections import deque
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

LOG_LENGTH = 5000


@dataclass(slots=True)
class Call:
    """One request that a stand-in received."""

    method: str
    path: str  # as sent: percent-encoded, without the query string
    query: str
    headers: dict[str, str]  # names in lower case
    body: bytes
    status: int | None = None  # None until a reply has begun
    crashed: bool = False  # it could have taken the real server down

    @property
    def params(self) -> dict[str, str]:
        return dict(parse_qsl(self.query, keep_blank_values=True))


@dataclass
class Log:
    """A stand-in's latest calls, and its counters."""

    calls: deque[Call] = field(default_factory=lambda: deque(maxlen=LOG_LENGTH))
    total: int = 0
    active: int = 0
    peak: int = 0
    crashes: int = 0

    def begin(self, call: Call) -> None:
        self.calls.append(call)
        self.total += 1
        self.active += 1
        self.peak = max(self.peak, self.active)

    def end(self, call: Call) -> None:
        self.active -= 1
        self.crashes += call.crashed


class Calls(list[Call]):
    """The latest calls, oldest first, with counts that cover all since the last reset."""

    def __init__(self, log: Log) -> None:
        super().__init__(log.calls)
        self.total = log.total
        self.active = log.active
        self.peak = log.peak
        self.crashes = log.crashes
