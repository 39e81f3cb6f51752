"""Highlighting of a query's words in a text, as segments of that text and never as markup."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from florilegium.model.query.patterns import Pattern
from florilegium.model.text import words

# With its accents, soft hyphens and possessive ending, as `words` takes it.
_WORD = re.compile(r"[^\W_](?:[^\W_]|[\u0300-\u036f\u00ad])*(?:['’][sS]\b)?")


@dataclass(frozen=True, slots=True)
class TextSegment:
    """A piece of a text, which either matches the query or does not."""

    text: str
    matched: bool


def segments(text: str | None, patterns: Iterable[Pattern]) -> list[TextSegment]:
    """Split a text into matched and unmatched segments, which together are the whole text."""
    if not text:
        return []
    found = [(word, token.span()) for token in _WORD.finditer(text) for word in words(token[0])]
    searched = f" {' '.join(word for word, _ in found)} "
    spans = []
    for pattern in patterns:
        for start in pattern.starts(searched):
            first = searched.count(" ", 0, start)
            if first + len(pattern) <= len(found):
                spans.append((found[first][1][0], found[first + len(pattern) - 1][1][1]))
    pieces: list[TextSegment] = []
    done = 0
    for start, end in sorted(spans):
        if end <= done:
            continue
        if start > done:
            pieces.append(TextSegment(text[done:start], False))
        elif pieces:
            start = done - len(pieces.pop().text)
        pieces.append(TextSegment(text[start:end], True))
        done = end
    return [*pieces, TextSegment(text[done:], False)] if done < len(text) else pieces
