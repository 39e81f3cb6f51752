"""Possible duplicates, and the mutations that correct how the library has merged its records."""

from typing import Annotated

import strawberry

from florilegium.resolvers import corrections
from florilegium.resolvers.selection import selected
from florilegium.schema.common import After, Info, PageInfo, arg, as_declared, field, resolver
from florilegium.schema.document import Document


@strawberry.type(description="Two of the library's documents that may be one work, and are too close to call.")
class PossibleDuplicate:
    documents: list[Document] = field("The two documents. Pass their ids to `joinDocuments` or `dismissDuplicates`.")
    reason: str = field("What agrees and what does not, in a sentence for a person.")


@strawberry.type(description="A possible duplicate's place in a list.")
class PossibleDuplicateEdge:
    cursor: str = field("Pass this as `after` to go on from this pair.")
    node: PossibleDuplicate = field("The pair.")


@strawberry.type(description="One page of possible duplicates.")
class PossibleDuplicateConnection:
    nodes: list[PossibleDuplicate] = field("The pairs.")
    edges: list[PossibleDuplicateEdge] = field("The pairs, each with its cursor.")
    page_info: PageInfo = field("Where this page stands.")
    total_count: int | None = field("The exact number of pairs that await a decision.")


@strawberry.type
class CorrectionQueries:
    """The field of `Query` that lists what a person should review."""

    @resolver("Pairs of the library's documents that may be one work and that nobody has decided on, oldest first.")
    async def possible_duplicates(
        self, info: Info, first: Annotated[int, arg("How many to give at most.")] = 20, after: After = None
    ) -> PossibleDuplicateConnection:
        return as_declared(await corrections.possible_duplicates(info.context, selected(info), first, after))


@strawberry.type
class CorrectionMutations:
    """The fields of `Mutation` that split and join documents, or mark them as distinct."""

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

    @resolver(
        "Mark several of the library's documents as distinct works, and return them. They leave `possibleDuplicates`, "
        "and no later import merges them. `joinDocuments` takes this back."
    )
    async def dismiss_duplicates(
        self, info: Info, ids: Annotated[list[strawberry.ID], arg("The `id` of each document, two or more.")]
    ) -> list[Document]:
        return as_declared(await corrections.dismiss(info.context, selected(info), ids))
