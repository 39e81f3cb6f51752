"""Operations, parsed and validated once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cachetools import LRUCache
from graphql import (
    DirectiveNode,
    DocumentNode,
    FragmentDefinitionNode,
    GraphQLError,
    GraphQLSchema,
    OperationDefinitionNode,
    VariableNode,
    get_operation_ast,
    parse,
    validate,
)

from florilegium.model.limits import Limits, exceeded
from florilegium.server.execution.cost import Gauge, enforce
from florilegium.server.execution.errors import Refusal, with_code
from florilegium.server.execution.plans import Plans
from florilegium.server.execution.repeats import repeated_pairs

_CACHE_BYTES = 16_000_000
_BYTES_PER_TOKEN = 700
_MAX_ERRORS = 20


@dataclass(slots=True, eq=False)
class Operation:
    document: DocumentNode
    definition: OperationDefinitionNode
    fragments: dict[str, FragmentDefinitionNode]
    incremental: bool  # it may use @defer or @stream
    bytes: int  # without its plans
    plans: Plans
    # The values of the variables that set its cost, as they were when it last passed the limits.
    _passed_with: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def name(self) -> str | None:
        return self.definition.name.value if self.definition.name else None

    def check_size(self, schema: GraphQLSchema, variables: Mapping[str, Any], limits: Limits) -> None:
        passed = self._passed_with
        if passed is None or any(_sizing(variables.get(name)) != value for name, value in passed.items()):
            gauge = Gauge(schema, self.fragments, variables, limits.page_size)
            try:
                enforce(gauge.operation(self.definition), limits)
            except RecursionError:
                raise exceeded("depth", limits.depth, "The operation is nested too deep to measure") from None
            self._passed_with = {name: _sizing(variables.get(name)) for name in gauge.variables_used}


def _sizing(value: object) -> int | None:
    return len(value) if isinstance(value, list) else value if isinstance(value, int) else None


class Operations:
    def __init__(self, schema: GraphQLSchema, limits: Limits) -> None:
        self._schema = schema
        self._limits = limits
        self._known: LRUCache[tuple[str, str | None], Operation] = LRUCache(_CACHE_BYTES, _weight)

    def get(self, text: str, name: str | None) -> Operation:
        operation = self._known.get((text, name))
        if operation is None:
            operation = self._read(text, name)
            self._keep((text, name), operation)
        return operation

    @property
    def bytes(self) -> float:
        return self._known.currsize

    def parse(self, text: str) -> DocumentNode:
        tokens = self._limits.tokens
        try:
            return parse(text, max_tokens=tokens)
        except GraphQLError as error:
            if f"more than {tokens} tokens" in error.message:
                raise Refusal.of(exceeded("tokens", tokens, "The operation has too many tokens")) from None
            if "too deeply" in error.message:
                raise Refusal.of(exceeded("depth", self._limits.depth, "The operation is nested too deep")) from None
            raise Refusal(with_code([error], "GRAPHQL_PARSE_FAILED")) from None

    def _keep(self, key: tuple[str, str | None], operation: Operation) -> None:
        if _weight(operation) <= _CACHE_BYTES:
            self._known[key] = operation

    def _weigh_again(self, key: tuple[str, str | None]) -> None:
        if (operation := self._known.pop(key, None)) is not None:
            self._keep(key, operation)

    def _read(self, text: str, name: str | None) -> Operation:
        document = self.parse(text)
        if (pairs := repeated_pairs(document)) > self._limits.repeats:
            fact = f"The document has {pairs} pairs of fragments or of fields with one name"
            raise Refusal.of(exceeded("repeats", self._limits.repeats, fact))
        if errors := validate(self._schema, document, max_errors=_MAX_ERRORS):
            raise Refusal(with_code(errors, "GRAPHQL_VALIDATION_FAILED"))
        definition = get_operation_ast(document, name)
        if definition is None:
            problem = f"no operation named {name[:60]!r}" if name else "several operations, so give `operationName`"
            raise Refusal.coded("GRAPHQL_VALIDATION_FAILED", f"The document has {problem}.")
        fragments = {node.name.value: node for node in document.definitions if isinstance(node, FragmentDefinitionNode)}
        size = 2000 + 2 * len(text) + _BYTES_PER_TOKEN * document.token_count
        directives = _directives([definition, *fragments.values()]) if "@" in text else []
        incremental = any(directive.name.value in ("defer", "stream") for directive in directives)
        conditions = {
            argument.value.name.value
            for directive in directives
            for argument in directive.arguments or ()
            if argument.name.value == "if" and isinstance(argument.value, VariableNode)
        }
        plans = Plans(tuple(conditions), partial(self._weigh_again, (text, name)))
        return Operation(document, definition, fragments, incremental, size, plans)


def _weight(operation: Operation) -> int:
    return operation.bytes + operation.plans.bytes


def _directives(nodes: list[Any]) -> list[DirectiveNode]:
    found: list[DirectiveNode] = []
    while nodes:
        node = nodes.pop()
        found += node.directives or ()
        if selections := getattr(node, "selection_set", None):
            nodes += selections.selections
    return found
