import pytest

from support.answering import answering
from support.gateway import ask, refusal
from support.importing import document_calls, importer_at

PAGE = """query($query: String, $ids: [String!], $cursor: String, $year: Int, $startId: String) {
  importerPage(importer: "importer", query: $query, ids: $ids, cursor: $cursor, startYear: $year, startId: $startId) {
    status totalCount first nextCursor message warnings documents { id year records { sourceId } } } }"""
SEARCH = """query($query: String!, $after: String, $first: Int! = 100, $options: SearchOptions) {
  search(query: $query, sources: ["importer"], first: $first, after: $after, options: $options) {
    nodes { id title year date doi } pageInfo { endCursor hasNextPage } reports { status message warnings } } }"""
DETAILS = """{ importerPage(importer: "importer") { documents { doi date authors { name orcid affiliations }
  records { importer { type subType shortName { value } citations { value confidence } researchDomains { value }
    laboratories { shortName persons { lastName researcherId } instruments { techniqueIds laboratory { city } } }
    formulas { consistence } files { mimeType } filesToDownload { url } additionalTexts { dataTypes } } } } } }"""


@pytest.fixture
async def gateway(make_gateway, sandbox):
    return await make_gateway(sources=importer_at(sandbox, cache_ttl=0))


async def page(gateway, **variables):
    return (await ask(gateway, PAGE, **variables))["importerPage"]


async def search(gateway, query, **variables):
    return (await ask(gateway, SEARCH, query=query, **variables))["search"]


@pytest.mark.parametrize(
    ("dialect", "routes"),
    [("current", "real"), ("documented", "documented"), ("current", "parameters"), ("documented", "parameters")],
)
async def test_pages_by_query_cursor_and_ids(make_gateway, sandbox, dialect, routes):
    sandbox.configure("importer", routes=routes, page_size=2)
    gateway = await make_gateway(sources=importer_at(sandbox, dialect=dialect))
    first = await page(gateway, query="a* OR b*")
    second = await page(gateway, cursor=first["nextCursor"])
    assert (first["status"], first["first"], second["first"]) == ("WORKING", 1, 3)
    ids = [each["records"][0]["sourceId"] for each in second["documents"]]
    assert (await page(gateway, ids=ids))["documents"] == second["documents"]
    assert (await ask(gateway, "{ importBatches { totalCount } }"))["importBatches"]["totalCount"] == 0


async def test_a_page_shows_any_status_and_keeps_to_its_dates(gateway, sandbox):
    assert (await page(gateway, cursor="a/../b?c"))["status"] == "NOT_FOUND"
    late = await page(gateway, year=2999)
    assert late["documents"] == [] and "10 of the documents" in late["warnings"][0]
    assert "cannot start at an id" in (await refusal(gateway, PAGE, startId="5"))["message"]
    sandbox.fault("importer", "broken")
    failed = await page(gateway)
    assert (failed["status"], failed["message"]) == ("ERROR", None)


async def test_every_spelling_gives_the_same_document(gateway, sandbox):
    real = (await ask(gateway, DETAILS))["importerPage"]["documents"]
    assert real[0]["records"][0]["importer"]["laboratories"][1]["instruments"][0]["techniqueIds"] == [1]
    for spelling in ("example", "table"):
        sandbox.configure("importer", spelling=spelling)
        assert (await ask(gateway, DETAILS))["importerPage"]["documents"] == real
        info = await ask(gateway, '{ importerInfo(importer: "importer") { canSearch providedMetadata { name } } }')
        assert info["importerInfo"]["canSearch"] and info["importerInfo"]["providedMetadata"]


async def test_search_enforces_years_and_months(gateway):
    everything = (await search(gateway, "*"))["nodes"]
    middle = sorted(each["date"] for each in everything if each["date"])[len(everything) // 2]
    year, month = int(middle[:4]), int(middle[5:7])
    found = (await search(gateway, f"year:{year}..2999"))["nodes"]
    assert {each["id"] for each in found} == {each["id"] for each in everything if (each["year"] or 0) >= year}
    found = (await search(gateway, "*", options={"importer": {"startYear": year, "startMonth": month}}))["nodes"]
    assert {each["id"] for each in found} == {each["id"] for each in everything if (each["date"] or "") >= middle[:7]}


async def test_a_template_serves_an_importer_that_needs_field_tags(make_gateway, sandbox, gateway):
    wanted = next(each for each in (await search(gateway, "*"))["nodes"] if each["doi"])
    sandbox.configure("importer", plain_words=False)
    query = f'{wanted["title"].split()[0]} AND "x) OR (y" OR title:"{wanted["title"]}"'
    plain = await make_gateway(sources=importer_at(sandbox, query_template="{query}", retries=0))
    assert "query_template" in (await search(plain, query))["reports"][0]["message"]
    tagged = await make_gateway(sources=importer_at(sandbox, query_template="TS=({query})"))
    assert (await search(tagged, query))["nodes"] == [wanted]
    lookup = "query($id: ID, $doi: String) { document(id: $id, doi: $doi) { title } }"
    for key in ("id", "doi"):
        assert (await ask(tagged, lookup, **{key: wanted[key]}))["document"]["title"] == wanted["title"]


@pytest.mark.parametrize("asking", [search, lambda gateway, query: page(gateway, query=query)])
async def test_a_need_for_tags_is_found_out_once(make_gateway, sandbox, asking):
    sandbox.configure("importer", plain_words=False)
    gateway = await make_gateway(sources=importer_at(sandbox, retries=0))
    found = await asking(gateway, "neutron")
    assert (found.get("nodes") or found["documents"]) and "`query_template`" in str(found)
    assert (await search(gateway, "dynamin"))["nodes"]
    sent = [call.params["query"] for call in document_calls(sandbox)]
    assert sent == ["neutron", "TS=(neutron)", "neutron", "TS=(dynamin)"]


async def test_a_passing_error_is_no_need_for_tags(gateway, sandbox):
    sandbox.fault("importer", "broken", times=1)
    assert (await page(gateway, query="neutron"))["status"] == "ERROR"
    await page(gateway, query="dynamin")
    assert document_calls(sandbox)[-1].params["query"] == "dynamin"


async def test_one_bad_query_does_not_switch_tags_on_for_everyone(make_gateway):
    def answer(target, _):
        status = "ERROR" if "query=bad" in target else "NOT_FOUND"
        asked.append(target)
        return 200, f'{{"metadata": {{"status": "{status}"}}}}'

    asked = []
    async with answering(answer) as url:
        gateway = await make_gateway(sources={"importer": {"kind": "importer", "url": url, "retries": 0}})
        await search(gateway, "bad")
        await search(gateway, "wrens")
    assert asked[-1].endswith("?query=wrens")


async def test_an_importer_without_info_is_checked_and_searched(make_gateway):
    body = '{"metadata": {"status": "finished"}, "data": [{"sourceId": "1", "title": "Wrens"}]}'
    async with answering(lambda target, _: (200, body) if "/documents" in target else (404, "")) as url:
        gateway = await make_gateway(sources={"importer": {"kind": "importer", "url": url}})
        assert (await search(gateway, "wrens"))["nodes"][0]["title"] == "Wrens"
        assert await gateway.sources.named("importer").roles.check() == "an importer without /info"


async def test_paging_outlives_an_expired_cursor(gateway, sandbox):
    everything = (await search(gateway, "*"))["nodes"]
    first = await search(gateway, "*", first=25)
    sandbox.configure("importer", expire_at_page=3)
    rest = await search(gateway, "*", after=first["pageInfo"]["endCursor"])
    assert first["nodes"] + rest["nodes"] == everything


async def test_a_repeating_cursor_ends_a_search(gateway, sandbox):
    sandbox.configure("importer", repeat_at_page=2)
    found = await search(gateway, "*")
    assert len(found["nodes"]) == 20 and "no new cursor" in found["reports"][0]["warnings"][0]


async def test_it_is_skipped_where_it_cannot_search(gateway, sandbox):
    sandbox.configure("importer", search=False, get_all=False)
    assert (await search(gateway, "neutron"))["reports"][0]["status"] == "SKIPPED"
    assert not document_calls(sandbox)
    assert (await search(gateway, "*"))["reports"][0]["status"] == "SKIPPED"
