"""One page of a list, and the offsets by which lists are paged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Generic, Self, TypeVar

import msgspec

from florilegium.model.errors import bad_cursor
from florilegium.model.ids import decode_cursor, encode_cursor

T = TypeVar("T")
LAST_OFFSET = 2**31 - 1  # the servers count in signed 32-bit integers
Offset = Annotated[int, msgspec.Meta(ge=0, le=LAST_OFFSET)]


@dataclass
class Page(Generic[T]):
    """A page as a GraphQL connection serves it. `cursor_after(n)` gives the cursor that follows its first n nodes."""

    nodes: Sequence[T]
    cursor_after: Callable[[int], str]
    has_next_page: bool
    has_previous_page: bool = False
    total_count: int | None = None
    resumable: bool = False  # it has an `end_cursor` even when it is empty

    @property
    def page_info(self) -> Self:
        return self

    @property
    def start_cursor(self) -> str | None:
        return self.cursor_after(1) if self.nodes else None

    @cached_property
    def end_cursor(self) -> str | None:
        return self.cursor_after(len(self.nodes)) if self.nodes or self.resumable else None

    @property
    def edges(self) -> "Sequence[Edge[T]]":
        return [Edge(node, self, at) for at, node in enumerate(self.nodes)]


@dataclass(slots=True)
class Edge(Generic[T]):
    """One node of a page. Its cursor is made only if it is selected."""

    node: T
    page: Page[T]
    at: int

    @property
    def cursor(self) -> str:
        return self.page.cursor_after(self.at + 1)


def offset_cursors(kind: str, offset: int, count: int, *, left_out: int = 0) -> Callable[[int], str]:
    """`cursor_after` for `count` nodes from `offset` on. `kind` binds the cursors to their list.

    Unreadable records that were `left_out` still take up places in the source's list, so the last cursor passes them.
    """
    return lambda n: encode_cursor(kind, offset + n + (left_out if n == count else 0))


def key_cursors(kind: str, keys: Sequence[int]) -> Callable[[int], str]:
    """`cursor_after` for nodes with these keys, for a list that grows while it is paged."""
    return lambda n: encode_cursor(kind, keys[n - 1])


def offset_after(cursor: str | None, kind: str) -> int:
    """Where the page after one of `offset_cursors` starts."""
    return 0 if cursor is None else decode_cursor(cursor, kind, Offset)


def offset_of(position: str | None) -> int:
    """A source's position as an offset. It passes through clients' cursors, so it is checked."""
    if position is None:
        return 0
    if not (position.isascii() and position.isdigit() and len(position) <= 10 and int(position) <= LAST_OFFSET):
        raise bad_cursor()
    return int(position)


def counted_position(position: str) -> tuple[int, str]:
    """A position of the form "COUNT:CURSOR": how many records came before it, and the server's own cursor there."""
    count, _, cursor = position.partition(":")
    if not cursor or not cursor.isprintable():
        raise bad_cursor()
    return offset_of(count), cursor
