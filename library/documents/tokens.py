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

from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

from florilegium.model.records import Record
from florilegium.model.text import stem, words

ALL = "_all"
NONE = "_none"
LAST_YEAR = 9999
NAME_WORDS = 8  # of a longer name, only these are paired

_GAP = "_"
_LONGEST_WORD = 64


class Tokens(NamedTuple):
    """The columns of the index, each with its tokens between spaces."""

    title: str
    journal: str
    text: str
    author: str
    marks: str


def words_of(text: str) -> list[str]:
    found = words(text)
    return found if max(map(len, found), default=0) <= _LONGEST_WORD else [word[:_LONGEST_WORD] for word in found]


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


@lru_cache(maxsize=5_000)
def _person(name: str) -> str:
    """The words of a name, and marks by which "Smith JA" and "John A. Smith" each find the other."""
    shown = words_of(name)
    parts = shown[:NAME_WORDS]
    capitals = {word.lower() for word in name.replace(".", " ").split() if len(word) <= 3 and word.isupper()}
    marks = set()
    for at, word in enumerate(parts):
        others = parts[:at] + parts[at + 1 :]
        if others and len(word) > 1:
            initials = "".join([other if other in capitals else other[0] for other in others])
            marks.update([pair_mark(word, each) for each in (*others, *initials, initials[:2], initials[:3])])
            marks.update([initial_mark(word, letter) for other in others if other in capitals for letter in other])
    return " ".join([*shown, _GAP, *sorted(marks)])


def _prose(*passages: str | None) -> str:
    written: list[str] = []
    for passage in passages:
        if passage:
            written += words_of(passage)
            written.append(_GAP)
    stems = list(map(stem, written))
    forms = {word: None for word, its_stem in zip(written, stems, strict=True) if not its_stem.startswith(word)}
    return " ".join([*stems, *(f"{word}_" for word in forms)])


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
