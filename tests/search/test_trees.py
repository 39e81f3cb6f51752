import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from florilegium.model.query.algebra import all_of, any_of, negate, split, walk, without_concepts
from florilegium.model.query.evaluation import evaluate
from florilegium.model.query.parser import parse_query
from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Concept, Everything, Identifier, Not, Operator, Or, Phrase, Term, Years
from florilegium.model.records import Keyword, Person, Record
from support.shelves import paper

RECORD = Record(
    "a",
    "1",
    "β-Catenin in flies with Crohn's disease",
    "Dying cells were counted.",
    (Person("Müller JM"), Person("Ada Beth Example")),
    2010,
    journal="Invented Cell Reports",
    keywords=(Keyword("Gut"),),
)
PAPERS = [paper(n) for n in range(0, 130, 7)]

fields = st.sampled_from([None, "title", "journal"])
phrases = st.builds(Phrase, st.sampled_from(["axon growth", "the gonad", "invented worms"]), fields)
leaves = st.one_of(
    st.builds(Term, st.sampled_from(["axon", "gonad", "muscle", "worms", "cil"]), fields, st.booleans()),
    phrases,
    st.builds(Years, st.sampled_from([None, 2000]), st.sampled_from([None, 2010])),
    st.just(Identifier("doi", "10.5555/w7")),
)
trees = st.recursive(
    leaves | st.builds(Concept, leaves, st.tuples(phrases)),
    lambda inner: st.one_of(
        inner.map(negate), *(st.lists(inner, min_size=2, max_size=3).map(join) for join in (all_of, any_of))
    ),
    max_leaves=6,
)


@pytest.mark.parametrize(
    ("query", "verdict"),
    [
        ("beta-catenin crohn fly gut", True),
        ('"cell were counting" cate* die', True),
        ('title:"catenin flies"', False),
        ("title:cells", False),
        ("journal:cell year:2005..2010", True),
        ("year:2011..", False),
        ('author:"J Muller" author:"Example AB" author:exam*', True),
        ('author:"Ada Müller"', False),
        ('author:"Example C"', False),
        ("zebrafish", None),
        ('"disease invented"', None),
        ("NOT zebrafish", None),
        ("zebrafish OR flies", True),
        ("zebrafish year:1999", False),
        ("NOT flies", False),
    ],
)
def test_a_record_is_judged_only_as_far_as_it_can_tell(query, verdict):
    tree = parse_query(query).tree
    assert evaluate(tree, RECORD) is verdict
    assert evaluate(tree, RECORD, whole_text=True) is (query == "NOT zebrafish" if verdict is None else verdict)


@settings(max_examples=60)
@given(trees, st.sampled_from(Operator))
def test_a_rendered_tree_parses_back(tree, operator):
    assert parse_query(render(tree), operator) == (without_concepts(tree), ())


@settings(max_examples=60)
@given(trees, st.sets(st.sampled_from([Term, Phrase, Years, Identifier, Or, Not, Concept, "title", "journal"])))
def test_what_is_sent_and_the_residual_together_mean_the_query(tree, lacks):
    def can(node):
        return type(node) not in lacks and getattr(node, "field", None) not in lacks

    sent, residual = split(tree, can)
    assert sent == Not(Everything()) or all(map(can, walk(sent)))
    for record in PAPERS:
        both = all_of([sent, residual or Everything()])
        assert evaluate(both, record, whole_text=True) == evaluate(tree, record, whole_text=True)


def test_a_title_word_is_sent_as_a_word_but_never_under_not():
    tree = parse_query("title:a b NOT title:c").tree
    sent, residual = split(tree, lambda node: not getattr(node, "field", None))
    assert (render(sent), render(residual)) == ("a AND b", "title:a AND NOT title:c")
