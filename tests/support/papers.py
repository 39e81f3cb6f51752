"""An invented corpus, generated queries over it, and mangled replies, for the adapters of papers."""

import random
import re

from hypothesis import strategies as st

from florilegium.model.documents import SearchRequest
from florilegium.model.errors import BadInput, Unsupported
from florilegium.model.query.evaluation import evaluate
from florilegium.model.query.parser import parse_query
from florilegium.model.query.tree import And, Concept, Everything, Identifier, Not, Operator, Or, Phrase, Term, Years
from florilegium.model.records import Person, Record

WORDS = ["actin", "axon", "kinesin", "myosin", "tubulin", "worm", "unc-13", "two-hybrid"]
PEOPLE = [("Okonedo", "Amara"), ("Lindqvist", "Tove"), ("Zhou", "Wei"), ("Quiroga", "Amara")]
JOURNALS = ["Invented Reports", "Invented Letters", "Sample Reports"]
ODD = re.findall(
    "[^ ]+",
    "the AND OR NOT a β-catenin Müller Ménière α 癌 Na+/K+ Crohn's dyn-1* é* two-hyb* the* C++ x\\ <:a:> a&&b "
    '( ) " * - + ! ~2 ^ \\ / ? [1 } title: author: journal: year:2012 pmid:7 10.5555/é"(1) \x01 😀 ½ x² ß ’ '
    + " ".join(WORDS),
)


def _paper(number):
    chance = random.Random(number)
    return {
        "title": " ".join(chance.sample(WORDS, 2)),
        "abstract": " ".join(chance.sample(WORDS, 3)),
        "authors": [{"family": family, "given": given} for family, given in chance.sample(PEOPLE, 2)],
        "journal": chance.choice(JOURNALS),
        "year": chance.choice([None, *range(2007, 2022, 2)]),
        "month": 5,
        "doi": f"10.5555/made.{number}",
    }


PAPERS = [_paper(number) for number in range(40)]
RECORDS = [
    Record("truth", p["doi"], p["title"], p["abstract"], year=p["year"], journal=p["journal"], doi=p["doi"],
           authors=tuple(Person(f"{a['given']} {a['family']}") for a in p["authors"]))
    for p in PAPERS
]  # fmt: skip


def request(text, **parts):
    return SearchRequest(parse_query(text, Operator.AND).tree, **parts)


def random_tree(chance, depth=3):
    pick = chance.choice
    if depth and chance.random() < 0.75:
        below = tuple(random_tree(chance, depth - 1) for _ in range(chance.randint(2, 3)))
        return pick([And(below), And(below), Or(below), Not(below[0]), And((below[0], Not(below[1])))])
    if chance.random() < 0.7:
        return Term(pick(WORDS))
    family, given = pick(PEOPLE)
    year = chance.randint(2006, 2020)
    return pick([
        Term(pick(WORDS)[:3], prefix=True), Phrase(" ".join(chance.sample(WORDS, 2))), Term(pick(WORDS), "title"),
        Concept(Term(pick(WORDS)), (Phrase(pick(WORDS)), Phrase(pick(PAPERS)["title"]))),
        Term(family, "author"), Phrase(f"{family} {given[0]}", "author"), Phrase(f"{family}, {given}", "author"),
        Phrase(pick(JOURNALS), "journal"), Term("rep", "journal", prefix=True), Identifier("doi", pick(PAPERS)["doi"]),
        Years(year, year), Years(year, year + 4), Years(2010, 2019), Years(None, year), Everything(),
    ])  # fmt: skip


async def exact_answers(source, queries):
    """How many generated queries get just the set that they mean. No other may lose a match without a warning."""
    chance, exact = random.Random(4), 0
    for _ in range(queries):
        tree = random_tree(chance, chance.randint(0, 3))
        meant = {record.doi for record in RECORDS if evaluate(tree, record, whole_text=True)}
        try:
            plan = source.plan(SearchRequest(tree))
        except Unsupported:
            continue
        records = (await source.fetch(plan, None, 200)).records
        verdicts = {record.doi: plan.residual is None or evaluate(plan.residual, record) for record in records}
        kept = {doi for doi, verdict in verdicts.items() if verdict is not False}
        if plan.warnings:
            continue
        assert kept >= meant, (tree, plan.sent_query)
        if None not in verdicts.values():  # of an undecided record, the search itself warns
            assert kept == meant, (tree, plan.sent_query)
            exact += 1
    return exact


async def odd_answers(source, queries):
    """How many queries of awkward text were sent. A refusal by the server raises."""
    chance, sent = random.Random(5), 0
    for _ in range(queries):
        text = "".join(chance.choice(ODD) + chance.choice([" ", " ", ""]) for _ in range(chance.randint(1, 6)))
        try:
            plan = source.plan(request(text))
        except (BadInput, Unsupported):
            continue
        await source.fetch(plan, None, 1)
        sent += 1
    return sent


@st.composite
def mangled(draw, text, junk):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(st.sampled_from(["", *junk])) + text[at + draw(st.integers(0, 12)) :]
    return text
