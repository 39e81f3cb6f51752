"""Facets: how the matches of a search divide by year, type, journal and keyword."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from msgspec import Struct

from florilegium.model.records import WorkType
from florilegium.model.text import words

T = TypeVar("T")

MOST_NAMES = 25  # journals or keywords in one facet
LONGEST_NAME = 500  # characters that a filter takes, and so that a facet's value may have


def name_key(name: str) -> str:
    """What names share if they differ only in case, accents or punctuation. It is empty if no filter takes the name."""
    return " ".join(words(name)) if len(name) <= LONGEST_NAME else ""


@dataclass(frozen=True, slots=True)
class FacetValue(Generic[T]):
    """One value of a facet, and the number of works that have it. An exact count is what choosing the value gives."""

    value: T
    count: int
    count_is_exact: bool = True


class SourceFacets(Struct, frozen=True):
    """A source's own counts over all the matches of a plan. A facet that it cannot count is None.

    A source that lacks some facet may list only the commonest values of the others. A sample supplies the rest.
    """

    total: int
    years: Sequence[FacetValue[int]] | None = None
    types: Sequence[FacetValue[WorkType]] | None = None
    journals: Sequence[FacetValue[str]] | None = None
    keywords: Sequence[FacetValue[str]] | None = None

    @property
    def has_every_facet(self) -> bool:
        return None not in (self.years, self.types, self.journals, self.keywords)


class FacetFilter(Struct, frozen=True):
    """The chosen facet values that a query tree cannot express in full."""

    types: tuple[WorkType, ...] = ()
    journal: str | None = None
    keyword: str | None = None
