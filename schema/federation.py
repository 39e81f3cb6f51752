"""The schema as an Apollo Federation 2 subgraph.

strawberry's own federation wants its directives on the types, which would put them in the default schema too.
"""

import asyncio
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

from graphql import (
    DirectiveDefinitionNode,
    GraphQLArgument,
    GraphQLField,
    GraphQLInterfaceType,
    GraphQLList,
    GraphQLNonNull,
    GraphQLObjectType,
    GraphQLScalarType,
    GraphQLSchema,
    GraphQLString,
    GraphQLUnionType,
    parse,
    print_ast,
)

from florilegium.model.errors import BadInput
from florilegium.model.ids import decode_id
from florilegium.model.limits import exceeded
from florilegium.resolvers.documents import document
from florilegium.resolvers.graphql_internals import core_schema, link_schemas, strawberry_info
from florilegium.resolvers.selection import selected
from florilegium.schema.common import Info
from florilegium.schema.node import Node, load_node
from florilegium.schema.root import build_schema

_LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])'
# Another service knows a paper by these, and not by an id of ours.
_DOCUMENT_KEYS = ("id", "doi", "pmid")


def build_subgraph() -> GraphQLSchema:
    declared = build_schema()
    schema = core_schema(declared)
    entity = GraphQLUnionType("_Entity", _entity_types(schema), resolve_type=Node.resolve_type)
    service = GraphQLObjectType("_Service", {"sdl": GraphQLField(GraphQLNonNull(GraphQLString), resolve=_sdl)})
    representations = GraphQLArgument(GraphQLNonNull(GraphQLList(GraphQLNonNull(GraphQLScalarType("_Any")))))
    cast(GraphQLObjectType, schema.query_type).fields.update(
        _service=GraphQLField(GraphQLNonNull(service), resolve=lambda *_: service),
        _entities=GraphQLField(GraphQLNonNull(GraphQLList(entity)), {"representations": representations}, _entities),
    )
    subgraph = GraphQLSchema(**schema.to_kwargs())
    link_schemas(subgraph, declared)
    return subgraph


@cache
def subgraph_sdl() -> str:
    schema = build_schema()
    marks = {"PageInfo": "@shareable"}
    for entity in _entity_types(core_schema(schema)):
        marks[entity.name] = " ".join(f'@key(fields: "{key}")' for key in _keys(entity.name))
    # @defer and @stream are the router's business.
    types = [node for node in parse(schema.as_str()).definitions if not isinstance(node, DirectiveDefinitionNode)]
    sdl = "\n\n".join([_LINK, *map(print_ast, types)])
    return re.sub(rf"(?m)^(type ({'|'.join(marks)}) .*)\{{$", lambda found: f"{found[1]}{marks[found[2]]} {{", sdl)


def _sdl(*_: object) -> str:
    return subgraph_sdl()


def _entity_types(schema: GraphQLSchema) -> list[GraphQLObjectType]:
    return sorted(schema.get_possible_types(cast(GraphQLInterfaceType, schema.type_map["Node"])), key=str)


def _keys(type_name: str) -> tuple[str, ...]:
    return _DOCUMENT_KEYS if type_name == "Document" else ("id",)


@dataclass(slots=True)
class _Tally:
    """Counted over the request, so that aliases do not multiply the look-ups."""

    context: object
    entities: int = 0


async def _entities(root: None, raw: Any, representations: list[Any]) -> list[object]:
    info: Info = strawberry_info(raw)
    tally, limit = info.context.once(_Tally), info.context.limits.page_size
    tally.entities += len(representations)
    if tally.entities > limit:
        raise exceeded("page_size", limit, f"The request has {tally.entities} representations")
    # graphql-core takes an exception in a list for that item's error, so the others are still served.
    return await asyncio.gather(*(_entity(info, given) for given in representations), return_exceptions=True)


async def _entity(info: Info, given: Any) -> object | None:
    type_name = given.get("__typename") if isinstance(given, dict) else None
    if not isinstance(type_name, str):
        raise BadInput("A representation is an object with `__typename` and a key, such as `id`.")
    keys = {key: given[key] for key in _keys(type_name) if given.get(key) is not None}
    if not keys or not all(isinstance(value, str) for value in keys.values()):
        raise BadInput(f"A representation of {type_name[:40]!r} needs a string as {' or '.join(_keys(type_name))}.")
    if "id" not in keys:
        return await document(info.context, selected(info), None, **keys)
    decode_id(keys["id"], type_name[:40])
    return await load_node(info, keys["id"])
