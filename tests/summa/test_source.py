from types import SimpleNamespace

import pytest

from florilegium.adapters.summa.client import SummaClient
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.model.errors import SourceRejected
from florilegium.model.extensions.summa import SummaSearch
from support.gateway import ask, refusal

SEARCH = """query($q: String!, $sort: DocumentSort! = RELEVANCE, $o: SummaOptions) {
  search(query: $q, sources: ["s"], sort: $sort, first: 50, options: {summa: $o}) {
    totalCount reports { status warnings message }
    nodes { id title year records { summa { dublinCore { type { language } } } } }
  }
}"""
NATIVE = """query($q: String!, $after: String, $key: String) {
  summaSearch(query: $q, sortKey: $key, reverse: true, first: 15, after: $after) {
    summary { hitCount sortKey reverseSort facets { name } }
    documents { nodes { title } pageInfo { endCursor hasNextPage } }
  }
}"""


@pytest.fixture
def connect(make_gateway, sandbox):
    return lambda **settings: make_gateway(sources={"s": sandbox.sources()["summa"] | {"retries": 0} | settings})


async def search(gateway, q, **variables):
    return (await ask(gateway, SEARCH, q=q, **variables))["search"]


@pytest.mark.parametrize("key", [None, "sort_title"])
def test_envelopes_are_those_of_the_real_wsdl(shared, key):
    import zeep
    from lxml import etree

    client = zeep.Client(str(shared / "data/summa/SearchWS.wsdl"))
    settings = SummaSettings(kind="summa", url="http://127.0.0.1:1")
    call = SummaClient(settings, SimpleNamespace(name="summa")).search_call(SummaSearch('<é> & "x"', key, True), 3, 5)
    theirs = client.create_message(client.service, call.operation, '<é> & "x"', 5, 3, *([key, True] if key else []))
    ours = etree.fromstring(call.body)
    assert [(each.tag, each.text) for each in ours.iter()] == [(each.tag, each.text) for each in theirs.iter()]
    assert ("SOAPAction", '""') in call.headers


@pytest.mark.parametrize("form", ["inline", "escaped", "twice_escaped"])
async def test_each_form_of_short_record_with_one_broken(connect, sandbox, form):
    sandbox.configure("summa", shortformat=form, grouped=form == "inline", max_records=25)
    sandbox.fault("summa", "malformed", times=1)
    found = await search(await connect(), "*")
    cores = [record["summa"]["dublinCore"] for node in found["nodes"] for record in node["records"]]
    assert (found["totalCount"], len(cores), cores.count(None)) == (40, 40, 1)
    assert {"type": [{"language": "da"}, {"language": "en"}]} in cores
    assert all(node["title"] for node in found["nodes"])
    assert "shortformat" in found["reports"][0]["warnings"][0]


@pytest.mark.parametrize("shape", ["searcherror", "bare", "fault"])
async def test_each_shape_of_error(connect, sandbox, shape):
    sandbox.configure("summa", errors=shape)
    gateway = await connect()
    error = await refusal(gateway, NATIVE, q="(")
    assert error["extensions"]["code"] == "SOURCE_REJECTED"
    sandbox.fault("summa", "busy")
    (report,) = (await search(gateway, "x"))["reports"]
    assert report["status"] == "UNAVAILABLE"
    assert not any(word in error["message"] + report["message"] for word in ("java", "example.org"))


async def test_the_namespace_is_a_setting(connect, sandbox):
    sandbox.configure("summa", namespace="urn:older")
    assert "`namespace`" in (await search(await connect(), "x"))["reports"][0]["message"]
    assert await (await connect(namespace="urn:older")).sources.named("s").roles.check() == "40 records"


@pytest.mark.parametrize("sort", ["NEWEST", "OLDEST"])
@pytest.mark.parametrize("settings", [{}, {"newest_sort": "", "oldest_sort": ""}])
async def test_year_orders(connect, sandbox, sort, settings):
    found = await search(await connect(**settings), "*", sort=sort)
    years = [node["year"] for node in found["nodes"]]
    assert years == sorted(filter(None, years), reverse=sort == "NEWEST") + [None] * years.count(None)
    assert (found["reports"][0]["warnings"], b"Sorted" in sandbox.calls("summa")[0].body) == ([], not settings)


async def test_a_sort_key_that_the_index_lacks_is_noticed(connect):
    found = await search(await connect(newest_sort="unknown"), "*", sort="NEWEST")
    assert "`newest_sort`" in found["reports"][0]["warnings"][0]


async def test_filters(connect):
    found = await search(await connect(), "dynamin", o={"filters": [{"name": "year", "value": "1997"}]})
    assert [node["year"] for node in found["nodes"]] == [1997]


async def test_look_ups(connect):
    gateway = await connect()
    found = await ask(
        gateway, '{ document(doi: "10.5555/sandbox.001") { id title } none: document(doi: "10.5555/sandbox") { id } }'
    )
    again = await ask(gateway, "query($id: ID) { document(id: $id) { id title } }", id=found["document"]["id"])
    assert (again["document"], found["none"]) == (found["document"], None)


async def test_its_own_language_order_and_paging(connect):
    gateway, titles, page = await connect(), [], {"hasNextPage": True, "endCursor": None}
    while page["hasNextPage"]:
        found = (await ask(gateway, NATIVE, q="*:*", key="sort_title", after=page["endCursor"]))["summaSearch"]
        titles += [node["title"].lower() for node in found["documents"]["nodes"]]
        page = found["documents"]["pageInfo"]
    assert (len(titles), titles) == (40, sorted(titles, reverse=True))
    assert found["summary"] == {
        "hitCount": 40,
        "sortKey": "sort_title",
        "reverseSort": True,
        "facets": [{"name": "year"}],
    }
    for wrong in ({"q": " <:explain:> x"}, {"q": " "}, {"q": "x", "after": page["endCursor"]}):
        assert (await refusal(gateway, NATIVE, **wrong))["extensions"]["code"] == "BAD_USER_INPUT"


@pytest.mark.parametrize("shape", ["searcherror", "fault"])
@pytest.mark.parametrize("word", ["queue", "timeout", "ParseException", "x'; nested exception is: Timeout in search"])
async def test_no_word_of_the_query_decides_what_an_error_means(connect, sandbox, shape, word):
    sandbox.configure("summa", errors=shape, failing_field="broken")
    gateway = await connect()
    assert "could not read the query" in (await refusal(gateway, NATIVE, q=f"{word} ("))["message"]
    (report,) = (await search(gateway, "x", o={"filters": [{"name": "broken", "value": word}]}))["reports"]
    assert report["message"] == "Summa reported an error in the search."
    sandbox.fault("summa", "busy")
    assert "too busy" in (await refusal(gateway, NATIVE, q=word))["message"]


async def test_a_mistyped_filter_pauses_the_source_for_nobody(connect, sandbox):
    sandbox.configure("summa", failing_field="yaer")
    gateway = await connect()
    for year in range(1990, 2002):
        (report,) = (await search(gateway, "x", o={"filters": [{"name": "yaer", "value": str(year)}]}))["reports"]
        assert report["message"] == "Summa reported an error in the search."
    assert (await search(gateway, "dynamin"))["nodes"]


@pytest.mark.parametrize(
    "setting", ["title_field", "author_field", "journal_field", "year_field", "identifier_field", "newest_sort"]
)
async def test_check_names_a_setting_that_the_index_lacks(connect, sandbox, setting):
    right = {"title_field": "ti", "author_field": "au", "year_field": "py", "newest_sort": "-sort_year_desc"}
    assert await (await connect(**right)).sources.named("s").roles.check() == "40 records"
    with pytest.raises(SourceRejected, match=f"`{setting}`"):
        await (await connect(**{setting: "unknown"})).sources.named("s").roles.check()
