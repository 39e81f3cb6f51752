"""Telling a file's encoding from its bytes."""

import codecs
import re
import zlib
from contextlib import suppress
from typing import IO, NamedTuple

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*(?:<\?xml[^>]*\sencoding\s*=\s*["']|% Encoding: )([\w.:-]+)""")
_SAMPLE = 1 << 16
_PASSAGE = re.compile(rb"[ -~]{0,20}[\x80-\xff](?:[ -~]{0,20}[\x80-\xff])*[ -~]{0,20}")
_LATIN_PAGES = ("cp1252", "mac_roman", "cp1250", "cp850")  # the likeliest first
_OTHER_PAGES = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp932", "euc_jp", "gb18030", "cp950", "cp949"]
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_RARE = frozenset("\ufffdƒˆ˜‡†‰‹›¤¦¨¯¸¬¶¥ÐÞðþÿŸÕÒÌÔÛÎÏÊËÙ˘˙˚˝˛ˇı∂∏∫◊⁄‚\uf8ff")
_JOINERS = frozenset("’‘–—´·…\u00a0\u00ad")

# Files joined from several exports may hold a few Windows bytes amid UTF-8.
WINDOWS_FALLBACK = "florilegium.invalid-bytes"


def _read_as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(WINDOWS_FALLBACK, _read_as_windows)


class Encoding(NamedTuple):
    """How to decode a file, with a warning for the user if that is a guess."""

    name: str
    errors: str = "strict"
    warning: str | None = None


def encoding_from_bom(start: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, name in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def detect_encoding(stream: IO[bytes]) -> Encoding:
    """The encoding of a file without a byte-order mark. All of it is read, since its first accent may come last."""
    declared = _DECLARED.match(stream.read(200))
    stream.seek(0)
    sample, valid, invalid = _scan_for_invalid_utf8(stream)
    if not invalid:
        return Encoding("utf-8", WINDOWS_FALLBACK)
    if valid > invalid:
        return Encoding(
            "utf-8", WINDOWS_FALLBACK, f"The file is UTF-8 but for {invalid} bytes, which were read as cp1252."
        )
    if declared:
        with suppress(LookupError, UnicodeError):
            sample.decode(name := declared[1].decode())
            return Encoding(name)
    name = _code_page(sample)
    example = sample.decode(name, "replace").partition("\n")[0][:60].strip()
    warning = f"The file is not UTF-8 and was read as {name}. If “{example}” looks wrong, name the right encoding."
    return Encoding(name, "replace", warning)


def _scan_for_invalid_utf8(stream: IO[bytes]) -> tuple[bytes, int, int]:
    """Passages that are not UTF-8, the number of valid non-ASCII characters, and the number of invalid bytes."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    sample, valid, invalid = b"", 0, 0
    with suppress(EOFError, OSError, zlib.error):  # The real reading reports a damaged archive, at its place.
        while len(sample) < _SAMPLE and (chunk := stream.read(_SAMPLE)):
            text = decoder.decode(chunk)
            if text.isascii():
                continue
            try:
                text.encode()
                bad = 0
            except UnicodeEncodeError:
                bad = len(text.encode("utf-8", "replace")) - len(text.encode("utf-8", "ignore"))
            valid += len(text) - len(text.encode("ascii", "ignore")) - bad
            invalid += bad
            if bad:
                sample += b"\n".join(_PASSAGE.findall(chunk)) + b"\n"
    return sample, valid, invalid


def _code_page(sample: bytes) -> str:
    # charset-normalizer tells scripts apart well, but not Latin code pages in text that is nearly all ASCII.
    implausibility = {name: _implausibility(sample.decode(name, "replace")) for name in _LATIN_PAGES}
    latin = min(implausibility, key=implausibility.__getitem__)
    if implausibility[latin] < 0.3:
        return latin
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else latin


def _implausibility(text: str) -> float:
    """The share of non-ASCII characters that stand where no Latin writing would put them."""
    text = f"  {text} "
    places = [found.start() for found in _NOT_ASCII.finditer(text)]
    odd = 0
    for place in places:
        earlier, before, character, after = tuple(text[place - 2 : place + 2])
        odd += (
            character in _RARE
            or "\u2500" <= character <= "\u25ff"
            or ((character.isupper() or character in "‘“„") and before.islower())
            or (character.islower() and before.isdigit() and after.isdigit())
            or (not character.isalpha() and character not in _JOINERS and before.isalpha() and after.isalpha())
            or not (earlier.isascii() or before.isascii())
        )
    return odd / max(len(places), 1)
