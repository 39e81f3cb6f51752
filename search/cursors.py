"""Where a walk through merged results stands. A cursor holds all of it, so any worker can go on."""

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


class Place(Struct, frozen=True, array_like=True, omit_defaults=True):
    """One source's part. `taken` and `depth` count from `position`, over the records that pass the filters."""

    more: bool | None = None  # whether it has records left; None until it has answered
    position: Annotated[str, Meta(max_length=8192)] | None = None
    rank: Offset = 0  # of the record at `position`
    taken: Annotated[bytes, Meta(max_length=_WINDOW // 8)] = b""  # a bit for each record whose work was shown
    depth: Annotated[int, Meta(ge=0, le=_WINDOW)] = 0  # records that have entered the ranking
    batch: Annotated[int, Meta(ge=0, le=_WINDOW)] = 0  # records read together, where the gateway sorts them


class Progress(Struct, frozen=True, array_like=True):
    places: tuple[Place, ...]
    shown: Offset = 0
    fingerprints: Annotated[bytes, Meta(max_length=MAX_BYTES)] = b""
    statistics: bytes = b""  # the scorer's, fixed on the first page
    score: Annotated[float, Meta(ge=0, le=1e300)] | None = None  # of the last work shown
    stalls: Annotated[int, Meta(ge=0, le=100)] = 0  # pages in a row that a failure left empty


def list_name(*arguments: object) -> str:
    """The name that binds a cursor to the arguments which decide its list."""
    return "search:" + blake2s(msgspec.msgpack.encode(arguments), digest_size=6).hexdigest()


def write_cursor(name: str, progress: Progress) -> str:
    state = msgspec.msgpack.encode(progress)
    return encode_cursor(name, _checksum(state) + state)


def read_cursor(cursor: str, name: str, sources: int) -> Progress:
    """The checksum catches damage. It is no secret, so the bounds above are what holds a forged cursor in."""
    if len(cursor) > _MAX_LENGTH:
        raise bad_cursor()
    signed = decode_cursor(cursor, name, bytes)
    try:
        progress = msgspec.msgpack.decode(signed[4:], type=Progress)
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise bad_cursor() from None
    if signed[:4] != _checksum(signed[4:]) or len(progress.places) != sources:
        raise bad_cursor()
    return progress


def offset_of(position: str | None) -> int:
    """The number in a position of a source that pages by offset."""
    if position is None:
        return 0
    if not (position.isascii() and position.isdigit() and len(position) < 10):
        raise bad_cursor()
    return int(position)


def _checksum(state: bytes) -> bytes:
    return blake2s(state, digest_size=4).digest()
