"""The order of matches by relevance: BM25 over weighted fields, where a concept counts as one idea."""

import heapq
from collections.abc import Iterable, Iterator

from msgspec import Struct
from sqlalchemy import Connection

from florilegium.library.documents.expressions import Expression, Run, all_of, any_of, runs_of, translate
from florilegium.library.documents.index import Index, Weights, rarity
from florilegium.model.query.tree import And, Concept, Node, Not, Or

WEIGHTS: Weights = {"title": 2.0, "text": 1.0, "author": 1.0, "journal": 0.5}
ALTERNATIVE = 0.6  # what a thesaurus's alternative is worth, beside the user's own words

_COSTLY = 10_000  # works that hold a word


class Idea(Struct, frozen=True):
    """It scores as the sum of the user's `own` words, or as the best one of its `alternatives` if that is more.

    An alternative is taken to be as common as the idea in all its wordings, so a rare synonym gains nothing by that.
    """

    own: tuple[Run, ...]
    alternatives: tuple[Run, ...] = ()
    any_wording: Expression | None = None


def ideas_of(query: Node) -> tuple[Idea, ...]:
    """Empty if the query has no words to rank by."""
    return tuple(dict.fromkeys(idea for idea in _ideas(query) if idea.own or idea.alternatives))


def _ideas(node: Node) -> Iterator[Idea]:
    match node:
        case And(children) | Or(children):
            for child in children:
                yield from _ideas(child)
        case Not(Not(child)):
            yield from _ideas(child)
        case Concept(original, alternatives):
            own = tuple(runs_of(translate(original)))
            others = any_of(map(translate, alternatives))
            whole = all_of(map(translate, original.children)) if isinstance(original, Or) else translate(original)
            yield Idea(own, tuple(run for run in runs_of(others) if run not in own), any_of([whole, others]))
        case _:
            yield from (Idea((run,)) for run in runs_of(translate(node)))


def rank(
    connection: Connection, index: Index, expression: Expression, ideas: tuple[Idea, ...], offset: int, limit: int
) -> list[tuple[int, float]]:
    """A page of the matching works' ids with their scores. Equal scores go by id, so pages never overlap."""
    if not any(idea.alternatives for idea in ideas):
        page = index.best(connection, expression, WEIGHTS, offset, limit)
        if page is not None:
            return page
    totals = dict.fromkeys(sorted(index.ids(connection, expression)), 0.0)
    if totals:
        scorer = _Scorer(connection, index, ideas, list(totals))
        for idea in ideas:
            for key, score in scorer.of_idea(idea):
                if key in totals:
                    totals[key] += score
    return [(key, totals[key]) for key in heapq.nlargest(offset + limit, totals, key=totals.__getitem__)[offset:]]


class _Scorer:
    def __init__(self, connection: Connection, index: Index, ideas: tuple[Idea, ...], matches: list[int]) -> None:
        self._connection, self._index, self._matches = connection, index, matches
        self._works = index.size(connection)
        asked = list({each for idea in ideas for each in (*idea.own, *idea.alternatives, idea.any_wording) if each})
        self._holders = dict(zip(asked, index.counts(connection, asked), strict=True))
        # A word in half of all works scores next to nothing, and would take most of a large library's time.
        self._most = max(self._works // 2, _COSTLY)
        if not any(0 < self._holders[run] <= self._most for idea in ideas for run in idea.own):
            self._most = self._works

    def of_idea(self, idea: Idea) -> Iterable[tuple[int, float]]:
        if len(idea.own) == 1 and not idea.alternatives:
            return self._of_run(idea.own[0])
        scores: dict[int, float] = {}
        for run in idea.own:
            for key, score in self._of_run(run):
                scores[key] = scores.get(key, 0.0) + score
        for run in idea.alternatives:
            share = ALTERNATIVE * self._rarity(idea.any_wording or run) / self._rarity(run)
            for key, score in self._of_run(run):
                scores[key] = max(scores.get(key, 0.0), share * score)
        return scores.items()

    def _rarity(self, expression: Expression) -> float:
        return rarity(self._holders[expression], self._works)

    def _of_run(self, run: Run) -> Iterable[tuple[int, float]]:
        if not 0 < self._holders[run] <= self._most:
            return ()
        within = self._matches if len(self._matches) * 2 < self._holders[run] else None
        return self._index.scores(self._connection, run, WEIGHTS, self._rarity(run), within)
