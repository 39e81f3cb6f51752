"""What a row of a file says, on its way into the library."""

from typing import Any, NamedTuple

from florilegium.model.chants.records import Kind


class Mention(NamedTuple):
    """A reference in a row. What it tells of its target fills gaps there, and replaces nothing."""

    kind: Kind
    key: str
    aliases: tuple[str, ...] = ()
    values: tuple[tuple[str, str], ...] = ()


class Entry(NamedTuple):
    """`values` are attributes of the record, without the empty ones. A reference is a Mention or a list of them."""

    kind: Kind
    key: str
    values: dict[str, Any]
    aliases: tuple[str, ...] = ()
