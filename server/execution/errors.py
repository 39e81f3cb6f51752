"""Errors as clients see them. Each has a stable code, and an unexpected one reveals nothing of its cause."""

import logging
from collections.abc import Iterable
from typing import Any

from graphql import GraphQLError

from florilegium.model.errors import FlorilegiumError

log = logging.getLogger(__name__)

Response = dict[str, Any]


class RequestError(FlorilegiumError):
    """A request that is rejected before it runs: a "request error" in the GraphQL specification.

    `errors` is the response's list of errors, each with its own code. `status` is set where the HTTP request is at
    fault; without it, the status depends on the accepted media type.
    """

    def __init__(self, errors: list[dict[str, Any]], status: int | None = None, **headers: str) -> None:
        super().__init__(errors[0]["message"])
        self.errors = errors
        self.status = status
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}

    @classmethod
    def from_error(cls, error: FlorilegiumError, status: int | None = None, **headers: str) -> "RequestError":
        return cls([{"message": error.message, "extensions": error.extensions}], status, **headers)

    @classmethod
    def from_code(cls, code: str, message: str, status: int | None = None, **headers: str) -> "RequestError":
        return cls([{"message": message, "extensions": {"code": code}}], status, **headers)


def bad_request(message: str, status: int = 400, **headers: str) -> RequestError:
    return RequestError.from_code("BAD_REQUEST", message, status, **headers)


def with_code(errors: Iterable[GraphQLError], code: str) -> list[dict[str, Any]]:
    """Format graphql-core's errors about an operation's text or variables, and give each the code."""
    return [{**error.formatted, "extensions": {"code": code}} for error in errors]


def mask(errors: Iterable[GraphQLError] | None) -> None:
    """Give each execution error its code, in place. An unexpected error is logged and its message is hidden."""
    logged = set()
    for error in errors or ():
        cause = error.original_error
        if isinstance(cause, FlorilegiumError):
            error.extensions = dict(cause.extensions)
        elif cause is None or (isinstance(cause, GraphQLError) and error.nodes and cause.nodes):
            error.extensions = {"code": "BAD_USER_INPUT"}  # an argument that could not be coerced
        elif isinstance(cause, ValueError) and error.message.startswith("initialCount must be"):
            error.message = "`initialCount` of @stream cannot be negative."
            error.extensions = {"code": "BAD_USER_INPUT"}  # which graphql-core raises as if it were a bug
        else:
            if error.message not in logged:
                logged.add(error.message)
                log.error("A field failed", exc_info=cause, extra={"path": error.path})
            error.message = "The gateway failed. Its log has the cause, under this request's id."
            error.extensions = {"code": "INTERNAL"}
