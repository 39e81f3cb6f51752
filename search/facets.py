"""Facets: counts of works by source, year, type, journal and keyword."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from florilegium.model.records import Record, WorkType
from florilegium.model.text import spaced

T = TypeVar("T")

SAMPLE = 100  # records read from each source when facets are selected
_MOST_VALUES = 25


@dataclass(frozen=True, slots=True)
class FacetValue(Generic[T]):
    """One value of a facet, and the number of works that have it."""

    value: T
    count: int


class FacetItem(NamedTuple):
    """A work to be counted, with the names of the sources that have it."""

    work: Record
    sources: Iterable[str]


@dataclass(frozen=True, slots=True)
class Facets:
    """The facets of a list of works, each counted on demand. `complete` says whether the list has every match."""

    items: Sequence[FacetItem]
    complete: bool

    @property
    def counted_over(self) -> int:
        return len(self.items)

    @property
    def sources(self) -> list[FacetValue[str]]:
        return _commonest(source for item in self.items for source in item.sources)

    @property
    def years(self) -> list[FacetValue[int]]:
        counts = Counter(work.year for work, _ in self.items if work.year is not None)
        return [FacetValue(year, count) for year, count in sorted(counts.items(), reverse=True)]

    @property
    def types(self) -> list[FacetValue[WorkType]]:
        return _commonest(work.type for work, _ in self.items if work.type)

    @property
    def journals(self) -> list[FacetValue[str]]:
        return self._names(lambda work: [work.journal] if work.journal else [])

    @property
    def keywords(self) -> list[FacetValue[str]]:
        return self._names(lambda work: [keyword.value for keyword in work.keywords])

    def _names(self, names_of: Callable[[Record], list[str]]) -> list[FacetValue[str]]:
        """Count names. Those that differ only in case, accents or punctuation count as their commonest spelling."""
        spellings: dict[str, Counter[str]] = {}
        for work, _ in self.items:
            for key, name in {spaced(name): name for name in names_of(work)}.items():
                if not key.isspace():
                    spellings.setdefault(key, Counter())[name] += 1
        values = [FacetValue(counts.most_common(1)[0][0], counts.total()) for counts in spellings.values()]
        return sorted(values, key=lambda value: (-value.count, value.value))[:_MOST_VALUES]


def _commonest(values: Iterable[T]) -> list[FacetValue[T]]:
    return [FacetValue(value, count) for value, count in Counter(values).most_common()]
