"""Opaque ids and cursors. They hold all that is needed to use them, so any worker can read another's."""

import base64
import binascii
from typing import TypeVar

import msgspec

from florilegium.model.errors import BadInput, bad_cursor

T = TypeVar("T")

_URL_SAFE = bytes.maketrans(b"+/", b"-_")


def _pack(data: bytes) -> str:
    return binascii.b2a_base64(data, newline=False).translate(_URL_SAFE, b"=").decode()


def _unpack(text: str) -> bytes:
    return base64.b64decode(text + "=" * (-len(text) % 4), altchars=b"-_", validate=True)


def encode_id(type_name: str, source: str, key: str) -> str:
    """The id of the node that `source` knows as `key`. Type and source names hold no colon."""
    return _pack(f"{type_name}:{source}:{key}".encode())


def decode_id(node_id: str, expected: str | None = None) -> tuple[str, str, str]:
    """The type name, source and key inside an id."""
    try:
        type_name, source, key = _unpack(node_id).decode().split(":", 2)
    except ValueError:
        raise BadInput(f"{node_id[:60]!r} is not an id of this gateway. Use the `id` field of a result.") from None
    if expected is not None and type_name != expected:
        raise BadInput(f"This id names a {type_name[:40]}, where a {expected} is needed.")
    return type_name, source, key


def encode_cursor(kind: str, state: object) -> str:
    """`kind` names the list that is paged, so that a cursor of one list is refused by another."""
    return _pack(msgspec.msgpack.encode((kind, state)))


def decode_cursor(cursor: str, kind: str, shape: type[T]) -> T:
    """The state inside a cursor, checked against `shape` and its msgspec constraints."""
    try:
        found, state = msgspec.msgpack.decode(_unpack(cursor), type=tuple[str, msgspec.Raw])
        if found != kind:
            raise BadInput("This cursor belongs to another list or other arguments. Start again without `after`.")
        return msgspec.msgpack.decode(state, type=shape)
    except (ValueError, RecursionError, msgspec.DecodeError):
        raise bad_cursor() from None
