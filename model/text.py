"""Text as searching and matching compare it."""

import re
import unicodedata
from functools import lru_cache
from threading import Lock

from anyascii import anyascii
from Stemmer import Stemmer

# Papers write both "β-catenin" and "beta-catenin"; a transliteration would give "v-catenin".
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma sigma tau upsilon phi chi psi omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", _GREEK_NAMES.split(), strict=True))
_LONE_GREEK = re.compile(r"(?<![α-ω])[α-ω]{1,2}(?![α-ω])")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_POSSESSIVE = re.compile(r"(?<=[^\W_])'s\b")
_WORD = re.compile(r"[^\W_]+")
_LATIN_END = "\u0250"
_ASCII_WORDS = bytes(byte if bytes([byte]).isalnum() else 32 for byte in bytes(range(256)).lower())
_STEMMER = Stemmer("english", 0)
_STEMMING = Lock()


def _plain(found: re.Match[str]) -> str:
    character = found[0]
    if unicodedata.combining(character) or character == "\u00ad":
        return ""
    if character in "’‘ʼ′":
        return "'"
    return anyascii(character).lower() if character < _LATIN_END and character.isalpha() else character


def fold(text: str) -> str:
    """Lower case without accents, with Greek symbols spelled out. Other scripts keep their letters."""
    if text.isascii():
        return text.lower()
    plain = _NOT_ASCII.sub(_plain, unicodedata.normalize("NFKD", text).casefold())
    return _LONE_GREEK.sub(lambda found: "".join(_GREEK[letter] for letter in found[0]), plain)


def words(text: str) -> list[str]:
    """The folded words of a text, without possessive endings: "Crohn's DYN-1" gives crohn, dyn and 1."""
    if text.isascii() and "'" not in text:
        return text.encode().translate(_ASCII_WORDS).decode().split()
    folded = fold(text)
    return _WORD.findall(_POSSESSIVE.sub("", folded) if "'" in folded else folded)


def spaced(text: str) -> str:
    """The `words` of a text with one space around each, for searching with `str.find`."""
    return f" {' '.join(words(text))} "


@lru_cache(maxsize=50_000)
def stem(word: str) -> str:
    """The English stem of a folded word. The library stores these, so a change needs a migration."""
    if len(word) < 3 or len(word) > 40 or not word.isalpha():
        return word
    with _STEMMING:  # a stemmer keeps state while it works, and the library's threads call this too
        return str(_STEMMER.stemWord(word))
