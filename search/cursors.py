"""Search cursors. A cursor says which records of each source were shown, so a walk can always be rebuilt from it."""

import zlib
from collections.abc import Iterable
from hashlib import blake2s
from typing import Annotated, TypeAlias

import msgspec
from msgspec import Meta, Struct

from florilegium.model.errors import BadInput, bad_cursor
from florilegium.model.ids import decode_cursor, encode_cursor
from florilegium.model.pages import Offset
from florilegium.model.records import Record

MAX_LENGTH = 300
_EARLIER_CURSORS = "krNzZWFyY2g6"  # the start of those that held a fingerprint of every work shown
MAX_SPAN = 65_536  # records past `start`: a source with fixed pages may send thousands at once
_MAX_UNPACKED = 1_000_000

_Span: TypeAlias = Annotated[int, Meta(ge=0, le=MAX_SPAN)]
_Key: TypeAlias = Annotated[bytes, Meta(max_length=16)]


class Anchor(Struct, frozen=True, array_like=True):
    """A place from which a source can be read: its own position, and the rank of the record there."""

    position: str | None = None
    rank: Offset = 0
    rejected: Offset = 0  # the records before it that the gateway's filters left out


class SourceProgress(Struct, frozen=True, array_like=True, omit_defaults=True):
    """Which of one source's records were shown. Ranks count from 0, over the records that pass the filters."""

    more: bool | None = None  # whether it has records left; None until it has answered
    start: Offset = 0  # every record before this rank was shown
    taken: Annotated[bytes, Meta(max_length=MAX_SPAN // 8)] = b""  # from `start`, a bit for each that was shown
    depth: _Span = 0  # from `start`, the records that have entered the ranking
    digest: Offset = 0  # of the ids of the records shown, to tell whether the source has changed
    run: _Span = 0  # from `start`, the records that the gateway sorts together, if the source cannot
    anchor: Anchor | None = None  # where the walk has no history to hold it

    @property
    def bits(self) -> int:
        return int.from_bytes(self.taken, "little")

    @property
    def used(self) -> bool:
        return bool(self.start or self.taken)


class Progress(Struct, frozen=True, array_like=True, omit_defaults=True):
    """The part of a cursor that grows with the sources and the query."""

    sources: tuple[SourceProgress, ...]
    statistics: bytes = b""  # the scorer's, fixed on the first page


class Cursor(Struct, frozen=True, array_like=True):
    """A place in a walk."""

    marks: bytes = b""  # packed `Progress`, or empty if they are too long
    marks_key: _Key = b""  # where they are stored instead
    history_key: _Key = b""  # of the page that gave this cursor
    count: Offset = 0  # the works of that page that come before the cursor
    first: Offset = 0  # the size of that page
    shown: Offset = 0
    digest: Offset = 0  # of the works shown
    score: Annotated[float, Meta(ge=0, le=1e300)] | None = None  # of the last work shown
    estimate: Offset | None = None  # the last estimate of the total
    stalls: Annotated[int, Meta(ge=0, le=100)] = 0  # pages in a row that a failure left empty


def list_name(*arguments: object) -> str:
    """Hash the arguments that define a list of results, so that a cursor is valid for that list only."""
    return blake2s(msgspec.msgpack.encode(arguments), digest_size=5).hexdigest()


def with_records(digest: int, records: Iterable[Record]) -> int:
    """Add records to a digest. Their order does not matter."""
    return (digest + sum([zlib.crc32(record.source_id.encode("utf-8", "replace")) for record in records])) % 65_536


def write_cursor(name: str, cursor: Cursor) -> str:
    packed = msgspec.msgpack.encode(cursor)
    return encode_cursor(name, _checksum(packed) + packed)


def read_cursor(text: str, name: str) -> Cursor:
    """Decode a cursor. The checksum only detects damage; the bounds on the fields limit what a forged one can do."""
    if text.startswith(_EARLIER_CURSORS):
        raise BadInput("This cursor comes from an earlier release of the gateway. Start again without `after`.")
    if len(text) > MAX_LENGTH:
        raise bad_cursor()
    signed = decode_cursor(text, name, bytes)
    if signed[:4] != _checksum(signed[4:]):
        raise bad_cursor()
    try:
        return msgspec.msgpack.decode(signed[4:], type=Cursor)
    except (msgspec.DecodeError, ValueError):
        raise bad_cursor() from None


def pack_marks(marks: Progress) -> bytes:
    """Short marks stay as they are, since compressing them takes longer than all the rest of a cursor."""
    packed = msgspec.msgpack.encode(marks)
    return packed if len(packed) <= 128 else zlib.compress(packed)


def unpack_marks(packed: bytes, sources: int) -> Progress:
    try:
        if packed.startswith(b"x"):  # zlib's header, with which no array starts
            packed = zlib.decompressobj().decompress(packed, _MAX_UNPACKED)
        marks = msgspec.msgpack.decode(packed, type=Progress)
    except (msgspec.DecodeError, ValueError, zlib.error):
        raise bad_cursor() from None
    if len(marks.sources) != sources:
        raise bad_cursor()
    return marks


def _checksum(packed: bytes) -> bytes:
    return blake2s(packed, digest_size=4).digest()
