"""What a reader makes of one record, before its values are understood."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from florilegium.model.records import Keyword, Person

CUT_SHORT = "The file is cut short inside this record. Export or download it again."

# Where a field belongs in a record, and its rank among the fields that may go there: the lowest wins.
Slot: TypeAlias = tuple[str, int]


class Vocabulary(NamedTuple):
    prefix: str  # of the names of its extras
    slot: Callable[[str], Slot | None]


def slots(**names: str) -> dict[str, Slot]:
    """Index field names, given for each slot with the best first."""
    return {name: (slot, rank) for slot, listed in names.items() for rank, name in enumerate(listed.split())}


@dataclass(slots=True)
class Entry:
    line: int | None
    vocabulary: Vocabulary
    fields: list[tuple[str, str]] = field(default_factory=list)
    # Formats that give persons and keywords one by one put them here, and not among the fields.
    authors: list[Person] = field(default_factory=list)
    editors: list[Person] = field(default_factory=list)
    headings: list[Keyword] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)
    # Values read out of other fields, by slot. They count only where no field fills the slot.
    hints: dict[str, str] = field(default_factory=dict)


class Fault(NamedTuple):
    """A record that could not be read."""

    line: int | None
    cause: str
