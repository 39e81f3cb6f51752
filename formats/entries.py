"""A record as a reader finds it in a file, before its values are parsed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from florilegium.model.records import Keyword, Person

CUT_SHORT = "The file is cut short inside this record. Export or download it again."

# Where a field belongs in a record, and its rank among the fields that may go there: the lowest wins.
Target: TypeAlias = tuple[str, int]


class FieldMap(NamedTuple):
    """The map from one format's field names to the fields of a record."""

    prefix: str  # of the names of its extras
    target: Callable[[str], Target | None]
    # Fields known to hold no title, author, year, journal, abstract or DOI. Nobody is warned that they go unused.
    minor: frozenset[str] = frozenset()


def targets(**names: str) -> dict[str, Target]:
    """Index field names, given for each target with the best first."""
    return {name: (target, rank) for target, listed in names.items() for rank, name in enumerate(listed.split())}


@dataclass(slots=True)
class Entry:
    """One record of a file, as raw values under the format's own field names."""

    line: int | None
    field_map: FieldMap
    fields: list[tuple[str, str]] = field(default_factory=list)
    # Formats that give persons and keywords one by one put them here, and not among the fields.
    authors: list[Person] = field(default_factory=list)
    editors: list[Person] = field(default_factory=list)
    headings: list[Keyword] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)
    # Values read out of other fields, by target. They count only where no field fills the target.
    fallbacks: dict[str, str] = field(default_factory=dict)
    is_registration: bool = False  # of a trial, which has no authors or journal, and need have no abstract


class BadEntry(NamedTuple):
    """A record that could not be read."""

    line: int | None
    cause: str
