"""The kinds of failure that decide whether a call is tried again, and whether it counts against its source."""

from florilegium.model.errors import BadReply, SourceUnavailable


class Transient(SourceUnavailable):
    """A fault that another try may not meet."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Lasting(SourceUnavailable):
    """A fault that another try would meet again."""


class Provoked(Lasting):
    """A failure that the request may have caused. One client's requests must not pause a source for all."""


class Oversized(BadReply):
    """A reply above the limit, which likewise depends on what was asked."""
