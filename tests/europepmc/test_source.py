import pytest

from florilegium.model.errors import BadInput, SourceRejected
from support.gateway import ask, refusal
from support.importing import START, imported
from support.indexes import only, searched
from support.papers import request


@pytest.fixture
async def gateway(open_sandbox, make_gateway):
    return await make_gateway(sources=only(open_sandbox, "europepmc", import_cap=7))


async def test_mesh_headings_lead_to_the_thesaurus(gateway):
    data = await ask(
        gateway,
        """{ document(pmid: "99000001") { doi abstract authors { affiliations }
             keywords { value assigned major qualifiers entry { term } } } }""",
    )
    document = data["document"]
    assert document["doi"] == "10.5555/sandbox.001" and document["abstract"].startswith("Worms with")
    assert document["authors"][0]["affiliations"] == ["Invented Institute, Nowhere."]
    first = {"value": "Dynamins", "assigned": True, "major": True, "qualifiers": ["metabolism"]}
    assert document["keywords"][0] == first | {"entry": {"term": "Dynamins"}}
    assert [each["value"] for each in document["keywords"] if not each["assigned"]] == ["dynamin", "locomotion"]


async def test_a_search_with_its_total_is_one_call(gateway, open_sandbox):
    found, report = await searched(gateway, "dynamin", "totalCount nodes { year }", "first: 2, sort: NEWEST")
    assert [node["year"] for node in found["nodes"]] == [2023, 2021]
    assert (report["sentQuery"], report["totalIsExact"], len(open_sandbox.calls("europepmc"))) == ("dynamin", True, 1)


async def test_a_forged_position_does_not_count_against_the_server(gateway):
    source = gateway.sources.named("europepmc")
    documents = source.roles.documents
    plan = documents.plan(request("dynamin"))
    for position in ("", "7", "x:y", "²:y", "1:\n"):
        with pytest.raises(BadInput):
            await documents.fetch(plan, position, 5)
    with pytest.raises(SourceRejected):
        await documents.fetch(plan, "5:forged", 5)
    assert source.health().state.name == "UP"
    assert "MEDLINE" in await source.roles.check()


async def test_an_import_pages_to_its_end_and_changes_nothing_twice(gateway, monkeypatch):
    monkeypatch.setattr("florilegium.adapters.listings._IMPORT_PAGE", 2)
    given = {"importer": "europepmc", "query": "TITLE:dynamin OR TITLE:clathrin", "startYear": 2003}
    first, second = await imported(gateway, **given), await imported(gateway, **given)
    assert (first["status"], first["totalCount"], first["addedCount"], first["capped"]) == ("FINISHED", 5, 5, False)
    assert second["unchangedCount"] == 5


async def test_an_import_stops_at_the_cap(gateway):
    batch = await imported(gateway, importer="europepmc", query="SRC:MED", limit=1000)
    assert (batch["status"], batch["importedCount"], batch["capped"]) == ("FINISHED", 7, True)


async def test_an_import_by_ids_reports_the_missing(gateway):
    ids = ["MED:99000001", "7", "99000002", "https://doi.org/10.5555/SANDBOX.003", "pmc99000004"]
    batch = await imported(gateway, importer="europepmc", ids=ids)
    assert (batch["addedCount"], [each["position"] for each in batch["problems"]["nodes"]]) == (4, [2])


async def test_what_an_import_cannot_honour_is_refused(gateway, open_sandbox):
    for given, told in [
        ({}, "too large"),
        ({"ids": ["1 OR SRC:MED"]}, "not a PMID"),
        ({"query": "a", "startId": "1"}, "takes no"),
        ({"query": "a " * 745, "year": 2000}, "Shorten"),
    ]:
        assert told in (await refusal(gateway, START, input={"importer": "europepmc", **given}))["message"]
    assert not open_sandbox.calls("europepmc")


def test_the_stand_in_refuses_as_the_server_does(open_sandbox, plain_client):
    def get(**params):
        return plain_client.get(
            f"{open_sandbox.url('europepmc')}/search", params={"format": "json", "query": "a"} | params
        )

    assert get(pageSize=1001).json()["errCode"] == get(query="a" * 1500).json()["errCode"] == 404
    assert get(sort="PUB_YEAR").status_code == 503
    assert get(query="TI:dynamin").json()["hitCount"] == 0
    assert "abstractText" not in get(query="dynamin").json()["resultList"]["result"][0]
