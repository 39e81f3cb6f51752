"""One page of a list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

import msgspec

from florilegium.model.ids import decode_cursor, encode_cursor

T = TypeVar("T")

Offset = Annotated[int, msgspec.Meta(ge=0, lt=2**31)]


@dataclass(slots=True)
class PageInfo:
    has_next_page: bool
    has_previous_page: bool
    start_cursor: str | None = None
    end_cursor: str | None = None


@dataclass(slots=True)
class Edge(Generic[T]):
    cursor: str
    node: T


@dataclass(slots=True)
class OffsetPage(Generic[T]):
    """A connection over a list that is paged by offset. `kind` binds its cursors to that list."""

    kind: str
    offset: int
    nodes: Sequence[T]
    more: bool
    total_count: int | None = None

    @property
    def edges(self) -> list[Edge[T]]:
        return [Edge(encode_cursor(self.kind, at), node) for at, node in enumerate(self.nodes, self.offset + 1)]

    @property
    def page_info(self) -> PageInfo:
        if not self.nodes:
            return PageInfo(self.more, self.offset > 0)
        start, end = (encode_cursor(self.kind, self.offset + n) for n in (1, len(self.nodes)))
        return PageInfo(self.more, self.offset > 0, start, end)


def offset_after(cursor: str | None, kind: str) -> int:
    """Where the page after an `OffsetPage` cursor starts."""
    return 0 if cursor is None else decode_cursor(cursor, kind, Offset)
