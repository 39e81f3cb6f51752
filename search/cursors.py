"""Search cursors. A cursor holds all the state of the paging, so any worker can serve the next page."""

from hashlib import blake2s
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from florilegium.model.errors import bad_cursor
from florilegium.model.ids import decode_cursor, encode_cursor
from florilegium.model.pages import Offset
from florilegium.search.fingerprints import MAX_BYTES

_WINDOW = 65_536  # records past a position: a source with fixed pages may send thousands at once
_MAX_LENGTH = 100_000


class SourceCursor(Struct, frozen=True, array_like=True, omit_defaults=True):
    """One source's part of a cursor.

    `taken` and `depth` count from `position`, over the records that pass the filters.
    """

    more: bool | None = None  # whether it has records left; None until it has answered
    position: Annotated[str, Meta(max_length=8192)] | None = None
    rank: Offset = 0  # of the record at `position`
    taken: Annotated[bytes, Meta(max_length=_WINDOW // 8)] = b""  # a bit for each record whose work was shown
    depth: Annotated[int, Meta(ge=0, le=_WINDOW)] = 0  # records that have entered the ranking
    batch: Annotated[int, Meta(ge=0, le=_WINDOW)] = 0  # records read together, where the gateway sorts them


class CursorState(Struct, frozen=True, array_like=True):
    """Everything that a cursor holds: each source's position, and what the earlier pages showed."""

    source_cursors: tuple[SourceCursor, ...]
    shown: Offset = 0
    fingerprints: Annotated[bytes, Meta(max_length=MAX_BYTES)] = b""
    statistics: bytes = b""  # the scorer's, fixed on the first page
    score: Annotated[float, Meta(ge=0, le=1e300)] | None = None  # of the last work shown
    stalls: Annotated[int, Meta(ge=0, le=100)] = 0  # pages in a row that a failure left empty


def list_name(*arguments: object) -> str:
    """Hash the arguments that define a list of results, so that a cursor is valid for that list only."""
    return "search:" + blake2s(msgspec.msgpack.encode(arguments), digest_size=6).hexdigest()


def write_cursor(name: str, state: CursorState) -> str:
    packed = msgspec.msgpack.encode(state)
    return encode_cursor(name, _checksum(packed) + packed)


def read_cursor(cursor: str, name: str, sources: int) -> CursorState:
    """Decode a cursor. The checksum only detects damage; the bounds on the fields limit what a forged one can do."""
    if len(cursor) > _MAX_LENGTH:
        raise bad_cursor()
    signed = decode_cursor(cursor, name, bytes)
    try:
        state = msgspec.msgpack.decode(signed[4:], type=CursorState)
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise bad_cursor() from None
    if signed[:4] != _checksum(signed[4:]) or len(state.source_cursors) != sources:
        raise bad_cursor()
    return state


def _checksum(packed: bytes) -> bytes:
    return blake2s(packed, digest_size=4).digest()
