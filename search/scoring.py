"""One score for works from different sources, whose own scores cannot be compared.

It adds the work's best rank in any source to a BM25 score of the text that was fetched, and multiplies the sum by
that source's weight.
"""

import math
from collections.abc import Sequence

from florilegium.model.query.tree import Node
from florilegium.model.records import Record
from florilegium.model.text import spaced
from florilegium.search.ideas import Idea, ideas_of

_TEXT_SHARE = 0.6
_RANK_HALF = 10  # the rank that counts half as much as the first
_AGREEMENT = 0.02  # for a work that a second source found too
_ALTERNATIVE = 0.7  # the most that thesaurus terms earn, against the user's own words
_TITLE = 2.0  # a word of the title counts as so many of the abstract
_SATURATION = 1.2
_USUAL_LENGTH = 1000  # characters of an abstract
_MAX_IDEAS = 64
_MAX_ALTERNATIVES = 25


class Scorer:
    def __init__(self, query: Node, statistics: bytes) -> None:
        """`statistics` is an earlier page's, or empty until `calibrate` has run."""
        self._ideas = ideas_of(query)[:_MAX_IDEAS]
        self.statistics = statistics if len(statistics) == 2 * len(self._ideas) else b""
        self._read: dict[int, list[float]] = {}

    def calibrate(self, records: Sequence[Record]) -> None:
        """Learn from the sources' best records how rare each idea is, and how well an abstract usually covers it."""
        if self.statistics or not records:
            return
        rows = [self._coverage(record) for record in records]
        full = [row for row, record in zip(rows, records, strict=True) if record.abstract]
        found = bytearray()
        for at in range(len(self._ideas)):
            holding = sum(row[at] > 0 for row in rows)
            found.append(min(255, round(40 * math.log(1 + (len(rows) + 1) / (holding + 0.5))) if holding else 0))
            found.append(round(255 * sum(row[at] for row in full) / len(full)) if full else 0)
        self.statistics = bytes(found)

    def score(self, found: Sequence[tuple[Record, int, float]]) -> float:
        """`found` has each record of one work, with its rank from 0 and its source's weight."""
        fullest = next((record for record, _, _ in found if record.abstract), found[0][0])
        text = _TEXT_SHARE * self._text(fullest)
        best = max(weight * (text + (1 - _TEXT_SHARE) / (1 + rank / _RANK_HALF)) for _, rank, weight in found)
        return best * (1 + _AGREEMENT) if len({record.source for record, _, _ in found}) > 1 else best

    def _text(self, record: Record) -> float:
        rarities, usual = self.statistics[::2], self.statistics[1::2]
        if not any(rarities):
            return 0.0
        coverage = self._coverage(record)
        if not record.abstract:
            # A source that sends no abstracts must not lose by it: its words are taken to be in the unseen text.
            coverage = [max(own, (own + typical / 255) / 2) for own, typical in zip(coverage, usual, strict=True)]
        return sum(rarity * own for rarity, own in zip(rarities, coverage, strict=True)) / sum(rarities)

    def _coverage(self, record: Record) -> list[float]:
        """From 0 to 1 for each idea."""
        if (known := self._read.get(id(record))) is None:
            title, abstract = spaced(record.title or ""), spaced(record.abstract or "")
            known = self._read[id(record)] = [_covered(idea, title, abstract) for idea in self._ideas]
        return known


def _covered(idea: Idea, title: str, abstract: str) -> float:
    in_abstract = 0.0 if idea.title_only else 1 / (0.25 + 0.75 * len(abstract) / _USUAL_LENGTH)
    own = 0.0
    for pattern in idea.own:
        own += _saturated(_TITLE * pattern.count(title) + in_abstract * pattern.count(abstract)) / len(idea.own)
    if not idea.alternatives:
        return own
    patterns = idea.alternatives[:_MAX_ALTERNATIVES]
    others = sum(_TITLE * pattern.count(title) + in_abstract * pattern.count(abstract) for pattern in patterns)
    # However many alternatives a text holds, they are worth less than the user's words once in its title.
    return own + (1 - own) * _ALTERNATIVE * min(_saturated(others), _saturated(_TITLE))


def _saturated(frequency: float) -> float:
    return frequency / (frequency + _SATURATION)
