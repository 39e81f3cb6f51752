"""Reading a reference file of any format."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec import Struct

from florilegium.formats.assembly import assemble
from florilegium.formats.detection import FileFormat, detect_format
from florilegium.formats.entries import BadEntry, Entry
from florilegium.formats.readers.bibtex import read_bibtex
from florilegium.formats.readers.endnote_xml import read_endnote_xml
from florilegium.formats.readers.json_files import read_json, read_json_lines
from florilegium.formats.readers.nbib import read_nbib
from florilegium.formats.readers.ovid import read_ovid
from florilegium.formats.readers.pubmed_xml import read_pubmed_xml
from florilegium.formats.readers.ris import read_ris
from florilegium.formats.readers.table import read_rows
from florilegium.formats.readers.tagged import read_endnote, read_refworks
from florilegium.formats.readers.wos import read_wos
from florilegium.formats.text import InputFile, open_text, reading_errors
from florilegium.formats.unused import UnusedFields
from florilegium.model.errors import BadInput
from florilegium.model.records import Record

_READERS: dict[FileFormat, Callable[[InputFile], Iterator[Entry | BadEntry]]] = {
    FileFormat.RIS: read_ris,
    FileFormat.BIBTEX: read_bibtex,
    FileFormat.NBIB: read_nbib,
    FileFormat.PUBMED_XML: read_pubmed_xml,
    FileFormat.WOS: read_wos,
    FileFormat.ENDNOTE_XML: read_endnote_xml,
    FileFormat.ENDNOTE: read_endnote,
    FileFormat.REFWORKS: read_refworks,
    FileFormat.OVID: read_ovid,
    FileFormat.CSL_JSON: read_json,
    FileFormat.JSON_LINES: read_json_lines,
    FileFormat.TABLE: read_rows,
}


class Problem(Struct, frozen=True):
    """A record that was left out, or the place where a file breaks off."""

    position: int  # among the file's records, from 1
    line: int | None
    cause: str


class Reading:
    """One pass over a file: iterate for its records and problems, and watch `position` grow to `size`.

    `warnings` is complete once the iteration has ended.
    """

    def __init__(self, file: InputFile, format: FileFormat | None) -> None:
        if not file.is_zip and not file.head.strip():
            raise BadInput("The file is empty.")
        self.format = format or detect_format(file)
        self.size = file.size
        self.warnings = file.warnings
        if self.format is not FileFormat.TABLE and "\x1b[" in file.head:
            self.warnings.append("The file holds a terminal's colour codes, which can hide tags. Save it without them.")
        self._file = file
        self._warned: set[str] = set()
        self._unused = UnusedFields()
        self._entries = _READERS[self.format](file)

    @property
    def position(self) -> int:
        return self._file.position

    def __iter__(self) -> Iterator[Record | Problem]:
        count = 0
        try:
            with reading_errors():
                for count, entry in enumerate(self._entries, 1):
                    yield Problem(count, *entry) if isinstance(entry, BadEntry) else self._record(entry, count)
        except BadInput as error:
            count += 1
            yield Problem(count, None, error.message)
        self.warnings.extend(self._unused.warnings())
        if not count:
            self.warnings.append(f"Read as {self.format.value}, the file holds no records.")

    def _record(self, entry: Entry, position: int) -> Record | Problem:
        record = assemble(entry, self._warn)
        self._unused.count(entry, record)
        if record.title or record.doi or record.pmid or record.abstract or (record.authors and record.journal):
            return record
        return Problem(position, entry.line, "The record has no title, abstract, DOI or PMID.")

    def _warn(self, kind: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self.warnings.append(message)


@contextmanager
def read_records(path: Path | str, format: FileFormat | None = None, encoding: str | None = None) -> Iterator[Reading]:
    """Open a reference file, or raise `BadInput` if none of it can be read. Later trouble comes as `Problem`s."""
    with open_text(path, encoding) as file:
        yield Reading(file, format)
