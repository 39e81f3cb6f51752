"""Reads JSON Lines files."""

import codecs
import gzip
import zlib
from pathlib import Path
from typing import TypeVar

import msgspec

from florilegium.sandbox.errors import SandboxError

T = TypeVar("T")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: Path, shape: type[T]) -> list[T]:
    """One `shape` for each line that is not blank. The file may be gzipped, and may have a byte-order mark."""
    decoder = msgspec.json.Decoder(shape, strict=False)
    records = []
    for number, line in enumerate(_utf8(path).splitlines(), 1):
        try:
            if line.strip():
                records.append(decoder.decode(line.decode()))
        except UnicodeDecodeError:
            raise SandboxError(f"{path}, line {number}: this is not UTF-8. Save the file as UTF-8.") from None
        except msgspec.ValidationError as error:
            raise SandboxError(f"{path}, line {number}: {error}. Correct or remove that line.") from None
        except msgspec.DecodeError as error:
            raise SandboxError(f"{path}, line {number}: {error}. Each line must be one JSON object.") from None
    if not records:
        raise SandboxError(f"{path} is empty. Copy the file again, or remove it.")
    return records


def _utf8(path: Path) -> bytes:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        for mark, encoding in _MARKS.items():
            if content.startswith(mark):
                return content.decode(encoding).encode()
    except (OSError, EOFError, zlib.error, UnicodeDecodeError) as error:
        raise SandboxError(f"{path} cannot be read: {error}. Copy the file again.") from None
    return content.removeprefix(codecs.BOM_UTF8)
