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
# Each pattern starts with what it looks for, which lets `re` skip the rest of a text quickly.
_LONE_GREEK = re.compile(r"[α-ω](?<![α-ω]{2})[α-ω]?(?![α-ω])")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_POSSESSIVE = re.compile(r"'s\b(?<=[^\W_]'s)")
_FOREIGN_MARK = re.compile(r"[^\x00-\x7f](?<!\w)")
WRITTEN_WORD = re.compile(r"[^\W_]+")  # unlike `words`, it leaves case and accents alone
_LATIN_END = "\u0250"
_WORD_BYTES = bytes(byte if byte > 127 or chr(byte).isalnum() else 32 for byte in bytes(range(256)).lower())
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


def unpunctuated(text: str) -> str:
    """The `words` of a text with only spaces between them."""
    if not text.isascii():
        text = fold(text)
    if "'" in text:
        text = _POSSESSIVE.sub("", text.lower() if text.isascii() else text)
    if not text.isascii():
        text = _FOREIGN_MARK.sub(" ", text)
    return text.encode().translate(_WORD_BYTES).decode()


def words(text: str) -> list[str]:
    """The folded words of a text, without possessive endings: "Crohn's DYN-1" gives crohn, dyn and 1."""
    return unpunctuated(text).split()


def spaced(text: str) -> str:
    """The `words` of a text with one space around each."""
    return f" {' '.join(words(text))} "


@lru_cache(maxsize=50_000)
def stem(word: str) -> str:
    """The English stem of a folded word. The library stores these, so a change needs a migration."""
    if len(word) < 3 or len(word) > 40 or not word.isalpha():
        return word
    with _STEMMING:  # a stemmer keeps state while it works, and the library's threads call this too
        return str(_STEMMER.stemWord(word))
