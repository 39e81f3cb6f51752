"""One word or phrase as Textpresso can take it: in ASCII, and with something that its index holds."""

import re
import unicodedata

from anyascii import anyascii

from florilegium.adapters.boolean import STOP_WORDS
from florilegium.model.text import WRITTEN_WORD, fold

_ACTIVE = re.compile(r'["\\\x00-\x20\x7f]+')
_TOKEN = re.compile(r"[A-Za-z0-9]+(?:'[A-Za-z]{2,})?")
_POSSESSIVE = re.compile(r"(?<=\w)'[sS]\b")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_GREEK = re.compile(r"[α-ωΑ-Ωµ]{1,2}")
_LEAST_LETTERS = 3  # beside a wildcard; fewer would match nearly anything


def in_ascii(text: str) -> str | None:
    """Without accents and with Greek symbols spelled out, in its own case. None for another script."""
    if not text.isascii():
        text = _NOT_ASCII.sub(_spelled, unicodedata.normalize("NFC", text))
    return _ACTIVE.sub(" ", text).strip() if text.isascii() else None


def _spelled(found: re.Match[str]) -> str:
    character = found[0]
    if (plain := fold(character)).isascii():
        return plain.capitalize() if character.isupper() else plain
    if character.isalnum():
        return character
    return "-" if anyascii(character) == "-" else " "


def tokens(text: str) -> list[str]:
    """The parts of ASCII text, in lower case."""
    return _TOKEN.findall(_POSSESSIVE.sub("", text).lower())


def stop_words(text: str) -> list[str]:
    """The stop words in ASCII text. Joined to a number, as in IS-1, one is part of a token."""
    plain = (chunk for chunk in text.split() if not _is_numbered(chunk))
    return [token for chunk in plain for token in tokens(chunk) if token in STOP_WORDS]


def _is_numbered(chunk: str) -> bool:
    return any(map(str.isdigit, chunk))


def is_indexed(text: str) -> bool:
    """Whether it has more than stop words. A query of nothing else matches the whole corpus."""
    return not STOP_WORDS.issuperset(tokens(text))


def quoted(text: str) -> str:
    return text if text.isalnum() else f'"{text}"'


def outline(text: str) -> list[str] | None:
    """Patterns that a text has whichever way its accents and symbols are written: Ménière gives M?ni?re.

    None if they would say too little.
    """
    patterns = []
    for part in WRITTEN_WORD.findall(unicodedata.normalize("NFC", text)):
        if _GREEK.fullmatch(part) or part.lower() in STOP_WORDS:
            continue
        pattern = _NOT_ASCII.sub("?", part)
        # Lucene refuses a wildcard at the start.
        if "?" in pattern and (pattern[0] == "?" or len(pattern.replace("?", "")) < _LEAST_LETTERS):
            return None
        patterns.append(pattern)
    return patterns if sum(map(len, patterns)) >= _LEAST_LETTERS else None
