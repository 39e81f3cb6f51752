"""The headings beneath a subject, found a level at a time."""

from collections.abc import Sequence

from florilegium.model.thesaurus import Entry
from florilegium.search.expansion.lookups import Lookups


class Subtree:
    """Only links under the subject's own tree numbers count.

    Eye stands under both Sense Organs and Face, and Eyebrows under the second Eye alone.
    """

    def __init__(self, headings: Sequence[Entry]) -> None:
        self._prefixes = tuple(f"{number}." for heading in headings for number in heading.tree_numbers)
        self._seen = {heading.term for heading in headings}
        self.levels: list[list[str]] = []
        self.entries: dict[str, Entry] = {}  # of the terms whose own entry was fetched
        self.unopened: list[str] = []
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
        self.unopened = [term for term in dict.fromkeys(below) if term not in self._seen]
        self._seen.update(self.unopened)
        self.levels.append(self.unopened)


async def explode(subtrees: Sequence[Subtree], lookups: Lookups, limit: int) -> None:
    """Open each subtree until it holds more headings than its share of `limit`, which so bounds the calls too."""
    while growing := [tree for tree in subtrees if tree.unopened]:
        share = (limit - sum(len(tree) for tree in subtrees if not tree.unopened)) // len(growing)
        growing = [tree for tree in growing if len(tree) <= share]
        if not growing:
            return
        terms = [term for tree in growing for term in tree.unopened]
        found = dict(zip(terms, await lookups.entries(terms), strict=True))
        for tree in growing:
            tree.add_level([entry for term in tree.unopened if (entry := found[term])])
