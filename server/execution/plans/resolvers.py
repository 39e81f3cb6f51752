"""What strawberry would do for a field, where there is a shorter way to the same."""

from collections.abc import Callable
from functools import cache
from keyword import iskeyword
from typing import Any

from graphql import GraphQLField, GraphQLResolveInfo
from strawberry import Info
from strawberry.types.field import StrawberryField

Resolve = Callable[[Any, "GraphQLResolveInfo[Any]"], Any]


def _bare(field: GraphQLField) -> StrawberryField | None:
    definition: StrawberryField | None = field.extensions.get("strawberry-definition")
    return (
        None if definition is None or field.args or definition.extensions or definition.is_subscription else definition
    )


def attribute_name(field: GraphQLField) -> str | None:
    """The attribute that a field only reads, if that is all it does."""
    definition = _bare(field)
    if definition is None or definition.base_resolver or definition.default_resolver is not getattr:
        return None
    name = definition.python_name
    return name if name.isidentifier() and not iskeyword(name) else None


def direct_resolver(field: GraphQLField) -> Resolve | None:
    """A call of the field's own function, for a field without arguments."""
    definition = _bare(field)
    if definition is None:
        return None
    if definition.base_resolver is None:
        return _reader(name) if (name := attribute_name(field)) else None
    resolver = definition.base_resolver
    function: Any = resolver.wrapped_func
    parent = resolver.self_parameter or resolver.parent_parameter or resolver.root_parameter
    parameters = list(resolver.signature.parameters.values())
    if any(parameter.kind is not parameter.POSITIONAL_OR_KEYWORD for parameter in parameters):
        return None
    if parameters == [parent, resolver.info_parameter]:
        return lambda source, info: function(source, Info(info, definition))
    if parameters == [parent]:
        return lambda source, _: function(source)
    return None


@cache
def _reader(name: str) -> Resolve:
    return lambda source, _: getattr(source, name)
