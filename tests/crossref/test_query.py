import random
from contextlib import suppress

import pytest

from florilegium.adapters.crossref.query import plan_search
from florilegium.model.documents import SearchRequest, Sort
from florilegium.model.errors import Unsupported
from florilegium.model.query.evaluation import evaluate
from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Everything
from florilegium.sandbox import Sandbox
from support.papers import PAPERS, RECORDS, odd_answers, random_tree, request

SENT = {
    "a OR b": ("query=a b", None),
    "a b": ("query=a b", "a AND b"),
    '"a b" -c d*': ("query=a b", '"a b" AND NOT c AND d*'),
    "a author:b journal:c": ("query=a&query.author=b&query.container-title=c", None),
    "title:a": ("query.bibliographic=a", "title:a"),
    "a OR author:b": ("query=a b", "a OR author:b"),
    "a OR pmid:7": ("query=a", "a OR pmid:7"),
    "β-catenin": ("query=β catenin beta", "β-catenin"),
    "year:2000..2020 year:2010..": ("filter=from-pub-date:2010,until-pub-date:2020-12-31", None),
    "10.5555/a OR 10.5555/b": ("filter=doi:10.5555/a,doi:10.5555/b", None),
    "a doi:10.5555/b,type:book": ("query=a", "doi:10.5555/b,type:book"),
    "*": ("*", None),
}


def test_what_is_sent_and_what_is_left():
    plans = {query: plan_search(request(query)) for query in SENT}
    assert {query: (p.sent_query, p.residual and render(p.residual)) for query, p in plans.items()} == SENT


@pytest.mark.parametrize(
    "query", ["neur*", "-a", "a OR year:2015", "neur* year:2015", "a pmid:7", "year:1999 year:2001"]
)
def test_a_query_that_it_cannot_narrow_is_skipped(query):
    with pytest.raises(Unsupported):
        plan_search(request(query))


def test_a_superset_is_not_sorted_by_date_upstream():
    assert plan_search(request("a", sort=Sort.OLDEST)).sent_query == "query=a&sort=issued&order=asc"
    plan = plan_search(request("a b", sort=Sort.OLDEST))
    assert (plan.sent_query, plan.ordered) == ("query=a b", False)


async def test_generated_queries_find_what_they_mean(make_gateway):
    with Sandbox(papers=PAPERS, only="crossref") as sandbox:
        sandbox.configure("crossref", abstracts=True)
        source = (await make_gateway(sources=sandbox.sources())).sources.named("crossref").roles.documents
        chance, answered = random.Random(4), 0
        for tree in (random_tree(chance, chance.randint(0, 3)) for _ in range(150)):
            with suppress(Unsupported):
                plan = source.plan(SearchRequest(tree))
                records = (await source.fetch(plan, None, 100)).records
                assert matching(plan.residual or Everything(), records) == matching(tree, RECORDS), plan
                answered += 1
        assert answered > 80
        assert await odd_answers(source, 80) > 45


def matching(tree, records):
    return {record.doi for record in records if evaluate(tree, record, whole_text=True)}


async def test_a_list_that_is_left_early_says_so(make_gateway):
    papers = [{"doi": f"10.5555/{n}", "title": "Actin"} for n in range(60)]
    with Sandbox(papers=papers, only="crossref") as sandbox:
        source = (await make_gateway(sources=sandbox.sources())).sources.named("crossref").roles.documents
        dry, whole = [await source.fetch(source.plan(request("actin axon")), None, size) for size in (50, 60)]
    assert (dry.next, dry.given_up, whole.next, whole.given_up) == (None, True, None, False)
