"""Fingerprints: a few bytes in the cursor, by which a later page recognises a work that was already shown."""

import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

from florilegium.model.matching.journals import initials
from florilegium.model.matching.places import Pages, number, parse_pages
from florilegium.model.matching.titles import is_generic, without_notes
from florilegium.model.records import Record
from florilegium.model.text import fold, words

MAX_FINGERPRINTS = 2000
_LAYOUT = struct.Struct("<IIIBBBBBHHB")
# The bytes that are looked up: DOI, PMID, title, volume with page, and span.
_KEYS = ((0, 4), (4, 8), (8, 12), (15, 17), (19, 21))
MAX_BYTES = MAX_FINGERPRINTS * _LAYOUT.size
_PUNCTUATION = bytes(byte for byte in range(128) if not chr(byte).isalnum())
_DISTINCTIVE_LENGTH = 20  # letters; shorter titles, such as "Editorial", are shared by many works
_END_LENGTH = 10


class _Parts(NamedTuple):
    """The fields of a fingerprint. Each is a hash, or 0 where the record has no value."""

    doi: int
    pmid: int
    title: int
    title_start: int
    title_end: int
    year: int
    volume: int
    page: int
    author: int  # a bit for the start of each word of the first author's name
    span: int  # of the year, volume and all the pages, where these are the work's own
    journal: int


def title_key(title: str | None) -> bytes:
    if not title:
        return b""
    title = without_notes(title)
    if title.isascii():
        return title.lower().encode().translate(None, _PUNCTUATION)
    return "".join(filter(str.isalnum, fold(title))).encode()


def fingerprints_of(records: Sequence[Record]) -> list[bytes]:
    """Return one fingerprint for each spelling of the title among the records of a work."""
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
            crc32(title) if len(title) >= _DISTINCTIVE_LENGTH else _short_title(title, record),
            crc32(title[:_END_LENGTH]) % 255 + 1 if title else 0,
            crc32(title[-_END_LENGTH:]) % 255 + 1 if title else 0,
            record.year % 255 + 1 if record.year else 0,
            0 if volume is None else volume % 255 + 1,
            pages.first % 255 + 1 if pages else 0,
            _author_bits(record.authors[0].name) if record.authors else 0,
            _span(record.year, volume, pages),
            crc32(initials(record.journal).encode()) % 255 + 1 if record.journal else 0,
        )
        for title, record in by_title.items()
        for volume, pages in [(number(record.volume), parse_pages(record.pages))]
    ]


def matching_fingerprints(known: bytes, records: Sequence[Record]) -> Iterator[bytes]:
    """The fingerprints in `known` that belong to the work of these records."""
    for own in fingerprints_of(records):
        parts = _Parts(*_LAYOUT.unpack(own))
        for start, end in _KEYS:
            key = own[start:end]
            at = known.find(key, start) if (all(key) if len(key) == 2 else any(key)) else -1
            while at >= 0:
                other = known[at - start : at - start + _LAYOUT.size]
                aligned = at % _LAYOUT.size == start and len(other) == _LAYOUT.size
                if aligned and _same(parts, _Parts(*_LAYOUT.unpack(other))):
                    yield other
                at = known.find(key, at + 1)


def _same(a: _Parts, b: _Parts) -> bool:
    """Whether two fingerprints are of one work. In doubt they are not: showing a work twice beats never showing it."""
    if _differ(a.doi, b.doi):
        return False
    similar_title = a.title_start == b.title_start or a.title_end == b.title_end
    if (a.doi and a.doi == b.doi) or (a.pmid and a.pmid == b.pmid):
        return similar_title or not (a.title_start and b.title_start)
    # A meeting abstract often has the title, author and year of the article that follows it.
    if any(map(_differ, (a.pmid, a.volume, a.page), (b.pmid, b.volume, b.page))):
        return False
    if a.author and b.author and not a.author & b.author:
        return False
    have_pages = all((a.volume, b.volume, a.page, b.page))
    if _differ(a.year, b.year):
        printed_later = have_pages and abs(a.year - b.year) == 1 and a.journal == b.journal
        return printed_later and bool(a.title and b.title and a.author and b.author) and a.title_start == b.title_start
    if a.title and a.title == b.title:
        other_journal = _differ(a.journal, b.journal) and not have_pages
        return not other_journal and bool((a.author and b.author) or (a.year and b.year))
    if a.span and a.span == b.span and a.journal == b.journal:
        return similar_title or bool(a.author and b.author)  # as a title and its translation are
    return similar_title and have_pages and bool(a.author and b.author)


def _differ(a: int, b: int) -> bool:
    return bool(a and b and a != b)


def _short_title(title: bytes, record: Record) -> int:
    """Hash a short title with its author and volume, as it identifies no work alone. A generic title gives 0."""
    if not (record.authors and record.volume) or is_generic(title.decode()):
        return 0
    return crc32(title + f" {number(record.volume)} {_author_bits(record.authors[0].name)}".encode())


def _span(year: int | None, volume: int | None, pages: Pages | None) -> int:
    if not (year and pages):
        return 0
    numbered = pages.prefix in ("cd", "e") and pages.first >= 1000
    if not (numbered or (volume and pages.is_long and pages.first > 1)):
        return 0
    return crc32(f"{year} {volume} {pages.first} {pages.last}".encode()) % 65535 + 1


def _author_bits(name: str) -> int:
    bits = 0
    initials = words(" ".join(part for part in name.split()[1:] if len(part) <= 3 and part.isupper()))
    for word in words(name):
        if len(word) > 1 and word not in initials:
            bits |= 1 << crc32(word[:2].encode()) % 16
    return bits
