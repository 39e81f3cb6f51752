"""Facets: counts of works by source, year, type, journal and keyword.

They come from the sources' own counts where there are any, and otherwise from the works that the gateway has read.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

from florilegium.model.errors import SourceStatus
from florilegium.model.facets import MOST_NAMES, FacetValue, SourceFacets, name_key
from florilegium.model.query.patterns import pattern_of
from florilegium.model.query.tree import Phrase
from florilegium.model.records import Record, WorkType
from florilegium.search.reports import SourceReport

T = TypeVar("T")

SAMPLE = 100  # records read from each source when facets are selected


class FacetItem(NamedTuple):
    """A work to be counted, with the names of the sources that have it."""

    work: Record
    sources: Iterable[str]


@dataclass(frozen=True)
class Facets:
    """The facets of a list of works, each counted on demand."""

    sample: Sequence[FacetItem]
    sample_is_whole: bool  # the sample has every match
    reports: Sequence[SourceReport] = ()
    own: Mapping[str, SourceFacets] = field(default_factory=dict)  # by the name of the source

    @property
    def counted_over(self) -> int:
        if self._only is not None and self._only.has_every_facet:
            return self._only.total
        return max([len(self.sample), *(each.total for each in self.own.values() if each.has_every_facet)])

    @property
    def complete(self) -> bool:
        return self.sample_is_whole or (self._only is not None and self._only.has_every_facet)

    @property
    def sources(self) -> list[FacetValue[str]]:
        counts = Counter(source for item in self.sample for source in item.sources)
        values = {source: FacetValue(source, count, self._read_all) for source, count in counts.items()}
        if not self._read_all:
            totals = {each.source: each.total_count or 0 for each in self.reports if each.total_is_exact}
            totals |= {source: each.total for source, each in self.own.items()}
            values |= {source: FacetValue(source, total) for source, total in totals.items() if total}
        return sorted(values.values(), key=lambda value: -value.count)

    @property
    def years(self) -> list[FacetValue[int]]:
        values = self._count(lambda own: own.years, lambda work: [] if work.year is None else [work.year], int)
        return sorted(values, key=lambda value: -value.value)

    @property
    def types(self) -> list[FacetValue[WorkType]]:
        values = self._count(lambda own: own.types, lambda work: [work.type] if work.type else [], lambda kind: kind)
        return sorted(values, key=lambda value: (-value.count, value.value.name))

    @property
    def journals(self) -> list[FacetValue[str]]:
        values = self._count(lambda own: own.journals, lambda work: [work.journal] if work.journal else [], name_key)
        if self._only is not None and self._only.has_every_facet:
            return _commonest(values)
        # A source takes the filter for words in a row, so choosing "Cell" also gives "Cell Reports".
        names = "".join(f" {name_key(value.value)} |" for value in values)
        return [
            FacetValue(each.value, each.count, each.count_is_exact and pattern_of(Phrase(each.value)).count(names) < 2)
            for each in _commonest(values)
        ]

    @property
    def keywords(self) -> list[FacetValue[str]]:
        return _commonest(
            self._count(lambda own: own.keywords, lambda work: [each.value for each in work.keywords], name_key)
        )

    @cached_property
    def _contributors(self) -> list[str]:
        """The sources that are not known to have no match."""
        return [each.source for each in self.reports if not (each.total_is_exact and each.total_count == 0)]

    @cached_property
    def _only(self) -> SourceFacets | None:
        """The own counts of the one source that has matches, if there is such a source."""
        return self.own.get(self._contributors[0]) if len(self._contributors) == 1 else None

    @cached_property
    def _read_all(self) -> bool:
        """Whether the sample has every match of the sources that were asked, and nothing else."""
        asked = (each for each in self.reports if each.status is not SourceStatus.SKIPPED)
        return self.sample_is_whole and all(each.total_is_exact for each in asked)

    def _count(
        self,
        own_values: Callable[[SourceFacets], Sequence[FacetValue[T]] | None],
        values_of: Callable[[Record], list[T]],
        key_of: Callable[[T], Hashable],
    ) -> list[FacetValue[T]]:
        """Count one facet. Values with the same key count as their commonest spelling."""
        if self._only is not None and self._only.has_every_facet:
            return list(own_values(self._only) or ())
        spellings: dict[Hashable, Counter[T]] = {}
        for work, _ in self.sample:
            for key, value in {key_of(value): value for value in values_of(work)}.items():
                spellings.setdefault(key, Counter())[value] += 1
        spellings.pop("", None)
        exact = self._read_all and len(self._contributors) < 2
        found = {key: FacetValue(each.most_common(1)[0][0], each.total(), exact) for key, each in spellings.items()}
        # A sum would count a work once for each source that has it, so the highest count stands as a lower bound.
        for own in () if self.sample_is_whole else self.own.values():
            for each in own_values(own) or ():
                key = key_of(each.value)
                if key not in found or found[key].count <= each.count:
                    found[key] = FacetValue(each.value, each.count, each.count_is_exact and own is self._only)
        return list(found.values())


def _commonest(values: Iterable[FacetValue[str]]) -> list[FacetValue[str]]:
    return sorted(values, key=lambda value: (-value.count, value.value))[:MOST_NAMES]
