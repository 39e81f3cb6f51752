"""The fields that a BibTeX entry inherits through `crossref` and `xdata`."""

import gzip
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, NamedTuple

import msgspec

from florilegium.formats.text import InputFile

_LINK = re.compile(r"""\b(?:crossref|xdata)\s*=\s*(?:\{+([^{}]*)|"([^"]*)|([^\s,{}"]+))""", re.IGNORECASE)
_ENTRY_START = re.compile(r"\n[ \t]*@")
_MOST_ANCESTORS = 20
# These identify or describe the parent alone. With its DOI, all chapters of a book would be merged into one work.
_OWN_FIELDS = frozenset((
    "doi", "pmid", "pubmed_id", "pubmed-id", "pmcid", "pmc", "eprint", "eprinttype", "url", "urldate", "ee", "file",
    "pdf", "howpublished", "sourceid", "ids", "key", "label", "abstract", "keywords", "keyword", "mesh", "note",
    "annote", "annotation", "pages", "shorttitle", "sorttitle", "titleaddon", "type", "entrysubtype", "biburl",
    "affiliation", "orcid-numbers",
))  # fmt: skip
_BOOKS = ("book", "collection", "proceedings", "reference")
_SYNONYMS = {"journaltitle": "journal", "date": "year", "issue": "number"}


class RawEntry(NamedTuple):
    """An entry as the file has it, with its values still in LaTeX."""

    line: int
    kind: str
    key: str
    fields: list[tuple[str, str]]


class Parents:
    """The entries of a file that others inherit from, wherever they stand in it.

    The file is searched for them when the first is needed. They wait in a temporary file, so only their keys are held
    in memory.
    """

    def __init__(self, file: InputFile, parse: Callable[[InputFile], Iterator[object]]) -> None:
        self._file = file
        self._parse = parse
        self._store: IO[bytes] | None = None
        self._offsets: dict[str, int] = {}
        self._warned = False

    def close(self) -> None:
        if self._store:
            self._store.close()

    def resolve(self, entry: RawEntry) -> RawEntry:
        """The entry with its inherited fields. Its own come first, then those of `xdata`, then those of `crossref`."""
        if dict(entry.fields).keys().isdisjoint(("crossref", "xdata")):
            return entry
        return self._resolve(entry, [entry.key.lower()])

    def _resolve(self, entry: RawEntry, visited: list[str]) -> RawEntry:
        fields = [(name, value) for name, value in entry.fields if name not in ("crossref", "xdata")]
        links = [(name, key) for name, value in entry.fields if name == "xdata" for key in _keys(value)[::-1]]
        links += [(name, key) for name, value in entry.fields if name == "crossref" for key in _keys(value)]
        for link, key in links:
            if key.lower() in visited or len(visited) > _MOST_ANCESTORS:
                continue
            if (parent := self._find(key)) is None:
                self._warn_of_missing(entry, key)
                fields.append((link, key))
                continue
            visited.append(key.lower())
            parent = self._resolve(parent, visited)
            offered = parent.fields if link == "xdata" else _inheritable(parent, entry.kind)
            own = {_SYNONYMS.get(name, name) for name, value in fields if value.strip()}
            own |= {f"{prefix}subtitle" for prefix in ("book", "main", "journal") if f"{prefix}title" in own}
            own |= {"month", "day"} if any(name == "date" for name, _ in fields) else set()
            fields += [(name, value) for name, value in offered if _SYNONYMS.get(name, name) not in own]
        return entry._replace(fields=fields)

    def _warn_of_missing(self, entry: RawEntry, key: str) -> None:
        if not self._warned:
            self._warned = True
            self._file.warnings.append(
                f"Line {entry.line}: “{entry.key}” inherits from “{key}”, which is not in the file, so such entries "
                "may lack their year or book. Add the missing entries to the file and import it again."
            )

    def _find(self, key: str) -> RawEntry | None:
        if self._store is None:
            self._store = tempfile.TemporaryFile()  # noqa: SIM115 - `close` closes it
            self._collect(self._store)
        if (offset := self._offsets.get(key.lower())) is None:
            return None
        self._store.seek(offset)
        return msgspec.json.decode(self._store.readline(), type=RawEntry)

    def _collect(self, store: IO[bytes]) -> None:
        text = self._file.text
        resume = text.tell()
        wanted: set[str] = set()
        # The main reading reports a damaged file, at its place.
        damage = (EOFError, gzip.BadGzipFile, zlib.error, UnicodeDecodeError)
        text.seek(0)
        with suppress(*damage):
            for section in self._file.sections(_ENTRY_START):
                wanted.update(key.lower() for link in _LINK.findall(section.text) for key in _keys("".join(link)))
        text.seek(0)
        with suppress(*damage):
            for entry in self._parse(self._file):
                if isinstance(entry, RawEntry) and entry.key.lower() in wanted:
                    wanted.remove(entry.key.lower())
                    self._offsets[entry.key.lower()] = store.tell()
                    store.write(msgspec.json.encode(entry) + b"\n")
                    if not wanted:
                        break
        store.flush()
        text.seek(resume)


def _keys(value: str) -> list[str]:
    return [key for part in value.split(",") if (key := part.strip("{} \t\n"))]


def _inheritable(parent: RawEntry, child_kind: str) -> list[tuple[str, str]]:
    """The parent's fields under their names in the child: a book's title is its chapter's `booktitle`."""
    if parent.kind == "periodical":
        prefix = "journal"
    elif parent.kind.startswith("mv") and child_kind in _BOOKS:
        prefix = "main"
    else:
        prefix = "" if child_kind in (parent.kind, *_BOOKS) else "book"
    names = {name for name, _ in parent.fields}
    fields = []
    for name, value in parent.fields:
        if name in ("title", "subtitle"):
            if (not prefix and name == "title") or (prefix and f"{prefix}title" not in names):
                fields.append((prefix + name, value))
        elif name not in _OWN_FIELDS and not (name == "booktitle" and child_kind in _BOOKS):
            fields.append((name, value))
    return fields
