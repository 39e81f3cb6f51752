"""The parsed rows of a chant file, before they are stored."""

from typing import Any, NamedTuple

from florilegium.model.chants.records import Kind


class Reference(NamedTuple):
    """A row's reference to another resource. Its `values` fill gaps in the target, and replace nothing."""

    kind: Kind
    key: str
    aliases: tuple[str, ...] = ()
    values: tuple[tuple[str, str], ...] = ()


class Entry(NamedTuple):
    """One parsed row. `values` has its non-empty attributes, where a link is a `Reference` or a list of them."""

    kind: Kind
    key: str
    values: dict[str, Any]
    aliases: tuple[str, ...] = ()
