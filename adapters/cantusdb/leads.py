"""Where a query's candidates can be fetched. The servers take no query, so the gateway checks every candidate."""

import re
from enum import IntEnum

from msgspec import Struct, structs

from florilegium.model.chants import clauses as c
from florilegium.model.text import words

_TEXT_FIELDS = (None, "incipit", "full_text")
_SHORTEST_TEXT = 3


class Way(IntEnum):
    """From the cheapest to the least complete."""

    CHANT = 0
    CANTUS_ID = 1
    MANUSCRIPT = 2
    MELODY = 3
    TEXT = 4


class Lead(Struct, frozen=True):
    way: Way
    value: str
    clause: c.Clause = c.EVERYTHING  # the melody; or what a standard text must match

    def __str__(self) -> str:
        return f"{self.way.name.lower()}={self.value}"


def leads(clause: c.Clause) -> list[Lead] | None:
    """Together they reach every match, but for the limits of text search. None if there are no such leads."""
    match clause:
        case c.Linked("id" | "manuscript" as field, ids):
            return [Lead(Way.CHANT if field == "id" else Way.MANUSCRIPT, key) for key in ids]
        case c.Equals("cantus_id", value):
            return [Lead(Way.CANTUS_ID, value)] if value else []
        case c.Melody(notes):
            return [Lead(Way.MELODY, notes, clause)]
        case c.Or(children):
            each = [leads(child) for child in children]
            return None if None in each else list(dict.fromkeys(lead for found in each for lead in found or ()))
        case c.And(children):
            choices = [_text(children), *map(leads, children)]
            return min((found for found in choices if found is not None), key=_cost, default=None)
    return _text((clause,))


def _cost(found: list[Lead]) -> tuple[int, int]:
    return max((lead.way for lead in found), default=-1), len(found)


def _text(parts: tuple[c.Clause, ...]) -> list[Lead] | None:
    """The words in the order typed, which is how people quote a chant."""
    leaves = [part for part in parts if isinstance(part, c.Words | c.Pattern) and part.field in _TEXT_FIELDS]
    pieces = (
        max(re.split(r"[*?]", leaf.text), key=len) if isinstance(leaf, c.Pattern) else leaf.text for leaf in leaves
    )
    text = " ".join(words(" ".join(pieces)))
    if len(text) < _SHORTEST_TEXT:
        return None
    return [Lead(Way.TEXT, text, c.all_of(structs.replace(leaf, field="full_text") for leaf in leaves))]
