"""Expansion, over the built-in MeSH."""

import pytest

from florilegium.model.query.algebra import walk
from florilegium.model.query.tree import And, Concept, Not, Or, Phrase, Term
from support.gateway import ask, refusal
from support.thesaurus import expanded

TERMS = """query($terms: [String!]!, $mode: Expansion! = SYNONYMS) {
  expandTerms(terms: $terms, expand: $mode) { terms truncated } }"""


@pytest.fixture
async def gateway(make_gateway):
    return await make_gateway()


def concepts(tree):
    return [node for node in walk(tree) if isinstance(node, Concept)]


async def added(gateway, term, mode="SYNONYMS"):
    return (await ask(gateway, TERMS, terms=[term], mode=mode))["expandTerms"][0]["terms"][1:]


HEADINGS = {
    "heart attack aspirin": ["Myocardial Infarction", "Aspirin"],
    "Crohn’s disease": ["Crohn Disease"],
    "β-catenin and Sjögren syndrome": ["beta Catenin", "Sjogren's Syndrome"],
    "diabetes mellitus, type 2": ["Diabetes Mellitus, Type 2"],
    "What is the role of vitamin A in quality of life?": ["Vitamin A", "Quality of Life"],
    "breast cancer, cancers, in vitro fertilization": ["Breast Neoplasms", "Neoplasms", "Fertilization in Vitro"],
    # Everyday words count only inside a phrase, or when marked.
    "who will lead": [],
    "Will cold aids affect the results of a study": [],
    "WHO WILL LEAD": [],
    "WHO on AIDS": ["World Health Organization", "Acquired Immunodeficiency Syndrome"],
    "lead poisoning, common cold": ["Lead Poisoning", "Common Cold"],
    "Lead": ["Lead"],
    "copd": ["Pulmonary Disease, Chronic Obstructive"],
    # A genus may be cut to its initial.
    "C. elegans dauer": ["Caenorhabditis elegans"],
    "c elegans, D.melanogaster; S. cerevisiae": [
        "Caenorhabditis elegans",
        "Drosophila melanogaster",
        "Saccharomyces cerevisiae",
    ],
    "Q. elegans": [],
    # A phrase ends at an operator, a quote, a bracket, a field or a stop.
    "heart AND attack": ["Heart"],
    "heart OR attack": ["Heart"],
    'heart "attack"': ["Heart"],
    "heart (attack)": ["Heart"],
    "heart title:attack": ["Heart"],
    "heart. Attack": ["Heart"],
    "blood, pressure": ["Blood", "Pressure"],
    '"heart attack" "aspirin" aspirin* author:aspirin journal:blood': [],
}


@pytest.mark.parametrize("operator", ["AND", "OR"])
async def test_the_longest_phrases_find_their_headings(gateway, operator):
    found = {
        text: [one.entry.term for one in (await expanded(gateway, text, operator=operator)).expansions([])]
        for text in HEADINGS
    }
    assert found == HEADINGS


async def test_a_concept_keeps_the_users_words_their_operator_and_their_field(gateway):
    heart, attack = Term("heart", "title"), Term("attack", "title")
    for operator, joined in [("AND", And), ("OR", Or)]:
        tree = (await expanded(gateway, "title:(heart attack) zzz", operator=operator)).tree(1)
        concept = Concept(joined((heart, attack)), (Phrase("Myocardial Infarction", "title"),))
        assert tree == joined((concept, Term("zzz")))


async def test_nothing_is_added_to_what_is_excluded(gateway):
    tree = (await expanded(gateway, "aspirin NOT tumor")).tree(50)
    assert [type(child) for child in tree.children] == [Concept, Not]
    assert tree.children[1] == Not(Term("tumor"))


async def test_generated_variants_and_everyday_synonyms_are_left_out(gateway):
    assert await added(gateway, "heart attack") == [
        "Myocardial Infarction",
        "Cardiovascular Stroke",
        "Myocardial Infarct",
    ]
    assert await added(gateway, "Caenorhabditis elegans") == ["C. elegans"]
    assert await added(gateway, "volition") == await added(gateway, "world health organization") == []
    assert await added(gateway, '"heart attack"') == []
    assert "AIDS" in await added(gateway, "acquired immunodeficiency syndrome")
    assert {"Face", "Scalp"} <= set(await added(gateway, "Head", "NARROWER"))


async def test_each_source_gets_what_it_can_carry_shared_fairly(gateway):
    query = await expanded(gateway, "neoplasms mucoviscidosis bacteria", "NARROWER")
    assert [len(concept.alternatives) for concept in concepts(query.tree(21))] == [10, 1, 10]
    assert sum(len(concept.alternatives) + 1 for concept in concepts(query.tree(10_000))) == 200
    assert query.tree(0) == query.original
    assert [one.truncated for one in query.expansions([21, 10_000])] == [True, False, True]
    assert query.warnings(21) == ("The expansion of “neoplasms”, “bacteria” was cut: this source got 21 added terms.",)

    short = await expanded(gateway, "heart attack")
    assert [short.expansions(caps)[0].truncated for caps in ([50], [2, 50])] == [False, True]
    assert short.warnings(50) == ()


async def test_the_most_useful_terms_survive_the_cap(gateway):
    terms = await added(gateway, "neoplasms", "NARROWER")
    assert terms[0] == "Cancer"
    assert {"Leukemia", "Lymphoma"} <= set(terms[:50])
    assert "Neoplasms by Site" not in terms[:100]


async def test_work_is_bounded(make_gateway):
    gateway = await make_gateway(limits={"expansion_terms": 20, "upstream_calls": 8, "page_size": 5})
    blood, organs = (await ask(gateway, TERMS, terms=["blood", "sense organs"], mode="NARROWER"))["expandTerms"]
    assert blood["truncated"]
    assert "Retina" not in organs["terms"]
    assert (await refusal(gateway, TERMS, terms=["a"] * 6))["extensions"]["limit"] == "page_size"
    long = await expanded(gateway, " ".join(f"w{number}" for number in range(120)) + " aspirin")
    assert (long.expansions([]), long.warnings(50)) == ([], ("Only the first 100 words of the query were expanded.",))
