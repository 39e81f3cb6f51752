import pytest

from florilegium.adapters.textpresso.query import plan_search
from florilegium.model.documents import SearchRequest, Sort, SourceOptions
from florilegium.model.errors import Unsupported
from florilegium.model.extensions.textpresso import TextpressoOptions, TextpressoScope
from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Concept, Everything, Or, Phrase, Term
from florilegium.sandbox import Sandbox
from support.papers import PAPERS, exact_answers, odd_answers, request


def plan(text, documented=False, **options):
    return plan_search(request(text, options=SourceOptions(TextpressoOptions(**options))), documented=documented)


@pytest.mark.parametrize(
    ("text", "sent", "residual"),
    [
        ("DYN-1 worm", '"DYN-1" AND worm', None),
        ("Na+/K+ OR Crohn’s", '"Na+/K+" OR "Crohn\'s"', None),
        ("x OR y year:2014", r"x OR y", "x OR (y AND year:2014)"),
        ("(x OR y) year:2014", r"\(x OR y \) | year: 2014*", None),
        ("w (x OR y)", r"\(x OR y \) AND w", None),
        ("(w OR z) (x OR y)", r"\(w OR z \) AND \(x OR y \) AND the", None),
        ("w NOT (x OR y)", "w AND NOT x AND NOT y", None),
        ("w NOT (x y)", r"\(\(w AND NOT x \) OR \(w AND NOT y \) \) AND w", None),
        ("NOT x NOT y", "exclude_keywords: x AND NOT y | journal: BEGIN", None),
        ("*", "journal: BEGIN", None),
        ("x OR *", "journal: BEGIN", None),
        ("title:worm", "worm", "title:worm"),
        ("x year:2010..2019", "x | year: 201*", None),
        ("x year:2008..2012", "x | year: 20*", "year:2008..2012"),
        ("x year:>2008", "x", "year:2009.."),
        ("author:Okonedo", "author: Okonedo", None),
        ("author:end", "author: end", "author:end"),
        ('author:"Okonedo AB"', "author: Okonedo", 'author:"Okonedo AB"'),
        ('author:"Amara Okonedo"', "author: Amara or Okonedo", 'author:"Amara Okonedo"'),
        ('author:"Wu, John"', "author: Wu", 'author:"Wu, John"'),
        ('"Crohn\'s disease"', '"Crohn\'s disease" OR "Crohn s disease"', None),
        ('journal:"Worm Reports"', 'journal: "Worm Reports"', None),
        ("pmid:7 OR pmid:8", "accession: 7 8", "pmid:7 OR pmid:8"),
        ("x (pmid:7 OR pmid:8)", "x | accession: 7 or 8", "pmid:7 OR pmid:8"),
        ("x 10.5555/a.1", r'x | accession: "10.5555\\/a.1" or "10.5555/a.1" or "10.5555_a.1"', "doi:10.5555/a.1"),
    ],
)
def test_translations(text, sent, residual):
    found = plan(text)
    assert (found.sent_query, found.residual and render(found.residual), found.warnings) == (sent, residual, ())


@pytest.mark.parametrize(
    ("text", "sent", "named"),
    [
        ("β-catenin", '"beta-catenin" OR catenin', "β-catenin"),
        ("Ménière", "Meniere OR M?ni?re", "Ménière"),
        ("x NOT café", "x AND NOT cafe", "café"),
        ("x 癌", "x", "癌"),
        ("the OR worm", "worm", "the"),
        ('"role of actin"', '"role of actin"', "role of actin"),
        ("dyn-1*", r"dyn-1* OR \(dyn AND 1* \)", "dyn-1*"),
        ("author:Müller", 'author: Muller or Mller or "M ller"', "Müller"),
        ('author:"Zhou An"', "author: Zhou", "An"),
    ],
)
def test_what_differs_is_named(text, sent, named):
    found = plan(text)
    assert found.sent_query == sent
    assert f"`{named}`" in found.warnings[0]


def test_a_last_wildcard_is_followed_by_a_space():
    assert plan("daf*").payload.query["keywords"] == "daf* "


def test_a_choice_that_includes_everything_is_everything():
    tree = Or((Term("worm"), Everything()))
    assert plan_search(SearchRequest(tree), documented=False).sent_query == "journal: BEGIN"


def test_a_concept_is_a_choice():
    concept = Concept(Term("worm"), (Phrase("C. elegans"),))
    assert plan_search(SearchRequest(concept), documented=False).sent_query == 'worm OR "C. elegans"'


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("the of", {}),
        ("癌 year:2014", {}),
        ("x", {"corpora": ("Mäuse",)}),
        ("x", {"categories": ('a"b',)}),
        ("x", {"paper_type": "the"}),
        ("x", {"categories": ("Gene",), "scope": TextpressoScope.TITLE}),
        ("*", {"documented": True}),
        ("x year:2014", {"documented": True}),
        ("x", {"documented": True, "scope": TextpressoScope.TITLE}),
    ],
)
def test_what_cannot_be_sent(text, options):
    with pytest.raises(Unsupported):
        plan(text, **options)


def test_too_many_clauses_are_not_sent():
    with pytest.raises(Unsupported, match="at most 1000"):
        plan_search(SearchRequest(Or(tuple(Term(f"w{n}") for n in range(1030)))), documented=False)


def test_only_newest_is_sorted_by_the_server():
    newest, oldest = (plan_search(request("x", sort=sort), documented=False) for sort in (Sort.NEWEST, Sort.OLDEST))
    assert (newest.ordered, newest.payload.query["sort_by_year"], oldest.ordered) == (True, True, False)


@pytest.mark.parametrize(
    ("dialect", "version", "least"), [("current", "H", 55), ("current", "M", 55), ("documented", "M", 30)]
)
async def test_generated_queries(make_gateway, dialect, version, least):
    with Sandbox(papers=PAPERS, only=["textpresso"], dialect=dialect) as sandbox:
        sandbox.configure("textpresso", version=version)
        source = (await make_gateway(sources=sandbox.sources())).sources.named("textpresso").roles.documents
        assert await exact_answers(source, 80) >= least
        assert await odd_answers(source, 60) >= 25
        calls = sandbox.calls("textpresso")
        assert not calls.crashes
        assert all(call.body.isascii() for call in calls)
