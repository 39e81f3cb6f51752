"""Splits text as Lucene 3.0's standard analyser does: `DYN-1` is one token, and `two-hybrid` is two."""

import re
from functools import lru_cache

from florilegium.sandbox.index import GAP

_STOP_WORDS = dict.fromkeys(
    re.findall(
        r"\w+",
        "a an and are as at be but by for if in into is it no not of on or such that the their then there these they "
        "this to was will with",
    ),
    GAP,
)
_ANY, _LETTERS, _JOIN = r"[^\W_]++", r"[^\W\d_]++", "[-_/.,]"
_NUMBERED = rf"(?=[^\W_]*\d){_ANY}"
_RUN = re.compile(rf"{_ANY}(?:[-_/.,'&@]{_ANY})*")
# The longest of these wins. In the last two, every other part must hold a digit.
_SHAPES = [
    re.compile(shape)
    for shape in (
        rf"{_ANY}(?:\.{_ANY})*",
        rf"{_LETTERS}(?:(?:'{_LETTERS})+|[&@]{_LETTERS})",
        rf"{_ANY}(?:[-_.]{_ANY})*@{_ANY}(?:[-.]{_ANY})+",
        rf"{_ANY}(?:{_JOIN}{_NUMBERED}{_JOIN}{_ANY})*(?:{_JOIN}{_NUMBERED})?",
        rf"{_NUMBERED}(?:{_JOIN}{_ANY}{_JOIN}{_NUMBERED})*(?:{_JOIN}{_ANY})?",
    )
]


def analyse(text: str) -> list[str]:
    return analyse_keeping_case(text.lower())


def analyse_keeping_case(text: str) -> list[str]:
    tokens: list[str] = []
    for run in _RUN.findall(text):
        if run.isalnum():
            tokens.append(_STOP_WORDS.get(run, run))
        else:
            tokens += _split(run)
    return tokens


@lru_cache(maxsize=20_000)
def _split(run: str) -> tuple[str, ...]:
    tokens, position = [], 0
    while position < len(run):
        longest = max((found[0] for shape in _SHAPES if (found := shape.match(run, position))), key=len, default="")
        if token := longest.removesuffix("'s"):
            tokens.append(_STOP_WORDS.get(token, token))
        position += len(longest) or 1
    return tuple(tokens)
