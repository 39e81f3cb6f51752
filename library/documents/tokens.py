"""A work as the search index holds it. Both databases get these same tokens, and so give the same matches.

Beside stems there are tokens that no word can equal, since words hold no underscore:

    generation_     a word as written, where its stem differs, so that `generat*` finds it
    _john_smith     two parts of one person's name
    _smith__j       a part of a name beside what the record gives only as an initial
    _y199, _y1994   a decade, a year
    _i3f0c…         a DOI or PMID
    _all            in every work, for queries that only exclude
    _               a gap that no phrase crosses
"""

import re
from hashlib import blake2b
from operator import itemgetter
from typing import NamedTuple

from florilegium.model.records import Record
from florilegium.model.text import stem, words

ALL = "_all"
NONE = "_none"
LAST_YEAR = 9999
NAME_WORDS = 8  # of a longer name, only these are paired

_GAP = "_"
_LONGEST_WORD = 64
_REMEMBERED = 120_000
_USUAL_NAME = re.compile(r"([A-Z][a-z]{1,40}) (?:([A-Z])\.? )?([A-Z][a-z]{1,40})")
# Cuts UTF-8 at the ASCII characters that always end a word.
_BREAKS = bytes(byte if byte > 127 or chr(byte).isalnum() or chr(byte) == "'" else 32 for byte in range(256)).lower()


class Tokens(NamedTuple):
    """The columns of the index, each with its tokens between spaces."""

    title: str
    journal: str
    text: str
    author: str
    marks: str


def words_of(text: str) -> list[str]:
    return [word[:_LONGEST_WORD] for word in words(text)]


def identifier_mark(scheme: str, value: str) -> str:
    return "_i" + blake2b(f"{scheme}:{value}".encode(errors="replace"), digest_size=10).hexdigest()


def year_marks(year: int) -> list[str]:
    """The marks of its millennium, century, decade and year."""
    digits = f"_y{min(max(year, 0), LAST_YEAR):04}"
    return [digits[:3], digits[:4], digits[:5], digits]


def pair_mark(one: str, other: str) -> str:
    return f"_{one}_{other}" if one < other else f"_{other}_{one}"


def initial_mark(word: str, initial: str) -> str:
    return f"_{word}__{initial}"


def _person(name: str) -> str:
    """The words of a name, and marks by which "Smith JA" and "John A. Smith" each find the other."""
    usual = _USUAL_NAME.fullmatch(name)
    if usual is None:
        return _any_person(name)
    # What `_any_person` gives, in a quarter of the time.
    first, middle, last = usual[1].lower(), usual[2], usual[3].lower()
    marks = f"{pair_mark(first, last)} {pair_mark(first, last[0])} {pair_mark(last, first[0])}"
    if middle is None:
        return f"{first} {last} {_GAP} {marks}"
    middle = middle.lower()
    return (
        f"{first} {middle} {last} {_GAP} {marks} {pair_mark(first, middle)} {pair_mark(last, middle)} "
        f"{pair_mark(first, middle + last[0])} {pair_mark(last, first[0] + middle)} "
        f"{initial_mark(first, middle)} {initial_mark(last, middle)}"
    )


def _any_person(name: str) -> str:
    shown = words_of(name)
    parts = shown[:NAME_WORDS]
    capitals = {word.lower() for word in name.replace(".", " ").split() if len(word) <= 3 and word.isupper()}
    marks = set()
    for at, word in enumerate(parts):
        others = parts[:at] + parts[at + 1 :]
        if others and len(word) > 1:
            initials = "".join([other if other in capitals else other[0] for other in others])
            marks.update([pair_mark(word, each) for each in {*others, *initials, initials[:2], initials[:3]}])
            marks.update([initial_mark(word, letter) for other in others if other in capitals for letter in other])
    return " ".join([*shown, _GAP, *marks])


class _Pieces(dict[bytes, tuple[str, str]]):
    """The stems and the written forms in a piece of text. Looking these up is most of an import's work."""

    def __missing__(self, piece: bytes) -> tuple[str, str]:
        if len(self) >= _REMEMBERED:
            self.clear()
        text = piece.decode()
        if piece.isalnum() and len(piece) <= _LONGEST_WORD:  # one plain word, which needs no second cache
            root = stem.__wrapped__(text)
            found = (text, "") if root == text else (root, f"{text}_")
        else:
            written = words_of(text)
            stems = list(map(stem, written))
            found = " ".join(stems), " ".join([f"{word}_" for word in written if word not in stems])
        if len(piece) <= _LONGEST_WORD:
            self[piece] = found
        return found


_pieces = _Pieces()


def _prose(*passages: str | None) -> str:
    found: list[tuple[str, str]] = []
    for passage in passages:
        if passage:
            found += map(_pieces.__getitem__, passage.encode().translate(_BREAKS).split())
            found.append((_GAP, ""))
    return " ".join([*map(itemgetter(0), found), *set(map(itemgetter(1), found))])


def _within(size: int, tokens: str) -> str:
    """PostgreSQL refuses a vector above 1 MB. No real title, abstract or list of authors is cut."""
    if len(tokens) * 4 <= size or len(data := tokens.encode()) <= size:
        return tokens
    return data[:size].rpartition(b" ")[0].decode()


def tokens_of(work: Record) -> Tokens:
    marks = [ALL, *(year_marks(work.year) if work.year is not None else ())]
    for scheme in ("doi", "pmid"):
        marks += sorted({identifier_mark(scheme, value) for one in work.records if (value := getattr(one, scheme))})
    return Tokens(
        title=_within(10_000, _prose(work.title)),
        journal=_within(2_000, _prose(work.journal)),
        text=_within(120_000, _prose(*(keyword.value for keyword in work.keywords), work.abstract)),
        author=_within(400_000, " ".join([_person(person.name) for person in work.authors])),
        marks=" ".join(marks),
    )
