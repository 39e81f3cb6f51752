"""Things that have an id."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Annotated, Any, TypeVar

import strawberry

from florilegium.model.errors import BadInput
from florilegium.model.ids import decode_id
from florilegium.model.limits import exceeded
from florilegium.schema.common import Info, arg, as_declared, field, resolver

T = TypeVar("T", bound=type)

Loader = Callable[[Info, str], Awaitable[object | None]]

_loaders: dict[str, Loader] = {}


@strawberry.interface(description="Something that can be fetched again by its id.")
class Node:
    id: strawberry.ID = field("Opaque, and the same across restarts and replicas.")

    @classmethod
    def is_type_of(cls, record: Any, info: object) -> bool:
        return True

    @classmethod
    def resolve_type(cls, record: Any, *_: object) -> str:
        return decode_id(record.id)[0]


def loaded_by(loader: Loader) -> Callable[[T], T]:
    """Let `node(id:)` fetch this type. The loader gets the whole id, whose type name must be the class's."""

    def register(node_type: T) -> T:
        _loaders[node_type.__name__] = loader
        return node_type

    return register


async def load_node(info: Info, node_id: str) -> object | None:
    type_name = decode_id(node_id)[0]
    if type_name == "SourceRecord":
        raise BadInput("This is the id of a SourceRecord, which cannot be fetched alone. Use its Document's `id`.")
    loader = _loaders.get(type_name)
    if loader is None:
        raise BadInput("This id names no type of this gateway. Use the `id` field of a result.")
    return await loader(info, node_id)


@strawberry.type
class NodeQueries:
    """The fields of `Query` for anything that has an id."""

    @resolver("Anything that has an id, or null if it no longer exists.")
    async def node(self, info: Info, id: Annotated[strawberry.ID, arg("The `id` of a result.")]) -> Node | None:
        return as_declared(await load_node(info, id))

    @resolver(
        "Several things by their ids, in the same order. One that no longer exists is null. "
        "An id that cannot be used is null with an error, and the others are still given."
    )
    async def nodes(
        self, info: Info, ids: Annotated[list[strawberry.ID], arg("The `id`s of results, of any types.")]
    ) -> list[Node | None]:
        if len(ids) > (limit := info.context.limits.page_size):
            raise exceeded("page_size", limit, f"`ids` has {len(ids)} ids")
        # graphql-core takes an exception in a list for that item's error.
        return as_declared(await asyncio.gather(*(load_node(info, each) for each in ids), return_exceptions=True))
