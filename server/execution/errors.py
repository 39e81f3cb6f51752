"""Errors as clients see them: each has a stable code, and an unforeseen one shows nothing of its cause."""

import logging
from collections.abc import Iterable
from typing import Any

from graphql import GraphQLError

from florilegium.model.errors import FlorilegiumError

log = logging.getLogger(__name__)

Response = dict[str, Any]


class Refusal(Exception):
    """An operation that is not run at all.

    `status` is set where the HTTP request is at fault; without it, the status depends on the accepted media type.
    """

    def __init__(self, errors: list[dict[str, Any]], status: int | None = None, **headers: str) -> None:
        self.errors = errors
        self.status = status
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}

    @classmethod
    def of(cls, error: FlorilegiumError, status: int | None = None, **headers: str) -> "Refusal":
        return cls([{"message": error.message, "extensions": error.extensions}], status, **headers)

    @classmethod
    def coded(cls, code: str, message: str, status: int | None = None, **headers: str) -> "Refusal":
        return cls([{"message": message, "extensions": {"code": code}}], status, **headers)


def bad_request(message: str, status: int = 400, **headers: str) -> Refusal:
    return Refusal.coded("BAD_REQUEST", message, status, **headers)


def with_code(errors: Iterable[GraphQLError], code: str) -> list[dict[str, Any]]:
    """Errors in the operation's text or variables, which graphql-core words for clients."""
    return [{**error.formatted, "extensions": {"code": code}} for error in errors]


def mask(errors: Iterable[GraphQLError] | None) -> None:
    """Make errors from execution fit to send, in place."""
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
