"""The `filter` argument of a search."""

from msgspec import Struct

from florilegium.model.documents import Capabilities
from florilegium.model.errors import BadInput
from florilegium.model.facets import LONGEST_NAME, FacetFilter
from florilegium.model.query.algebra import all_of
from florilegium.model.query.tree import Field, Node, Phrase, Years
from florilegium.model.records import Record, WorkType
from florilegium.model.text import spaced, words

_LAST_YEAR = 9999


class DocumentFilter(Struct, frozen=True):
    """Restrictions on a search's results. Empty text and lists, which forms send for unused fields, are ignored."""

    year_from: int | None = None
    year_to: int | None = None
    author: str | None = None
    journal: str | None = None
    keyword: str | None = None
    types: tuple[WorkType, ...] = ()

    def added_to(self, tree: Node) -> Node:
        parts = [tree]
        if self.year_from is not None or self.year_to is not None:
            parts.append(self._years())
        texts: tuple[tuple[Field | None, str | None], ...] = (
            ("author", self.author),
            ("journal", self.journal),
            (None, self.keyword),  # narrows what is sent; `accepts` does the rest
        )
        for field, text in texts:
            if text and text.strip():
                parts.append(Phrase(_checked(field or "keyword", text), field))
        return all_of(parts) if len(parts) > 1 else tree

    @property
    def facet_values(self) -> FacetFilter:
        journal, keyword = (text if text and text.strip() else None for text in (self.journal, self.keyword))
        return FacetFilter(self.types, journal, keyword)

    def checks_records_of(self, source: Capabilities) -> bool:
        """Whether the gateway must check the source's records, for what a query tree cannot express."""
        return not source.applies_filter and bool(self.types or (self.keyword and self.keyword.strip()))

    def accepts(self, record: Record) -> bool:
        if self.types and record.type not in self.types:
            return False
        wanted = spaced(self.keyword or "")
        return wanted.isspace() or any(spaced(keyword.value) == wanted for keyword in record.keywords)

    def _years(self) -> Years:
        for name, year in (("yearFrom", self.year_from), ("yearTo", self.year_to)):
            if year is not None and not 0 <= year <= _LAST_YEAR:
                raise BadInput(f"`filter.{name}` is {year}. Give a year from 0 to {_LAST_YEAR}.")
        if self.year_from is not None and self.year_to is not None and self.year_from > self.year_to:
            raise BadInput(f"`filter.yearFrom` ({self.year_from}) is after `yearTo` ({self.year_to}). Swap them.")
        return Years(self.year_from, self.year_to)


def _checked(name: str, text: str) -> str:
    if len(text) > LONGEST_NAME:
        raise BadInput(f"`filter.{name}` has {len(text)} characters. Give at most {LONGEST_NAME}.")
    if not words(text):
        raise BadInput(f"`filter.{name}` has no letter or digit. Give a name, or leave it out.")
    unbroken = text.replace("\N{SOFT HYPHEN}", "")
    return " ".join("".join(c if c.isprintable() and c != '"' else " " for c in unbroken).split())
