"""What a request can hold in bulk without having many tokens, and which `limits.tokens` bounds as well."""

from typing import Any

from florilegium.model.limits import exceeded
from florilegium.server.execution.engine import Request
from florilegium.server.execution.errors import Refusal

_CHARACTERS_PER_TOKEN = 20


def check_bulk(request: Request, tokens: int) -> None:
    # graphql-core reads the text from its start again for the line of each error.
    if (text := request.query) and len(text) > tokens:
        if (worth := len(text) // _CHARACTERS_PER_TOKEN) > tokens:
            raise Refusal.of(exceeded("tokens", tokens, f"The document's length counts as {worth} tokens"))
        if (lines := text.count("\n") + text.count("\r") - text.count("\r\n")) > tokens:
            raise Refusal.of(exceeded("tokens", tokens, f"The document has {lines} lines"))
    # A variable is converted anew for each field that takes it.
    if request.variables and (values := _values(request.variables)) > tokens:
        raise Refusal.of(exceeded("tokens", tokens, f"The variables hold {values} values"))


def _values(variables: dict[str, Any]) -> int:
    found = list(variables.values())
    for value in found:
        if isinstance(value, dict | list):
            found += value.values() if isinstance(value, dict) else value
    return len(found)
