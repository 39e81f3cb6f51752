"""An inverted index of one field, with the matching rules of Abbot's Solr schema."""

import fnmatch
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from rapidfuzz.distance import OSA
from Stemmer import Stemmer

from florilegium.sandbox.cantus.grammar import Fuzzy, Leaf, Range, Term, Wildcard
from florilegium.sandbox.cantus.refusals import solr_failure

Scores = dict[int, float]
"""By the record's place in the catalogue."""

_WORD = re.compile(r"\w+(?:[.']\w+)*")
_END = "\0"  # of one value; no phrase reaches across it


class WholeIndex:
    """An index in which a value matches only whole, and in the same case."""

    def __init__(self, values: Iterable[list[str]]) -> None:
        # The empty token keeps the place of a stop word.
        self.tokens = [[token for value in held for token in (*self.analysed(value), _END)] for held in values]
        postings: dict[str, Scores] = defaultdict(dict)
        for place, tokens in enumerate(self.tokens):
            weight = len(tokens) ** -0.5 if tokens else 0
            for token in tokens:
                postings[token][place] = weight
        postings.pop("", None)
        postings.pop(_END, None)
        self._postings = dict(postings)

    def analysed(self, text: str) -> list[str]:
        return [text]

    def folded(self, text: str) -> str:
        return text

    def find(self, leaf: Leaf) -> Scores | None:
        """None if analysis leaves nothing to look for: Solr then drops the clause."""
        match leaf:
            case Term(text, slop):
                words = [(offset, word) for offset, word in enumerate(self.analysed(text)) if word]
                return self._phrase(words, slop) if words else None
            case Wildcard(pattern):
                return self._holding(filter(re.compile(fnmatch.translate(self.folded(pattern))).match, self._postings))
            case Fuzzy(text, edits):
                return self._holding(word for word in self._postings if OSA.distance(word, self.folded(text)) <= edits)
            case Range():
                return self._holding(word for word in self._postings if self._within(word, leaf))

    def exactly(self, token: str) -> Scores:
        return self._postings.get(token, {})

    def rank(self, token: str) -> tuple[int, str]:
        """A token's place in sorts and ranges."""
        return 0, token

    def _holding(self, tokens: Iterable[str]) -> Scores:
        return {place: 1 for token in tokens for place in self._postings[token]}

    def _within(self, token: str, bounds: Range) -> bool:
        rank = self.rank(token)
        low, high = (None if end is None else self.rank(self.folded(end)) for end in (bounds.low, bounds.high))
        above = low is None or rank > low or (bounds.with_low and rank == low)
        return above and (high is None or rank < high or (bounds.with_high and rank == high))

    def _phrase(self, words: list[tuple[int, str]], slop: int) -> Scores:
        rarest, *others = sorted((self.exactly(word) for _, word in words), key=len)
        if not others:
            return rarest
        return {
            place: weight
            for place, weight in rarest.items()
            if all(place in other for other in others)
            and any(_near(list(value), words, slop) for _, value in groupby(self.tokens[place], _END.__eq__))
        }


def _near(tokens: list[str], words: list[tuple[int, str]], slop: int) -> bool:
    starts = [[at - offset for at, token in enumerate(tokens) if token == word] for offset, word in words]
    return any(
        all(any(first <= start <= first + slop for start in each) for each in starts) for first in set().union(*starts)
    )


class IdIndex(WholeIndex):
    """An index of ids, in which digits sort as the numbers that they spell."""

    def rank(self, token: str) -> tuple[int, str]:
        return len(token), token


class NumberIndex(IdIndex):
    """An index of whole numbers."""

    def analysed(self, text: str) -> list[str]:
        if not text.isdecimal():
            raise solr_failure()
        return [text.lstrip("0") or "0"]


class WordIndex(WholeIndex):
    """An index of words, in which case does not matter."""

    def analysed(self, text: str) -> list[str]:
        return _WORD.findall(text.lower())

    def folded(self, text: str) -> str:
        return text.lower()


class LatinIndex(WordIndex):
    """An index of words without the Latin stop words."""

    _STOP_WORDS = frozenset(
        re.findall(
            r"\w+",
            """ab ad ante apud cum de ex in inter ob per post pro sub super trans
            ac atque aut autem dum enim ergo et etiam nam ne nec neque nisi non quia quoniam sed si sic sive ubi
            ego hic ille ipse nos o quae quam qui quis quo tu es est sum""",
        )
    )

    def analysed(self, text: str) -> list[str]:
        return ["" if word in self._STOP_WORDS else word for word in super().analysed(text)]


class EnglishIndex(WordIndex):
    """An index of the Porter stems of all but the commonest English words. Wildcards are compared with the stems."""

    _STOP_WORDS = frozenset(
        re.findall(
            r"\w+",
            """a an the that this these such their they it there then no not and but or if
            as at by for in into of on to with are be is was will""",
        )
    )

    def analysed(self, text: str) -> list[str]:
        stem = Stemmer("porter", 0).stemWord
        return ["" if word in self._STOP_WORDS else stem(word.removesuffix("'s")) for word in super().analysed(text)]


class MelodyIndex(WordIndex):
    """An index of each run of 2 to 15 characters of a melody without its hyphens."""

    def analysed(self, text: str) -> list[str]:
        return super().analysed(text.replace("-", ""))

    def find(self, leaf: Leaf) -> Scores | None:
        if not isinstance(leaf, Term | Wildcard):
            return super().find(leaf)
        pattern = leaf.pattern if isinstance(leaf, Wildcard) else "".join(self.analysed(leaf.text))
        notes = len(pattern.replace("*", ""))
        if notes > 15 or (notes < 2 and "*" not in pattern):
            return {}
        return super().find(Wildcard(f"*{pattern}*"))
