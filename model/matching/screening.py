"""A quick test of whether two records that share a weak key are worth comparing in full."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from florilegium.model.text import words

_ROOT_LENGTH = 5
_ASCII_ROOT = re.compile(rf"([a-z]{{4,{_ROOT_LENGTH}}})[a-z]*")
_ASCII_NAME = re.compile("[a-z]{2,}")


class Sketch(NamedTuple):
    """The beginnings of a record's title words, and the words of its authors' names."""

    title: frozenset[str]
    authors: frozenset[str]


def _folded(text: str) -> str:
    return text.lower() if text.isascii() else " ".join(words(text))


def sketch(title: str | None, authors: Iterable[str]) -> Sketch:
    return Sketch(
        frozenset(_ASCII_ROOT.findall(_folded(title or ""))), frozenset(_ASCII_NAME.findall(_folded(" ".join(authors))))
    )


def authors_may_agree(a: Sketch, b: Sketch) -> bool:
    """Whether a third of the words of the shorter list of names are in the other."""
    return 3 * len(a.authors & b.authors) >= min(len(a.authors), len(b.authors))


def may_match(a: Sketch, b: Sketch) -> bool:
    """Whether the records share authors or a quarter of the shorter title, or one lacks authors or a title."""
    return authors_may_agree(a, b) or 4 * len(a.title & b.title) >= min(len(a.title), len(b.title))
