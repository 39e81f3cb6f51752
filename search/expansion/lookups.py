"""What expansion asks of a thesaurus."""

from collections.abc import Sequence
from typing import Protocol

from florilegium.model.thesaurus import Entry, EntryPage, TermMatch


class Lookups(Protocol):
    """A request's dataloaders for one thesaurus. Answers come in the order asked."""

    async def entries(self, terms: Sequence[str]) -> list[Entry | None]: ...

    async def matching(self, phrases: Sequence[str]) -> list[Entry | None]:
        """Like `entries`, but regardless of case, accents and punctuation."""

    async def search(self, text: str, match: TermMatch, offset: int, count: int) -> EntryPage: ...
