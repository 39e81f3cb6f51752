"""A user's file as a stream of text, whatever its encoding, line ends or compression."""

import gzip
import io
import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple, cast

from florilegium.formats.encodings import WINDOWS_FALLBACK, Encoding, detect_encoding, encoding_from_bom
from florilegium.model.errors import BadInput

_HEAD = 1 << 18
_ZIP = b"PK\x03\x04"
_OTHER_FILE_TYPES = {
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file, or one with a password. Save it as XLSX or CSV",
    b"%PDF-": "a PDF. Export the records themselves",
    b"{\\rtf": "rich text (RTF). Save it as plain text",
    b"SQLite format 3": "a database. Export the records from the program that keeps it",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"BZh9": "a bzip2 archive. Unpack it first",
    _ZIP: "a ZIP archive or an office document, not text. Unpack it, or save it as text",
}


class Section(NamedTuple):
    """A stretch of a file's text, with the number of its first line."""

    line: int
    text: str
    last: bool


class InputFile:
    """An open file. Read either `text` or `binary`; both are unpacked if the file is gzipped."""

    def __init__(self, raw: IO[bytes], encoding: str | None) -> None:
        self._raw = raw
        self._named_encoding = encoding
        self.size = os.fstat(raw.fileno()).st_size
        self.warnings: list[str] = []  # guesses and omissions that the user should hear of
        packed = raw.read(2) == b"\x1f\x8b"
        raw.seek(0)
        self.binary = cast(IO[bytes], gzip.GzipFile(fileobj=raw)) if packed else raw
        self._start = self.binary.read(512)
        self.binary.seek(0)

    @property
    def position(self) -> int:
        """How many of the `size` bytes have been read."""
        return self.size if self._raw.closed else self._raw.tell()

    @property
    def is_zip(self) -> bool:
        return self._start.startswith(_ZIP)

    @cached_property
    def text(self) -> IO[str]:
        """The text without a byte-order mark. Every line ends in a bare line feed."""
        encoding = self._encoding()
        if encoding.warning:
            self.warnings.append(encoding.warning)
        self.binary.seek(0)
        try:
            return io.TextIOWrapper(self.binary, encoding.name, encoding.errors)
        except LookupError:
            raise BadInput(f"“{encoding.name}” is not an encoding. Try utf-8, cp1252 or utf-16.") from None

    @cached_property
    def head(self) -> str:
        """The start of the text. Ask for it before reading `text`."""
        head = ""
        try:
            while len(head) < _HEAD and (more := self.text.read(4096)):
                head += more
        except (EOFError, UnicodeDecodeError):
            if not head:  # Otherwise the records before the damage are still to be had.
                raise
        self.text.seek(0)
        return head

    def sections(self, *openings: re.Pattern[str]) -> Iterator[Section]:
        """The text, cut before each match of any of `openings`. Two patterns are searched faster than their union."""
        buffer, line = "", 1
        while more := self.text.read(max(32768, len(buffer))):
            buffer += more
            start = 0
            for end in sorted([found.start() for opening in openings for found in opening.finditer(buffer, 1)]):
                text, start = buffer[start:end], end
                yield Section(line, text, last=False)
                line += text.count("\n")
            buffer = buffer[start:]
        yield Section(line, buffer, last=True)

    def _encoding(self) -> Encoding:
        for signature, what in _OTHER_FILE_TYPES.items():
            if self._start.startswith(signature):
                raise BadInput(f"The file is {what}.")
        if marked := encoding_from_bom(self._start):
            return Encoding(marked, WINDOWS_FALLBACK if marked == "utf-8-sig" else "strict")
        if self._named_encoding:
            return Encoding(self._named_encoding)
        if self._start.count(0) > 4:
            raise BadInput("The file holds binary data, not text.")
        return detect_encoding(self.binary)


@contextmanager
def open_text(path: Path | str, encoding: str | None = None) -> Iterator[InputFile]:
    """Open a file. Whatever goes wrong with its bytes, now or while it is read, is raised as `BadInput`."""
    with ExitStack() as stack:
        try:
            raw: IO[bytes] = stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise BadInput(f"The file cannot be opened: {error.strerror}.") from None
        if not raw.seekable():  # A pipe can be read only once.
            pipe, raw = raw, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, raw)
            raw.seek(0)
        with reading_errors():
            yield InputFile(raw, encoding)


@contextmanager
def reading_errors() -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise BadInput("The compressed file is cut short. Download or copy it again.") from None
    except (gzip.BadGzipFile, zlib.error):
        raise BadInput("The compressed file is damaged. Download or copy it again.") from None
    except UnicodeDecodeError as error:
        if "truncated" in error.reason or "end of data" in error.reason:
            raise BadInput("The file is cut short in the middle of a character. Export it again.") from None
        raise BadInput(
            f"The file is not {error.encoding}: it holds the byte 0x{error.object[error.start]:02X}. "
            "Name its real encoding, or save it as UTF-8."
        ) from None
