"""Mutations that correct how the library has merged its records."""

from typing import Annotated

import strawberry

from florilegium.resolvers import corrections
from florilegium.resolvers.selection import selected
from florilegium.schema.common import Info, arg, as_declared, resolver
from florilegium.schema.document import Document


@strawberry.type
class CorrectionMutations:
    """The fields of `Mutation` that split and join documents."""

    @resolver(
        "Make some records of a library's document a work of their own. The result is that work, and then the rest. "
        "Later imports do not merge them again."
    )
    async def split_document(
        self,
        info: Info,
        id: Annotated[strawberry.ID, arg("The `id` of a document that the library holds.")],
        records: Annotated[list[strawberry.ID], arg("The `id` of each of its `records` to take out.")],
    ) -> list[Document]:
        return as_declared(await corrections.split(info.context, selected(info), id, records))

    @resolver("Make several of the library's documents one work. Each of their ids then leads to it.")
    async def join_documents(
        self, info: Info, ids: Annotated[list[strawberry.ID], arg("The `id` of each document, two or more.")]
    ) -> Document:
        return as_declared(await corrections.join(info.context, selected(info), ids))
