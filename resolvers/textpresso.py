"""A Textpresso source's corpora, and look-ups by accession."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from florilegium.model.documents import Hits, WantedParts
from florilegium.model.errors import BadInput
from florilegium.model.records import Record
from florilegium.resolvers.context import Context
from florilegium.resolvers.documents import wants_of
from florilegium.resolvers.selection import Selection


@runtime_checkable
class TextpressoSource(Protocol):
    """What a Textpresso source offers beyond a `DocumentSource`."""

    async def corpora(self) -> Sequence[str]: ...

    async def by_accession(self, accession: str, wants: WantedParts) -> Hits: ...


class Lookup(NamedTuple):
    """What a source holds under an accession."""

    documents: Sequence[Record]
    warnings: Sequence[str]


def source(context: Context, name: str | None) -> TextpressoSource:
    return context.sources.offering(TextpressoSource, name, "textpresso")[1]  # type: ignore[type-abstract]


async def look_up(context: Context, selection: Selection, name: str | None, accession: str) -> Lookup:
    if not accession.strip():
        raise BadInput("`accession` is empty. Give a DOI, a PMID or the server's own name for a paper.")
    wants = wants_of(context, [selection.get("documents", {})])
    hits = await source(context, name).by_accession(accession, wants)
    return Lookup(hits.records, hits.warnings)
