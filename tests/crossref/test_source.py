import pytest

from florilegium.model.errors import ConfigError
from florilegium.sandbox import Sandbox
from florilegium.server.config import parse_config
from support.gateway import ask, refusal
from support.importing import START, imported
from support.indexes import only, searched


@pytest.fixture
async def gateway(open_sandbox, make_gateway, monkeypatch):
    monkeypatch.setattr("florilegium.adapters.listings._IMPORT_PAGE", 2)
    monkeypatch.setattr("florilegium.library.imports.run.FIRST_PAUSE", 0.01)
    return await make_gateway(sources=only(open_sandbox, "crossref", import_cap=7, mailto="me@example.org"))


def settings(**given):
    return parse_config({"sources": {"cr": {"kind": "crossref", **given}}}).sources["cr"]


def test_the_caps_follow_the_pool():
    pools = [
        settings(),
        settings(mailto=""),
        settings(mailto="me@example.org"),
        settings(mailto="a@example.org", rate_limit=2),
    ]
    assert [(each.rate_limit, each.max_concurrency) for each in pools] == [(1, 1), (1, 1), (3, 3), (2, 3)]
    for wrong in ("me", "me@example.org\r\nX: y", "a@example.org, b@example.org"):
        with pytest.raises(ConfigError, match="mailto"):
            settings(mailto=wrong)


async def test_the_default_caps_keep_within_the_servers(open_sandbox, make_gateway):
    open_sandbox.configure("crossref", rate_limits=True)
    table = {"kind": "crossref", "url": open_sandbox.url("crossref"), "mailto": "me@example.org", "retries": 0}
    gateway = await make_gateway(sources={"crossref": table})
    await ask(gateway, "{" + " ".join(f'w{n}: search(query: "w{n}") {{ totalCount }}' for n in range(4)) + "}")
    assert [call.status for call in open_sandbox.calls("crossref")] == [200] * 4


async def test_every_call_says_who_is_calling(open_sandbox, make_gateway):
    gateway = await make_gateway(sources=only(open_sandbox, "crossref", mailto="me@example.org", token="secret"))
    found, report = await searched(gateway, "paralyses", "nodes { abstract }")
    assert found["nodes"][0]["abstract"].startswith("Worms with") and "example.org" not in report["sentQuery"]
    assert (await ask(gateway, '{ document(doi: "10.5555/sandbox.031") { title } }'))["document"]["title"].endswith(
        "& colitis"
    )
    assert await gateway.sources.named("crossref").roles.check() == "38 works"
    calls = open_sandbox.calls("crossref")
    assert len(calls) == 3
    for call in calls:
        assert "mailto=me%40example.org" in call.query and call.headers["crossref-plus-api-token"] == "Bearer secret"
        assert call.headers["user-agent"].endswith("(mailto:me@example.org)")


async def test_a_doi_stays_one_part_of_the_path(gateway, open_sandbox):
    assert await ask(gateway, '{ document(doi: "10.5555/../../types?a#b") { id } }') == {"document": None}
    assert [call.path for call in open_sandbox.calls("crossref")] == ["/works/10.5555/..%2F..%2Ftypes%3Fa%23b"]


async def test_a_list_that_has_run_dry_is_left_with_a_warning(make_gateway):
    papers = [{"doi": f"10.5555/{n}", "title": "Actin axon" if n < 2 else f"Actin {n}"} for n in range(400)]
    with Sandbox(papers=papers, only="crossref") as sandbox:
        gateway = await make_gateway(sources=sandbox.sources())
        found, report = await searched(gateway, "actin axon", "nodes { doi } pageInfo { hasNextPage }", "first: 30")
        assert (len(found["nodes"]), found["pageInfo"]["hasNextPage"], len(sandbox.calls("crossref"))) == (2, False, 1)
        assert "no Boolean search" in report["warnings"][0]


async def test_no_page_is_asked_for_beyond_the_deepest(gateway, open_sandbox, monkeypatch):
    monkeypatch.setattr("florilegium.adapters.crossref.source._DEEPEST", 12)
    open_sandbox.configure("crossref", deepest=12)
    found, report = await searched(gateway, "*", "totalCount nodes { doi } pageInfo { hasNextPage }", "first: 20")
    assert (len(found["nodes"]), report["totalCount"], found["pageInfo"]["hasNextPage"]) == (12, 38, False)
    assert "only its first 12" in report["warnings"][0]


GIVEN = {"query": "dynamin", "startYear": 2001, "filters": [{"name": "type", "value": "journal-article"}]}


async def test_an_import_follows_a_cursor_that_keeps_its_text(gateway):
    first, second = [await imported(gateway, importer="crossref", **GIVEN) for _ in range(2)]
    assert (first["status"], first["totalCount"], first["addedCount"]) == ("FINISHED", 5, 5)
    assert second["unchangedCount"] == 5


@pytest.mark.parametrize("after", [1, 2])
async def test_a_page_that_is_lost_on_the_way_is_fetched_in_the_end(gateway, open_sandbox, after):
    open_sandbox.fault("crossref", "cut_short", after=after, times=1)
    batch = await imported(gateway, importer="crossref", **GIVEN)
    assert (batch["status"], batch["importedCount"]) == ("FINISHED", 5)


async def test_an_import_stops_at_the_cap_with_the_best_matches(gateway):
    batch = await imported(gateway, importer="crossref", query="invented tokamak")
    assert (batch["status"], batch["importedCount"], batch["capped"]) == ("FINISHED", 7, True)
    assert (await ask(gateway, '{ search(query: "tokamak", sources: ["library"]) { totalCount } }'))["search"][
        "totalCount"
    ]


async def test_an_import_by_ids_reports_the_missing(gateway):
    ids = [
        "https://doi.org/10.5555/SANDBOX.001",
        "10.5555/none",
        "10.5555/a,type:journal-article",
        "10.5555/sandbox.002",
    ]
    batch = await imported(gateway, importer="crossref", ids=ids)
    assert (batch["addedCount"], [each["position"] for each in batch["problems"]["nodes"]]) == (2, [2, 3])


async def test_an_import_that_cannot_go_on_says_why(gateway, open_sandbox):
    batch = await imported(gateway, importer="crossref", filters=[{"name": "colour", "value": "red"}])
    assert batch["status"] == "FAILED" and "filter-not-available" in batch["message"]
    open_sandbox.configure("crossref", cursor_lifetime=0)
    assert "expired" in (await imported(gateway, importer="crossref", **GIVEN))["message"]


async def test_what_an_import_cannot_honour_is_refused(gateway, open_sandbox):
    for given, told in [
        ({}, "too large"),
        ({"ids": ["7"]}, "not a DOI"),
        ({"query": "a AND b"}, "plain words"),
        ({"filters": [{"name": "type", "value": "book,prefix:1"}]}, "comma"),
        ({"filters": [{"name": "type:book,prefix", "value": "1"}]}, "not the name"),
    ]:
        assert told in (await refusal(gateway, START, input={"importer": "crossref", **given}))["message"]
    assert not open_sandbox.calls("crossref")


def test_the_stand_in_refuses_as_the_server_does(open_sandbox, plain_client):
    works = f"{open_sandbox.url('crossref')}/works"
    for query in ("select=language", "offset=9990&rows=11", "cursor=*&sort=issued", "q=a", "filter=from-pub-date:x"):
        assert plain_client.get(f"{works}?{query}").status_code == 400, query
    open_sandbox.reset()
    open_sandbox.configure("crossref", rate_limits=True)
    assert 429 in [plain_client.get(works).status_code for _ in range(3)]
