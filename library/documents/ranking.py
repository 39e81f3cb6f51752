"""Ranking matches by relevance: BM25 over weighted fields, where a thesaurus concept counts as one term."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import TypeGuard

from msgspec import Struct
from sqlalchemy import Connection

from florilegium.library.documents import feedback
from florilegium.library.documents.expressions import Expression, Run, Without, all_of, any_of, runs_of, translate
from florilegium.library.documents.index import Index, Weights, inverse_frequency
from florilegium.model.english import is_stop_word
from florilegium.model.query import algebra
from florilegium.model.query.tree import And, Concept, Node, Not, Or, Phrase, Term

WEIGHTS: Weights = {"title": 2.0, "text": 1.0, "author": 1.0, "journal": 0.5}
ALTERNATIVE = 0.6  # what a thesaurus's alternative is worth, beside the user's own words
PAIRS = 0.15  # what two neighbouring words of the query add where they stand side by side
FEEDBACK = 1.0  # what the best matches' words are worth together, beside all of the query's

_PINNED = 3  # keep their places, since one paper that was searched for need not be like the other matches
_PINNED_MARGIN = 0.001  # their margin over the rest
_FEWEST_FOR_FEEDBACK = 3 * feedback.WORKS  # matches; among fewer, the best are no better than the rest
_COSTLY_FREQUENCY = 10_000  # works that hold a word


class ScoredTerm(Struct, frozen=True):
    """A word, phrase or thesaurus concept of a query, which is scored as one unit.

    Its score is the sum for the user's `own` words, or that of the best of its `alternatives` if that is higher. An
    alternative counts as being as common as all the wordings together, so a rare synonym gains nothing by its rarity.
    """

    own: tuple[Run, ...]
    alternatives: tuple[Run, ...] = ()
    any_wording: Expression | None = None


class Ranking(Struct, frozen=True):
    """What a query's matches are ranked by. `terms` is empty if the query has no words to rank by."""

    terms: tuple[ScoredTerm, ...]
    significant: Expression | None = None  # the matches that hold more than stop words, if others may not
    pairs: tuple[Run, ...] = ()
    feedback: bool = False


def ranking_of(query: Node, *, expanded: bool) -> Ranking:
    significant = _without_stop_words(query)
    terms = tuple(dict.fromkeys(term for term in _terms(significant) if term.own or term.alternatives))
    return Ranking(
        terms,
        None if significant is query else translate(significant),
        tuple(dict.fromkeys(_pairs(query))) if expanded else (),
        # Where there is one subject, nothing may come before the user's own words for it.
        expanded and len(terms) > 1,
    )


def _without_stop_words(query: Node) -> Node:
    """Drop stop words from a disjunction. In a question, "what" is rare enough to be scored as a subject."""
    parts = algebra.conjuncts(query)
    choice = next((part for part in parts if isinstance(part, Or)), None)
    if choice is None or any(any(_terms(part)) for part in parts if part is not choice):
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


def _terms(node: Node) -> Iterator[ScoredTerm]:
    match node:
        case And(children) | Or(children):
            for child in children:
                yield from _terms(child)
        case Not(Not(child)):
            yield from _terms(child)
        case Concept(original, alternatives):
            own = tuple(runs_of(translate(original)))
            others = any_of(map(translate, alternatives))
            whole = all_of(map(translate, original.children)) if isinstance(original, Or) else translate(original)
            yield ScoredTerm(own, tuple(run for run in runs_of(others) if run not in own), any_of([whole, others]))
        case _:
            yield from (ScoredTerm((run,)) for run in runs_of(translate(node)))


def rank(
    connection: Connection, index: Index, expression: Expression, ranking: Ranking, limit: int
) -> list[tuple[int, float]]:
    """The ids of the best matches, with their scores. Equal scores go by id, so pages never overlap."""
    terms, significant = ranking.terms, ranking.significant
    if not (ranking.feedback or ranking.pairs or any(term.alternatives for term in terms)):
        page = index.best(connection, significant or expression, WEIGHTS, limit)
        if page is not None:
            if significant is not None and len(page) < limit:
                rest = sorted(index.ids(connection, Without(expression, significant)))
                page += [(key, 0.0) for key in rest[: limit - len(page)]]
            return page
    totals = dict.fromkeys(sorted(index.ids(connection, expression)), 0.0)
    if totals:
        scorer = _Scorer(connection, index, terms, list(totals))
        for term in terms:
            _add(totals, scorer.of_term(term))
        _add(totals, scorer.of_runs(dict.fromkeys(ranking.pairs, PAIRS)))
        if ranking.feedback and len(totals) >= _FEWEST_FOR_FEEDBACK:
            best = _best(totals, feedback.WORKS)
            words = feedback.shared_words(connection, index, dict(best), scorer.works)
            worth = FEEDBACK * sum(any(map(scorer.occurs, (*term.own, *term.alternatives))) for term in terms)
            _add(totals, scorer.of_runs({run: worth * share for run, share in words.items()}))
            lift = max(totals.values()) - best[:_PINNED][-1][1]
            totals.update((key, score + lift + _PINNED_MARGIN) for key, score in best[:_PINNED])
    return _best(totals, limit)


def _add(totals: dict[int, float], scores: Iterable[tuple[int, float]]) -> None:
    """Add scores to the matching works only, so that ranking never changes which works match."""
    for key, score in scores:
        if key in totals:
            totals[key] += score


def _best(totals: Mapping[int, float], count: int) -> list[tuple[int, float]]:
    return [(key, totals[key]) for key in heapq.nlargest(count, totals, key=totals.__getitem__)]


class _Scorer:
    def __init__(self, connection: Connection, index: Index, terms: tuple[ScoredTerm, ...], matches: list[int]) -> None:
        self._connection, self._index, self._matches = connection, index, matches
        self.works = index.size(connection)
        self._frequencies: dict[Expression, int] = {}
        self._count(each for term in terms for each in (*term.own, *term.alternatives, term.any_wording) if each)
        # A word in half of all works scores next to nothing, and would take most of a large library's time.
        self._max_frequency = max(self.works // 2, _COSTLY_FREQUENCY)
        if not any(0 < self._frequencies[run] <= self._max_frequency for term in terms for run in term.own):
            self._max_frequency = self.works

    def _count(self, expressions: Iterable[Expression]) -> None:
        if asked := list(set(expressions) - self._frequencies.keys()):
            self._frequencies.update(zip(asked, self._index.counts(self._connection, asked), strict=True))

    def occurs(self, run: Run) -> bool:
        return self._frequencies[run] > 0

    def of_runs(self, weights: Mapping[Run, float]) -> Iterator[tuple[int, float]]:
        self._count(weights)
        return ((key, weight * score) for run, weight in weights.items() for key, score in self._of_run(run))

    def of_term(self, term: ScoredTerm) -> Iterable[tuple[int, float]]:
        if len(term.own) == 1 and not term.alternatives:
            return self._of_run(term.own[0])
        scores: dict[int, float] = {}
        for run in term.own:
            for key, score in self._of_run(run):
                scores[key] = scores.get(key, 0.0) + score
        for run in term.alternatives:
            share = ALTERNATIVE * self._idf(term.any_wording or run) / self._idf(run)
            for key, score in self._of_run(run):
                scores[key] = max(scores.get(key, 0.0), share * score)
        return scores.items()

    def _idf(self, expression: Expression) -> float:
        return inverse_frequency(self._frequencies[expression], self.works)

    def _of_run(self, run: Run) -> Iterable[tuple[int, float]]:
        if not 0 < self._frequencies[run] <= self._max_frequency:
            return ()
        within = self._matches if len(self._matches) * 2 < self._frequencies[run] else None
        return self._index.scores(self._connection, run, WEIGHTS, self._idf(run), within)
