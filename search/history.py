"""The history of a walk: the records that it has shown, and where each source can be read from next.

The records are kept only for the matcher, and never reach a client. Each page stores one small entry, with the latest
records and the keys of the chunks that hold the earlier ones.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Self
from zlib import crc32

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from florilegium.model.matching import blocking_keys
from florilegium.model.memory import hold
from florilegium.model.records import Record
from florilegium.search.cursors import Anchor, SourceProgress
from florilegium.search.storage import WalkStore, key_of

_CHUNK = 100  # records
_AFFILIATIONS = attrgetter("affiliations")


class ShownRecord(Struct, frozen=True, array_like=True, gc=False):
    """A record that was shown, with its rank in its source."""

    rank: int
    record: Record


class Sample(Struct, frozen=True, array_like=True):
    """What is known of one source's overlap with the larger ones, for the estimate of the total."""

    checked: int = 0
    unique: int = 0  # of those checked, the records that no larger source has
    next_rank: int = 0  # records before it were considered already
    size: int = 0  # by which the source has its place among the others


class _Entry(Struct, frozen=True, array_like=True):
    chunks: Sequence[bytes]
    recent: Sequence[ShownRecord]
    page: Sequence[Sequence[ShownRecord]]  # by work, since an edge's cursor stands within the page
    anchors: Sequence[Sequence[Anchor]]  # for each source, at the start and at the end of the page
    rebuilt: Sequence[int | None]
    samples: Sequence[Sample]
    warnings: Sequence[str]


_ENTRY = msgspec.msgpack.Decoder(_Entry)
_INDEXED = msgspec.msgpack.Decoder(list[tuple[list[int], Raw]])
_SHOWN = msgspec.msgpack.Decoder(ShownRecord)


@dataclass(slots=True)
class History:
    """What a walk has shown before some cursor."""

    anchors: list[Anchor]
    # For a source whose shown records are not all here yet, the digest of those before its anchor. Otherwise None.
    rebuilt: list[int | None]
    samples: list[Sample]
    warnings: list[str] = field(default_factory=list)  # from a rebuild, for the next page that is served
    _recent: list[ShownRecord] = field(default_factory=list)
    _chunks: dict[bytes, bytes] = field(default_factory=dict)
    _unsaved: dict[bytes, bytes] = field(default_factory=dict)

    @classmethod
    def empty(cls, marks: Sequence[SourceProgress]) -> Self:
        return cls(
            [mark.anchor or Anchor() for mark in marks],
            [0 if mark.used and mark.anchor is None else None for mark in marks],
            [Sample()] * len(marks),
        )

    @classmethod
    async def load(cls, store: WalkStore, key: bytes, count: int, marks: Sequence[SourceProgress]) -> Self | None:
        """Load the history after `count` works of the page that `key` names. None if any part of it is gone."""
        (stored,) = await store.get([key])
        try:
            entry = _ENTRY.decode(stored or b"")
        except msgspec.DecodeError:
            return None
        if len(entry.anchors) != len(marks):
            return None
        anchors = [
            next((anchor for anchor in reversed(known) if anchor.rank <= mark.start), Anchor())
            for known, mark in zip(entry.anchors, marks, strict=True)
        ]
        history = cls(anchors, list(entry.rebuilt), list(entry.samples), list(entry.warnings))
        for at in range(0, len(entry.chunks), 100):
            keys = entry.chunks[at : at + 100]
            for chunk_key, chunk in zip(keys, await store.get(keys), strict=True):
                if chunk is None:
                    return None
                hold(len(chunk))
                history._chunks[chunk_key] = chunk
        history.add([*entry.recent, *(each for work in entry.page[:count] for each in work)])
        return history

    @property
    def held(self) -> int:
        """The bytes of the operation's memory budget that it takes."""
        return sum(map(len, self._chunks.values()))

    @property
    def lost(self) -> list[int]:
        """The sources whose shown records must be read again."""
        return [at for at, digest in enumerate(self.rebuilt) if digest is not None]

    def add(self, shown: Iterable[ShownRecord]) -> None:
        self._recent += shown
        if len(self._recent) >= _CHUNK:
            chunk = msgspec.msgpack.encode([(_hashed_keys(each.record), each) for each in self._recent])
            hold(len(chunk))
            key = key_of(chunk)
            self._chunks[key] = self._unsaved[key] = chunk
            self._recent = []

    def resembling(self, records: Sequence[Record]) -> list[ShownRecord]:
        """The shown records that could match any of these: the recent ones, and those that share a blocking key."""
        if not self._chunks:
            return self._recent
        wanted = {key for record in records for key in _hashed_keys(record)}
        indexed = (each for chunk in self._chunks.values() for each in _INDEXED.decode(chunk))
        return [_SHOWN.decode(raw) for keys, raw in indexed if not wanted.isdisjoint(keys)] + self._recent

    def entries(
        self, late: Sequence[ShownRecord] = (), page: Sequence[Sequence[ShownRecord]] = (), ends: Sequence[Anchor] = ()
    ) -> tuple[bytes, dict[bytes, bytes]]:
        """Encode the history with a page added, and return its key and all that must be stored.

        `late` are newly found duplicates of works that earlier pages showed, and `ends` the anchors after the page.
        """
        anchors = list(zip(self.anchors, ends or self.anchors, strict=True))
        recent, warnings = [*self._recent, *late], () if ends else self.warnings
        entry = _Entry(list(self._chunks), recent, page, anchors, self.rebuilt, self.samples, warnings)
        encoded = msgspec.msgpack.encode(entry)
        key = key_of(encoded)
        return key, {**self._unsaved, key: encoded}


def citation_of(record: Record) -> Record:
    """The fields of a record that the matcher reads. They hold no text, e-mail address or file."""
    authors = record.authors
    if any(map(_AFFILIATIONS, authors)):
        authors = tuple(replace(each, affiliations=()) for each in authors)
    return Record(
        record.source,
        record.source_id,
        record.title,
        None,
        authors,
        record.year,
        record.date,
        record.journal,
        record.doi,
        record.pmid,
        record.type,
        record.volume,
        record.issue,
        record.pages,
        record.pmcid,
        record.issn,
        record.isbn,
        language=record.language,
        sample=record.sample,
        originals=record.originals and tuple(map(citation_of, record.originals)),
        version=record.version,
    )


def _hashed_keys(record: Record) -> list[int]:
    keys = [f"id:{record.source}:{record.source_id}", *blocking_keys(record)]
    return [crc32(key.encode(errors="replace")) for key in keys]
