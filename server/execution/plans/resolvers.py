"""What strawberry would do for a field, where there is a shorter way to the same."""

from collections.abc import Callable
from functools import cache, partial
from keyword import iskeyword
from typing import Any

from graphql import GraphQLArgument, GraphQLField, GraphQLObjectType, GraphQLSchema, get_nullable_type, is_enum_type
from graphql.type import GraphQLBoolean, GraphQLFloat, GraphQLInt, GraphQLString
from strawberry import Info
from strawberry.types.arguments import convert_argument
from strawberry.types.field import StrawberryField

Resolve = Callable[[Any, Any, dict[str, Any]], Any]  # of the record, graphql-core's info and the arguments

_DEFINITION = "strawberry-definition"
_UNCONVERTED = (GraphQLString, GraphQLInt, GraphQLFloat, GraphQLBoolean)


def _bare(field: GraphQLField) -> StrawberryField | None:
    definition: StrawberryField | None = field.extensions.get(_DEFINITION)
    return None if definition is None or definition.extensions or definition.is_subscription else definition


def attribute_name(field: GraphQLField) -> str | None:
    """The attribute that a field only reads, if that is all it does."""
    definition = _bare(field)
    if definition is None or definition.base_resolver or definition.default_resolver is not getattr or field.args:
        return None
    name = definition.python_name
    return name if name.isidentifier() and not iskeyword(name) else None


@cache
def direct_resolver(schema: GraphQLSchema, kind: GraphQLObjectType, name: str) -> Resolve | None:
    """A call of the field's own function."""
    field = kind.fields.get(name)
    definition = field and _bare(field)
    if field is None or definition is None:
        return None
    if (resolver := definition.base_resolver) is None:
        attribute = attribute_name(field)
        return (lambda source, info, given: getattr(source, attribute)) if attribute else None
    function: Any = resolver.wrapped_func
    parents = [each.name for each in (resolver.parent_parameter, resolver.root_parameter) if each]
    takes_self, info_name = bool(resolver.self_parameter), resolver.info_parameter and resolver.info_parameter.name
    arguments = {key: _argument(schema, key, argument) for key, argument in field.args.items()}

    def resolve(source: Any, raw_info: Any, given: dict[str, Any]) -> Any:
        info: Info[Any, Any] = Info(raw_info, definition)
        named = dict.fromkeys(parents, source)
        if info_name:
            named[info_name] = info
        for key, value in given.items():
            parameter, convert = arguments[key]
            named[parameter] = convert(value, info=info) if convert else value
        return function(source, **named) if takes_self else function(**named)

    async def resolve_later(source: Any, raw_info: Any, given: dict[str, Any]) -> Any:
        return await resolve(source, raw_info, given)

    # As in strawberry, an async field's arguments are converted, and so refused, only once it is awaited.
    return resolve_later if definition.is_async and arguments else resolve


def _argument(schema: Any, key: str, argument: GraphQLArgument) -> tuple[str, Callable[..., object] | None]:
    """Its name in Python, and its conversion if it needs one."""
    definition, kind = argument.extensions[_DEFINITION], get_nullable_type(argument.type)
    if (kind in _UNCONVERTED or is_enum_type(kind)) and not definition.is_maybe:
        return definition.python_name, None
    converter = schema._strawberry_schema.schema_converter
    options = {"scalar_registry": converter.scalar_registry, "config": converter.config, "path": (key,)}
    return definition.python_name, partial(convert_argument, type_=definition.type, **options)
