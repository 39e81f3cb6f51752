"""A page of records from an open index, and what searches and imports make of it."""

from collections.abc import Awaitable, Callable, Mapping, Sequence

from msgspec import Struct

from florilegium.model.imports import ImportPage, ImportRequest, Reject
from florilegium.model.pages import counted_position
from florilegium.model.records import Record

IMPORT_TIMEOUT = 60.0  # seconds for one page of an import, which nobody is waiting for
_IMPORT_PAGE = 200
_IDS_AT_ONCE = 10


class Listing(Struct, frozen=True):
    items: tuple[Record | Reject, ...]
    total: int
    cursor: str | None = None

    @property
    def records(self) -> list[Record]:
        return [item for item in self.items if isinstance(item, Record)]

    @property
    def warnings(self) -> tuple[str, ...]:
        lost = sum(isinstance(item, Reject) for item in self.items)
        return (f"{lost} of its records could not be read, and were left out.",) if lost else ()


def counted(position: str | None) -> tuple[int, str]:
    """How many records came before a position, and the server's cursor there. The count keeps positions apart."""
    return (0, "*") if position is None else counted_position(position)


def import_page_size(request: ImportRequest, cap: int) -> int:
    return min(_IMPORT_PAGE, cap, request.limit or cap)


async def import_by_ids(
    ids: Sequence[str], cursor: str | None, look_up: Callable[[Sequence[str]], Awaitable[Mapping[str, Record]]]
) -> ImportPage:
    """An item for each id in turn, so that one which is not found is reported in its place."""
    start = int(cursor or 0)
    end = start + _IDS_AT_ONCE
    found = await look_up(ids[start:end])
    items = [found.get(each) or Reject(f"The source has no record {each!r}.") for each in ids[start:end]]
    return ImportPage(items, str(end) if end < len(ids) else None, len(ids))
