"""One score for works from different sources, whose own scores cannot be compared.

It adds the work's best rank in any source to a BM25 score of the text that was fetched, and multiplies the sum by
that source's weight.
"""

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from florilegium.model.query.tree import Node
from florilegium.model.records import Record
from florilegium.model.text import spaced
from florilegium.search.ideas import Idea, ideas_of

_TEXT_SHARE = 0.75
_RANK_HALF = 10  # the rank that counts half as much as the first
_AGREEMENT = 0.02  # for a work that a second source found too
_ALTERNATIVE = 0.7  # the most that thesaurus terms earn, against the user's own words
_TITLE_SHARE = 2 / 3  # the ranks already reflect the rest of the text
_SATURATION = 1.2
_TITLE_LENGTH, _ABSTRACT_LENGTH = 100, 1000  # usual ones, in characters
_MAX_IDEAS = 64
_MAX_ALTERNATIVES = 25


class _Coverage(NamedTuple):
    """From 0 to 1 for each idea."""

    title: list[float]
    abstract: list[float] | None


class Scorer:
    def __init__(self, query: Node, statistics: bytes) -> None:
        """`statistics` is an earlier page's, or empty until `calibrate` has run."""
        self._ideas = ideas_of(query)[:_MAX_IDEAS]
        self.statistics = statistics if len(statistics) == 2 * len(self._ideas) else b""
        self._read: dict[int, _Coverage] = {}

    def calibrate(self, records: Sequence[Record]) -> None:
        """Learn from the sources' best records how rare each idea is, and how well an abstract usually covers it."""
        if self.statistics or not records:
            return
        rows = [self._coverage(record) for record in records]
        abstracts = [row.abstract for row in rows if row.abstract]
        found = bytearray()
        for at in range(len(self._ideas)):
            holding = sum(bool(title[at] or (abstract and abstract[at])) for title, abstract in rows)
            found.append(min(255, round(40 * math.log(1 + (len(rows) + 1) / (holding + 0.5)))) if holding else 0)
            found.append(round(255 * sum(row[at] for row in abstracts) / len(abstracts)) if abstracts else 0)
        self.statistics = bytes(found)

    def score(self, found: Sequence[tuple[Record, int, float]]) -> float:
        """`found` has each record of one work, with its rank from 0 and its source's weight."""
        fullest = next((record for record, _, _ in found if record.abstract), found[0][0])
        text = _TEXT_SHARE * self._text(fullest)
        best = max(weight * (text + (1 - _TEXT_SHARE) / (1 + rank / _RANK_HALF)) for _, rank, weight in found)
        return best * (1 + _AGREEMENT) if len({record.source for record, _, _ in found}) > 1 else best

    def _text(self, record: Record) -> float:
        rarities = self.statistics[::2]
        if not any(rarities):
            return 0.0
        title, abstract = self._coverage(record)
        # A source that sends no abstracts must not lose by it, so its records get the usual coverage.
        abstract = abstract or [usual / 255 for usual in self.statistics[1::2]]
        in_title, in_abstract = (sum(map(mul, rarities, row)) for row in (title, abstract))
        return float(_TITLE_SHARE * in_title + (1 - _TITLE_SHARE) * in_abstract) / sum(rarities)

    def _coverage(self, record: Record) -> _Coverage:
        if (known := self._read.get(id(record))) is None:
            text = spaced(record.title or "")
            known = _Coverage([_covered(idea, text, _TITLE_LENGTH) for idea in self._ideas], None)
            if record.abstract:
                text = spaced(record.abstract)
                row = [0.0 if idea.title_only else _covered(idea, text, _ABSTRACT_LENGTH) for idea in self._ideas]
                known = _Coverage(known.title, row)
            self._read[id(record)] = known
        return known


def _covered(idea: Idea, text: str, usual_length: int) -> float:
    """BM25's share of an idea's weight."""
    damping = _SATURATION * (0.25 + 0.75 * len(text) / usual_length)
    own = 0.0
    for pattern in idea.own:
        count = pattern.count(text)
        own += count / (count + damping) / len(idea.own)
    # However many alternatives a text holds, they are worth less than one use of the user's words.
    if idea.alternatives and any(pattern.count(text) for pattern in idea.alternatives[:_MAX_ALTERNATIVES]):
        return max(own, _ALTERNATIVE / (1 + damping))
    return own
