"""Journals' names, abbreviated or not."""

import html
import re
from functools import lru_cache

from florilegium.model.text import words

_Words = tuple[str, ...]
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]?|\. ?conference\b.*", re.IGNORECASE)
_OTHER_NAME = re.compile(r"[=:/]|(?<=[A-Z]{3})[.,-] ?(?=[A-Z][a-z])")
_SMALL = frozenset({"the", "of", "and", "for", "in", "on", "de", "d", "la", "et", "y", "e", "di", "fur", "und", "der"})


def _words(text: str) -> _Words:
    return tuple(word for word in words(text.replace("?", "")) if word not in _SMALL)


def _spellings(journal: str) -> set[_Words]:
    """Medline gives several in one: "Ai zheng = Chinese journal of cancer", "JAMA : the journal of ..."."""
    plain = _ASIDE.sub(" ", html.unescape(journal[:300]))
    return {found for text in (plain, *_OTHER_NAME.split(plain)) if (found := _words(text))}


@lru_cache(maxsize=1024)
def initials(journal: str) -> str:
    """Those of its first two words, which abbreviating keeps."""
    name = _OTHER_NAME.split(_ASIDE.sub(" ", html.unescape(journal[:300])))[0]
    return "".join(word[0] for word in _words(name)[:2])


def _shortens(a: str, b: str) -> bool:
    """As "Med" does "Medicine", and "Natl" does "National"."""
    short, long = sorted((a, b), key=len)
    rest = iter(long)
    contracted = short[0] == long[0] and (short[-1] == long[-1] or set(short[1:]).isdisjoint("aeiou"))
    return long.startswith(short) or (contracted and all(letter in rest for letter in short))


def _same_spelling(a: _Words, b: _Words) -> bool | None:
    short, long = sorted((a, b), key=len)
    if "".join(a) == "".join(b):
        return True
    if len(short) == 1 and len(short[0]) >= 3 and "".join(word[0] for word in long).startswith(short[0]):
        return True
    if not all(map(_shortens, short, long)):
        return False
    # More words may be a subtitle, or name a sister journal, as they do after "Nature" or "Lancet".
    return True if len(short) == len(long) else None if len(short) > 1 else False


@lru_cache(maxsize=4096)
def same_journal(a: str, b: str) -> bool | None:
    """None where the names leave it open."""
    answers = {_same_spelling(x, y) for x in _spellings(a) for y in _spellings(b)}
    return True if True in answers else False if answers == {False} else None
