"""The one exception to `limits.body_bytes`: the body of an `importFile` mutation from a caller who may import."""

import re
from typing import Any

import msgspec
from graphql import FieldNode, FragmentSpreadNode, InlineFragmentNode, OperationType

from florilegium.model.errors import LimitExceeded
from florilegium.model.limits import Limits, exceeded
from florilegium.server.execution.errors import RequestError
from florilegium.server.execution.operations import Operation

_ENCODED_SIZE = 1.45  # base64 adds a third, and its line ends and JSON's escapes a little more
_PIECE = 1 << 20
_OUTSIDE_AN_ESCAPE = re.compile(rb"[A-Za-z0-9+/]{12}")  # longer than any escape, so a string can be cut after it


def body_limit(limits: Limits, *, may_import: bool) -> int:
    """How much of a body is read before it is known what the request asks for."""
    return limits.body_bytes + (int(limits.upload_bytes * _ENCODED_SIZE) if may_import else 0)


def body_too_large(limits: Limits) -> RequestError:
    error = exceeded("body_bytes", limits.body_bytes, "The body is too large")
    advice = "Only `importFile`, with the import scope and the file in a variable, may send more."
    return RequestError.from_error(LimitExceeded(f"{error.message} {advice}", **error.facts), 413)


def upload_too_large(limits: Limits) -> RequestError:
    return RequestError.from_error(exceeded("upload_bytes", limits.upload_bytes, "The upload has too many bytes"), 413)


def parse_upload(body: bytearray, limits: Limits) -> dict[str, Any]:
    """Parse a body that is over `limits.body_bytes`, of which only the variables may be that large.

    It is meant for a thread, and works in pieces: one long call would hold the interpreter's lock against the loop.
    """
    try:
        parts = msgspec.json.decode(body, type=dict[str, msgspec.Raw])
        if sum(len(part) for name, part in parts.items() if name != "variables") <= limits.body_bytes:
            return {name: _parse(memoryview(part), levels=2) for name, part in parts.items()}
    except (ValueError, RecursionError, msgspec.DecodeError):
        pass
    raise body_too_large(limits)


def _parse(value: memoryview, levels: int) -> Any:
    """Parse a JSON value, whose long strings may be inside this many levels of objects."""
    if len(value) > _PIECE and value[0] == ord("{") and levels:
        members = msgspec.json.decode(value, type=dict[str, msgspec.Raw])
        return {name: _parse(memoryview(member), levels - 1) for name, member in members.items()}
    if len(value) <= _PIECE or value[0] != ord('"'):
        return msgspec.json.decode(value)
    pieces, start, end = [], 1, len(value) - 1
    while start < end:
        cut = found.end() if (found := _OUTSIDE_AN_ESCAPE.search(value, start + _PIECE)) else end
        pieces.append(msgspec.json.decode(b'"%b"' % bytes(value[start:cut])))
        start = cut
    return "".join(pieces)


def is_upload(operation: Operation) -> bool:
    if operation.definition.operation is not OperationType.MUTATION:
        return False
    selections, fragments = list(operation.definition.selection_set.selections), dict(operation.fragments)
    for selection in selections:
        if isinstance(selection, InlineFragmentNode):
            selections += selection.selection_set.selections
        elif isinstance(selection, FragmentSpreadNode) and (fragment := fragments.pop(selection.name.value, None)):
            selections += fragment.selection_set.selections
    return any(isinstance(each, FieldNode) and each.name.value == "importFile" for each in selections)
