"""Explosion, in MeSH's sense: finding the headings beneath a subject, a level at a time."""

from collections.abc import Sequence

from florilegium.model.thesaurus import Entry
from florilegium.search.expansion.recognition import Lookups


class Subtree:
    """The headings beneath a subject that have been found so far.

    Only links under the subject's own tree numbers count. Eye stands under both Sense Organs and Face, and Eyebrows
    under the second Eye alone.
    """

    def __init__(self, headings: Sequence[Entry]) -> None:
        self._prefixes = tuple(f"{number}." for heading in headings for number in heading.tree_numbers)
        self._seen = {heading.term for heading in headings}
        self.levels: list[list[str]] = []
        self.entries: dict[str, Entry] = {}  # of the terms whose own entry was fetched
        self.unfetched: list[str] = []
        self.add_level(headings)

    def __len__(self) -> int:
        return sum(map(len, self.levels))

    def add_level(self, parents: Sequence[Entry]) -> None:
        self.entries.update((parent.term, parent) for parent in parents)
        below = (
            label.term
            for parent in parents
            for label in parent.narrower
            if not (label.tree_number and self._prefixes) or f"{label.tree_number}.".startswith(self._prefixes)
        )
        self.unfetched = [term for term in dict.fromkeys(below) if term not in self._seen]
        self._seen.update(self.unfetched)
        self.levels.append(self.unfetched)


async def explode(subtrees: Sequence[Subtree], lookups: Lookups, limit: int) -> None:
    """Fetch levels of each subtree until it exceeds its share of `limit`, which therefore bounds the calls too."""
    while growing := [tree for tree in subtrees if tree.unfetched]:
        share = (limit - sum(len(tree) for tree in subtrees if not tree.unfetched)) // len(growing)
        growing = [tree for tree in growing if len(tree) <= share]
        if not growing:
            return
        terms = [term for tree in growing for term in tree.unfetched]
        found = dict(zip(terms, await lookups.entries(terms), strict=True))
        for tree in growing:
            tree.add_level([entry for term in tree.unfetched if (entry := found[term])])
