"""Sixteen bytes by which a later page knows a work again, when the record that showed it is out of sight."""

import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

from florilegium.model.records import Record
from florilegium.model.text import fold, words

REMEMBERED = 2000
_LAYOUT = struct.Struct("<IIIBBBB")
MAX_BYTES = REMEMBERED * _LAYOUT.size
_PUNCTUATION = bytes(byte for byte in range(128) if not chr(byte).isalnum())
_TELLING_LENGTH = 20  # letters; shorter titles, such as "Editorial", are shared by many works
_END_LENGTH = 10


class _Parts(NamedTuple):
    """Hashes, each 0 where the record does not say."""

    doi: int
    pmid: int
    title: int
    title_start: int
    title_end: int
    year: int
    author: int  # a bit for each word of the first author's name


def title_key(title: str | None) -> bytes:
    if not title:
        return b""
    if title.isascii():
        return title.lower().encode().translate(None, _PUNCTUATION)
    return "".join(filter(str.isalnum, fold(title))).encode()


def fingerprints_of(records: Sequence[Record]) -> list[bytes]:
    """One for each spelling of the title among the records of a work."""
    doi = pmid = 0
    by_title: dict[bytes, Record] = {}
    for record in records:
        doi = doi or (crc32(record.doi.encode()) if record.doi else 0)
        pmid = pmid or (crc32(record.pmid.encode()) if record.pmid else 0)
        by_title.setdefault(title_key(record.title), record)
    return [
        _LAYOUT.pack(
            doi,
            pmid,
            crc32(title) if len(title) >= _TELLING_LENGTH else 0,
            crc32(title[:_END_LENGTH]) % 255 + 1 if title else 0,
            crc32(title[-_END_LENGTH:]) % 255 + 1 if title else 0,
            record.year % 255 + 1 if record.year else 0,
            _author_bits(record.authors[0].name) if record.authors else 0,
        )
        for title, record in by_title.items()
    ]


def remembered(known: bytes, records: Sequence[Record]) -> Iterator[bytes]:
    """The fingerprints in `known` that belong to the work of these records."""
    for own in fingerprints_of(records):
        parts = _Parts(*_LAYOUT.unpack(own))
        for start in (0, 4, 8):
            key = own[start : start + 4]
            at = known.find(key, start) if any(key) else -1
            while at >= 0:
                other = known[at - start : at - start + _LAYOUT.size]
                aligned = at % _LAYOUT.size == start and len(other) == _LAYOUT.size
                if aligned and _same(parts, _Parts(*_LAYOUT.unpack(other))):
                    yield other
                at = known.find(key, at + 1)


def _same(a: _Parts, b: _Parts) -> bool:
    """In doubt they differ: showing a work twice is better than never."""
    if a.doi and b.doi and a.doi != b.doi:
        return False
    if (a.doi and a.doi == b.doi) or (a.pmid and a.pmid == b.pmid):
        untitled = not (a.title_start and b.title_start)
        return untitled or a.title_start == b.title_start or a.title_end == b.title_end
    if (a.pmid and b.pmid) or not a.title or a.title != b.title:
        return False
    if a.year and b.year and a.year != b.year:
        return False
    return bool(a.author & b.author) if a.author and b.author else bool(a.year and b.year)


def _author_bits(name: str) -> int:
    bits = 0
    for word in words(name):
        if len(word) > 1:
            bits |= 1 << crc32(word.encode()) % 8
    return bits
