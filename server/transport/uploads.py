"""The one exception to `limits.body_bytes`: the body of an `importFile` mutation from a caller who may import."""

from graphql import FieldNode, FragmentSpreadNode, InlineFragmentNode, OperationType

from florilegium.model.errors import LimitExceeded
from florilegium.model.limits import Limits, exceeded
from florilegium.server.execution.errors import RequestError
from florilegium.server.execution.operations import Operation

_ENCODED_SIZE = 1.45  # base64 adds a third, and its line ends and JSON's escapes a little more


def body_limit(limits: Limits, *, may_import: bool) -> int:
    """How much of a body is read before it is known what the request asks for."""
    return limits.body_bytes + (int(limits.upload_bytes * _ENCODED_SIZE) if may_import else 0)


def body_too_large(limits: Limits) -> RequestError:
    error = exceeded("body_bytes", limits.body_bytes, "The body is too large")
    advice = "Only `importFile`, with the import scope and the file in a variable, may send more."
    return RequestError.from_error(LimitExceeded(f"{error.message} {advice}", **error.facts), 413)


def upload_too_large(limits: Limits) -> RequestError:
    return RequestError.from_error(exceeded("upload_bytes", limits.upload_bytes, "The upload has too many bytes"), 413)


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
