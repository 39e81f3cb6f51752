"""The query tree. It is parsed once, and each source writes it in its own language."""

from enum import Enum
from typing import Literal, TypeAlias

from msgspec import Struct

Field: TypeAlias = Literal["title", "author", "journal"]


class Operator(Enum):
    """The operator that joins words which are written side by side."""

    AND = "AND"
    OR = "OR"


class Everything(Struct, frozen=True, tag=True):
    """The query `*`."""


class Term(Struct, frozen=True, tag=True):
    """One word as typed. It may hold punctuation and any script (`DYN-1`, `β-catenin`), but no space.

    A source that splits it matches the parts as a phrase. With no field it matches any text.
    """

    text: str
    field: Field | None = None
    prefix: bool = False


class Phrase(Struct, frozen=True, tag=True):
    """Words side by side, in order. In `author` they name one person, in any order."""

    text: str
    field: Field | None = None


class Letter(Phrase, frozen=True, tag=True):
    """A lone letter or digit with the word that it belongs to, where `operator: OR` would have let it match alone."""

    letter: str = ""


class Years(Struct, frozen=True, tag=True):
    """A range of years. Both ends count, and None leaves an end open. A record with no year does not match."""

    first: int | None
    last: int | None


class Identifier(Struct, frozen=True, tag=True):
    """A normalised DOI or PMID."""

    scheme: Literal["doi", "pmid"]
    value: str


class And(Struct, frozen=True, tag=True):
    """Whatever matches all of `children`."""

    children: "tuple[Node, ...]"


class Or(Struct, frozen=True, tag=True):
    """Whatever matches any of `children`."""

    children: "tuple[Node, ...]"


class Not(Struct, frozen=True, tag=True):
    """Whatever does not match `child`."""

    child: "Node"


class Concept(Struct, frozen=True, tag=True):
    """The user's own words, or any of the thesaurus's alternatives, which come most useful first.

    It matches like `Or`. It ranks as one term however many alternatives it has, with `original` highest.
    """

    original: "Node"
    alternatives: tuple[Phrase, ...]


Node: TypeAlias = Everything | Term | Phrase | Years | Identifier | And | Or | Not | Concept
