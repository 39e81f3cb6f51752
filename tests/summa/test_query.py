import pytest

from florilegium.adapters.summa.query import plan_search
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.adapters.summa.sorting import SortKey
from florilegium.model.documents import SourceOptions
from florilegium.model.errors import Unsupported
from florilegium.model.extensions.summa import SummaField, SummaOptions
from florilegium.model.query.rendering import render
from florilegium.sandbox import Sandbox
from support.papers import PAPERS, exact_answers, odd_answers, request

BARE = SummaSettings(kind="summa", url="http://127.0.0.1:1")
NAMED = BARE.model_copy(
    update={"title_field": "ti", "author_field": "au", "year_field": "py", "identifier_field": "id"}
)


@pytest.mark.parametrize(
    ("settings", "text", "sent", "residual"),
    [
        (BARE, "*", "*", None),
        (BARE, "DYN-1 (x OR y*) NOT z", '"DYN-1" AND (x OR y*) AND NOT z', None),
        (BARE, "x OR NOT y", "x OR (*:* AND NOT y)", None),
        (BARE, "β-catenin", '"β-catenin" OR "beta catenin"', None),
        (BARE, "Crohn's", '"Crohn\'s" OR "crohn"', None),
        (BARE, r'"<:a\b:>"', r'"<:a\\b:>"', None),
        (BARE, "title:x author:y year:2014", "x", "title:x AND author:y AND year:2014"),
        (NAMED, "title:x author:y year:<2014", "ti:x AND au:y AND py:[0000 TO 2013]", None),
        (NAMED, 'author:"Okonedo AB"', "au:Okonedo", 'author:"Okonedo AB"'),
        (NAMED, 'author:"Wu, John"', "au:Wu", 'author:"Wu, John"'),
        (NAMED, 'x author:"John Wu"', "x AND (au:John OR au:Wu)", 'author:"John Wu"'),
        (NAMED, 'x NOT author:"Wu J"', "x", 'NOT author:"Wu J"'),
        (NAMED, "x NOT author:Wu", "x AND NOT au:Wu", None),
        (NAMED, "10.5555/a.1", 'id:"10.5555/a.1"', "doi:10.5555/a.1"),
        (NAMED, "x NOT pmid:7", "x", "NOT pmid:7"),
    ],
)
def test_translations(settings, text, sent, residual):
    plan = plan_search(request(text), settings, SortKey())
    assert (plan.sent_query, plan.residual and render(plan.residual), plan.warnings) == (sent, residual, ())


@pytest.mark.parametrize(
    ("text", "sent", "named"),
    [("dyn-1*", r'dyn\-1* OR ("dyn" AND 1*)', "`dyn-1*`"), ("pmid:7", '"7"', "`identifier_field`")],
)
def test_what_differs_is_named(text, sent, named):
    plan = plan_search(request(text), BARE, SortKey())
    assert plan.sent_query == sent
    assert named in plan.warnings[0]


def test_filters_stay_text():
    def sent(name, value):
        options = SourceOptions(summa=SummaOptions((SummaField(name, value),)))
        return plan_search(request("x OR y", options=options), BARE, SortKey()).sent_query

    assert sent("base", 'a" OR b') == r'(x OR y) AND base:"a\" OR b"'
    with pytest.raises(Unsupported):
        sent("a OR b", "c")


@pytest.mark.parametrize(("operator", "named", "least"), [("OR", True, 50), ("AND", False, 35)])
async def test_generated_queries(make_gateway, operator, named, least):
    with Sandbox(papers=PAPERS, only=["summa"]) as sandbox:
        sandbox.configure("summa", default_operator=operator)
        table = sandbox.sources()["summa"] if named else {"kind": "summa", "url": sandbox.url("summa")}
        source = (await make_gateway(sources={"s": table})).sources.named("s").roles.documents
        assert await exact_answers(source, 60) >= least
        assert await odd_answers(source, 60) >= 40
