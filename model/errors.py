"""The error tree. Every message is safe to show to a client: it holds no token, address or stack trace.

FlorilegiumError
├── BadInput              BAD_USER_INPUT       an argument, id, cursor or file that cannot be used
├── NotFound              NOT_FOUND            the thing that a mutation names does not exist
├── Unauthenticated       UNAUTHENTICATED      no API key, or a wrong one
├── Forbidden             FORBIDDEN            the caller lacks the right
├── LimitExceeded         LIMIT_EXCEEDED       past a configured limit, which the message names
├── ConfigError           CONFIGURATION        a wrong setting
├── RequestError          (by cause)           a request rejected before it runs; in `server.execution.errors`
└── SourceError
    ├── SourceTimeout     SOURCE_TIMEOUT       no whole answer in time
    ├── SourceUnavailable SOURCE_UNAVAILABLE   down, overloaded or failing
    │   └── BadReply      SOURCE_BAD_REPLY     answered with something unreadable
    ├── SourceRejected    SOURCE_REJECTED      refused this request; repeating it cannot help
    └── Unsupported       SOURCE_UNSUPPORTED   was not asked, because it cannot do this
"""

from enum import Enum
from typing import ClassVar


class SourceStatus(Enum):
    OK = "OK"
    TIMEOUT = "TIMEOUT"
    UNAVAILABLE = "UNAVAILABLE"
    REJECTED = "REJECTED"
    SKIPPED = "SKIPPED"


class FlorilegiumError(Exception):
    code: ClassVar[str] = "INTERNAL"

    def __init__(self, message: str, **facts: str | int | float) -> None:
        """`facts`, such as `position` or `limit`, reach clients beside the code."""
        super().__init__(message)
        self.message = message
        self.facts = facts

    @property
    def extensions(self) -> dict[str, str | int | float]:
        """graphql-core copies this attribute into the error that clients see."""
        return {"code": self.code, **self.facts}


class BadInput(FlorilegiumError):
    code = "BAD_USER_INPUT"


class NotFound(FlorilegiumError):
    code = "NOT_FOUND"


class Unauthenticated(FlorilegiumError):
    code = "UNAUTHENTICATED"


class Forbidden(FlorilegiumError):
    code = "FORBIDDEN"


class LimitExceeded(FlorilegiumError):
    code = "LIMIT_EXCEEDED"


class ConfigError(FlorilegiumError):
    code = "CONFIGURATION"


class SourceError(FlorilegiumError):
    status: ClassVar[SourceStatus] = SourceStatus.UNAVAILABLE


class SourceTimeout(SourceError):
    code = "SOURCE_TIMEOUT"
    status = SourceStatus.TIMEOUT


class SourceUnavailable(SourceError):
    code = "SOURCE_UNAVAILABLE"


class BadReply(SourceUnavailable):
    code = "SOURCE_BAD_REPLY"


class SourceRejected(SourceError):
    code = "SOURCE_REJECTED"
    status = SourceStatus.REJECTED


class Unsupported(SourceError):
    code = "SOURCE_UNSUPPORTED"
    status = SourceStatus.SKIPPED


def bad_cursor() -> BadInput:
    return BadInput("`after` is not a cursor of this gateway. Use `pageInfo.endCursor` as it came.")
