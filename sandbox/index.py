"""An inverted index of one field, with Lucene's classic scoring."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

Analyser = Callable[[str], list[str]]
Scores = dict[int, float]

GAP = "\x01"  # stands for a dropped stop word, which keeps its place in a phrase
_WORD = re.compile(r"[^\W_]+")
_ACCENT = re.compile("[\u0300-\u036f]")


def folded(text: str) -> str:
    """In lower case and without accents."""
    return (text if text.isascii() else _ACCENT.sub("", unicodedata.normalize("NFKD", text))).lower()


def words(text: str) -> list[str]:
    return _WORD.findall(folded(text))


def whole(text: str) -> list[str]:
    """The text as one token, for identifiers."""
    return [text] if text else []


class Field:
    """The index of one field, built on first use. Each row is a list of values, and no phrase spans two of them."""

    def __init__(self, rows: Iterable[Sequence[str]], analyse: Analyser) -> None:
        self._rows = rows
        self.analyse = analyse

    @cached_property
    def _texts(self) -> list[str]:
        return ["\n".join(f" {' '.join(self.analyse(value))} " for value in row) for row in self._rows]

    @cached_property
    def postings(self) -> dict[str, Scores]:
        """For each token, its weight in each row that has it."""
        postings: dict[str, Scores] = defaultdict(dict)
        for row, text in enumerate(self._texts):
            tokens = text.split()
            for token, count in Counter(tokens).items():
                postings[token][row] = math.sqrt(count / len(tokens))
        postings.pop(GAP, None)
        return dict(postings)

    def build(self) -> None:
        """Indexes now, so that the first search does not wait."""
        _ = self.postings

    def phrase(self, tokens: Sequence[str], slop: int = 0) -> Scores:
        """The rows that hold these tokens in order, with at most `slop` others between each two."""
        lists = sorted((self.postings.get(token, {}) for token in tokens if token != GAP), key=len)
        rarity = sum(1 + math.log((len(self._texts) + 1) / (len(rows) + 1)) for rows in lists)
        if len(tokens) == 1:
            return {row: weight * rarity for row, weight in lists[0].items()}
        between = f" (?:[^ \\n]+ ){{0,{slop}}}"
        pattern = re.compile(f" {between.join('[^ ]+' if token == GAP else re.escape(token) for token in tokens)} ")
        return {
            row: min(rows[row] for rows in lists) * rarity
            for row in set(lists[0]).intersection(*lists[1:])
            if pattern.search(self._texts[row])
        }

    def where(self, accepts: Callable[[str], object]) -> Scores:
        """The rows that hold any accepted token. All score alike, as Lucene's wildcards and ranges do."""
        return {row: 1.0 for token in filter(accepts, self.postings) for row in self.postings[token]}


def combine(must: Sequence[Scores] = (), should: Sequence[Scores] = (), never: Sequence[Scores] = ()) -> Scores:
    """A boolean query. Beside a required clause, optional ones only add to the score."""
    scores: Scores = {}
    if must:
        smallest, *others = sorted(must, key=len)
        scores = dict(smallest)
        for other in others:
            scores = {row: score + other[row] for row, score in scores.items() if row in other}
    for optional in should:
        for row, score in optional.items():
            if not must or row in scores:
                scores[row] = scores.get(row, 0.0) + score
    for unwanted in never:
        scores = {row: score for row, score in scores.items() if row not in unwanted}
    return scores


def best_first(scores: Scores) -> list[int]:
    return sorted(sorted(scores), key=scores.__getitem__, reverse=True)
