"""The order of matches by relevance: BM25 over weighted fields, where a concept counts as one idea."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import TypeGuard

from msgspec import Struct
from sqlalchemy import Connection

from florilegium.library.documents import feedback
from florilegium.library.documents.expressions import Expression, Run, Without, all_of, any_of, runs_of, translate
from florilegium.library.documents.index import Index, Weights, rarity
from florilegium.model.english import is_stop_word
from florilegium.model.query import algebra
from florilegium.model.query.tree import And, Concept, Node, Not, Or, Phrase, Term

WEIGHTS: Weights = {"title": 2.0, "text": 1.0, "author": 1.0, "journal": 0.5}
ALTERNATIVE = 0.6  # what a thesaurus's alternative is worth, beside the user's own words
PAIRS = 0.15  # what two neighbouring words of the query add where they stand side by side
FEEDBACK = 1.0  # what the best matches' words are worth together, beside all of the query's

_LEADERS = 3  # keep their places, since one paper that was searched for need not be like the other matches
_LEAD = 0.001  # their margin over the rest
_FEWEST_FOR_FEEDBACK = 3 * feedback.WORKS  # matches; among fewer, the best are no better than the rest
_COSTLY = 10_000  # works that hold a word


class Idea(Struct, frozen=True):
    """It scores as the sum of the user's `own` words, or as the best one of its `alternatives` if that is more.

    An alternative is taken to be as common as the idea in all its wordings, so a rare synonym gains nothing by that.
    """

    own: tuple[Run, ...]
    alternatives: tuple[Run, ...] = ()
    any_wording: Expression | None = None


class Ranking(Struct, frozen=True):
    """`ideas` is empty if the query has no words to rank by."""

    ideas: tuple[Idea, ...]
    telling: Expression | None = None  # the matches that hold more than stop words, if others may not
    pairs: tuple[Run, ...] = ()
    feedback: bool = False


def ranking_of(query: Node, *, expanded: bool) -> Ranking:
    telling = _without_stop_words(query)
    ideas = tuple(dict.fromkeys(idea for idea in _ideas(telling) if idea.own or idea.alternatives))
    return Ranking(
        ideas,
        None if telling is query else translate(telling),
        tuple(dict.fromkeys(_pairs(query))) if expanded else (),
        # Where there is one subject, nothing may come before the user's own words for it.
        expanded and len(ideas) > 1,
    )


def _without_stop_words(query: Node) -> Node:
    """In a choice of words, such as a question under `operator: OR`, "what" is rare enough to pass for a subject."""
    parts = algebra.conjuncts(query)
    choice = next((part for part in parts if isinstance(part, Or)), None)
    if choice is None or any(any(_ideas(part)) for part in parts if part is not choice):
        return query
    kept = [child for child in choice.children if not _is_stop_word(child)]
    if len(kept) in (0, len(choice.children)):
        return query
    return algebra.all_of(algebra.any_of(kept) if part is choice else part for part in parts)


def _is_stop_word(node: Node) -> bool:
    return isinstance(node, Term) and not node.prefix and node.field in (None, "title") and is_stop_word(node.text)


def _pairs(node: Node) -> Iterator[Run]:
    if isinstance(node, Concept):
        yield from _pairs(node.original)
    elif isinstance(node, And | Or):
        typed = [leaf for child in node.children for leaf in _as_typed(child)]
        for one, other in pairwise(typed):
            if _is_plain(one) and _is_plain(other):
                yield from islice(runs_of(translate(Phrase(f"{one.text} {other.text}"))), 1)
        for child in typed:
            yield from _pairs(child)


def _as_typed(node: Node) -> Sequence[Node]:
    if not isinstance(node, Concept):
        return (node,)
    return node.original.children if isinstance(node.original, And | Or) else (node.original,)


def _is_plain(node: Node) -> TypeGuard[Term]:
    return isinstance(node, Term) and node.field is None and not node.prefix and not is_stop_word(node.text)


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
    connection: Connection, index: Index, expression: Expression, ranking: Ranking, offset: int, limit: int
) -> list[tuple[int, float]]:
    """A page of the matching works' ids with their scores. Equal scores go by id, so pages never overlap."""
    ideas, telling = ranking.ideas, ranking.telling
    if not (ranking.feedback or ranking.pairs or any(idea.alternatives for idea in ideas)):
        page = index.best(connection, telling or expression, WEIGHTS, offset, limit)
        if page is not None:
            if telling is not None and len(page) < limit:
                passed = 0 if page else offset - index.counts(connection, [telling])[0]
                rest = sorted(index.ids(connection, Without(expression, telling)))
                page += [(key, 0.0) for key in rest[passed : passed + limit - len(page)]]
            return page
    totals = dict.fromkeys(sorted(index.ids(connection, expression)), 0.0)
    if totals:
        scorer = _Scorer(connection, index, ideas, list(totals))
        for idea in ideas:
            _add(totals, scorer.of_idea(idea))
        _add(totals, scorer.of_runs(dict.fromkeys(ranking.pairs, PAIRS)))
        if ranking.feedback and len(totals) >= _FEWEST_FOR_FEEDBACK:
            best = _best(totals, feedback.WORKS)
            words = feedback.shared_words(connection, index, dict(best), scorer.works)
            worth = FEEDBACK * sum(any(map(scorer.is_held, (*idea.own, *idea.alternatives))) for idea in ideas)
            _add(totals, scorer.of_runs({run: worth * share for run, share in words.items()}))
            lift = max(totals.values()) - best[:_LEADERS][-1][1]
            totals.update((key, score + lift + _LEAD) for key, score in best[:_LEADERS])
    return _best(totals, offset + limit)[offset:]


def _add(totals: dict[int, float], scores: Iterable[tuple[int, float]]) -> None:
    """Only to the matches: no way of ranking changes which works those are."""
    for key, score in scores:
        if key in totals:
            totals[key] += score


def _best(totals: Mapping[int, float], count: int) -> list[tuple[int, float]]:
    return [(key, totals[key]) for key in heapq.nlargest(count, totals, key=totals.__getitem__)]


class _Scorer:
    def __init__(self, connection: Connection, index: Index, ideas: tuple[Idea, ...], matches: list[int]) -> None:
        self._connection, self._index, self._matches = connection, index, matches
        self.works = index.size(connection)
        self._holders: dict[Expression, int] = {}
        self._count(each for idea in ideas for each in (*idea.own, *idea.alternatives, idea.any_wording) if each)
        # A word in half of all works scores next to nothing, and would take most of a large library's time.
        self._most = max(self.works // 2, _COSTLY)
        if not any(0 < self._holders[run] <= self._most for idea in ideas for run in idea.own):
            self._most = self.works

    def _count(self, expressions: Iterable[Expression]) -> None:
        if asked := list(set(expressions) - self._holders.keys()):
            self._holders.update(zip(asked, self._index.counts(self._connection, asked), strict=True))

    def is_held(self, run: Run) -> bool:
        return self._holders[run] > 0

    def of_runs(self, weights: Mapping[Run, float]) -> Iterator[tuple[int, float]]:
        self._count(weights)
        return ((key, weight * score) for run, weight in weights.items() for key, score in self._of_run(run))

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
        return rarity(self._holders[expression], self.works)

    def _of_run(self, run: Run) -> Iterable[tuple[int, float]]:
        if not 0 < self._holders[run] <= self._most:
            return ()
        within = self._matches if len(self._matches) * 2 < self._holders[run] else None
        return self._index.scores(self._connection, run, WEIGHTS, self._rarity(run), within)
