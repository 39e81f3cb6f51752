"""The figures that docs/search.md gives for scoring."""

import pytest

from florilegium.model.query.tree import Concept, Or, Phrase, Term
from florilegium.model.records import Record
from florilegium.search.scoring import Scorer

ONE_USE = 1 / (1 + 1.2)  # BM25's value for one use of a word, in a text of the usual length


def record(title="mouse", abstract="mouse", source="a"):
    return Record(source, "1", f"{title} ".ljust(100, "x"), f"{abstract} ".ljust(1000, "x"))


def score(query, *found):
    scorer = Scorer(query, b"")
    scorer.calibrate([record("worm", "worm"), record()])
    return scorer.score(found)


@pytest.mark.parametrize(
    ("found", "text"),
    [
        (record(), 0),
        (record(title="worm"), 2 / 3 * ONE_USE),
        (record(abstract="worm"), 1 / 3 * ONE_USE),
        (record("nematode", "nematode"), 0.7 * ONE_USE),
    ],
)
@pytest.mark.parametrize(("rank", "weight"), [(0, 1.0), (10, 3.0)])
def test_the_score_is_the_documented_formula(found, text, rank, weight):
    query = Concept(Term("worm"), (Phrase("nematode"),))
    assert score(query, (found, rank, weight)) == pytest.approx(weight * (0.75 * text + 0.25 / (1 + rank / 10)))


@pytest.mark.parametrize(("second", "factor"), [("a", 1), ("b", 1.02)])
def test_only_a_second_source_adds_two_percent(second, factor):
    assert score(Term("worm"), (record(), 0, 1.0), (record(source=second), 5, 1.0)) == pytest.approx(0.25 * factor)


@pytest.mark.parametrize(("words", "share"), [("worm fly", 0.25), ("worm fly fish", 0.08)])
def test_the_rank_counts_less_in_a_choice_of_three_words(words, share):
    assert score(Or(tuple(map(Term, words.split()))), (record(), 0, 1.0)) == pytest.approx(share)
