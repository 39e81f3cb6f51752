"""Positions in sources that page by offset."""

from florilegium.model.errors import bad_cursor

LAST_OFFSET = 2**31 - 1  # the servers count in signed 32-bit integers


def stretch(position: str | None, limit: int, max_page: int) -> tuple[int, int]:
    """The offset and the count to ask for. A position comes from a client's cursor, so it is checked."""
    count = min(max(limit, 1), max_page)
    if position is None:
        return 0, count
    if not (position.isascii() and position.isdigit() and len(position) <= 10) or int(position) + count > LAST_OFFSET:
        raise bad_cursor()
    return int(position), count
