"""Positions in sources that page by offset."""

from florilegium.model.errors import bad_cursor
from florilegium.model.pages import LAST_OFFSET, offset_of


def offset_and_count(position: str | None, limit: int, max_page: int) -> tuple[int, int]:
    """The offset and the count to ask for. A position comes from a client's cursor, so it is checked."""
    offset, count = offset_of(position), min(max(limit, 1), max_page)
    if offset + count > LAST_OFFSET:
        raise bad_cursor()
    return offset, count


stretch = offset_and_count  # its earlier name, which other people's adapters use
