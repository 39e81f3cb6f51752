import json

import pytest

from florilegium.model.confidence import Confidence
from florilegium.model.documents import WantedParts
from florilegium.model.extensions.importer import ImporterDetails, ImporterPerson
from florilegium.model.ids import encode_id
from florilegium.model.records import Record
from florilegium.sandbox import Sandbox
from support.gateway import ask, refusal
from support.importing import START, document_calls, imported, importer_at, states

PRIVATE = "records { importer { laboratories { persons { email } } files { data } } }"


@pytest.fixture
async def gateway(make_gateway, sandbox):
    return await make_gateway(sources=importer_at(sandbox), limits={"upstream_calls": 50})


async def documents(gateway, batch, fields):
    query = f"""query($id: ID!, $after: String) {{ node(id: $id) {{ ... on ImportBatch {{
        documents(first: 15, after: $after) {{ nodes {{ {fields} }} pageInfo {{ endCursor hasNextPage }} }} }} }} }}"""
    found, after = [], None
    while True:
        page = (await ask(gateway, query, id=batch["id"], after=after))["node"]["documents"]
        found, after = found + page["nodes"], page["pageInfo"]["endCursor"]
        if not page["pageInfo"]["hasNextPage"]:
            return found


async def test_an_import_through_busy_spells_and_an_expired_cursor_then_the_same_again(make_gateway, sandbox):
    gateway = await make_gateway(sources=importer_at(sandbox), limits={"upstream_calls": 2})
    sandbox.configure("importer", expire_at_page=3)
    sandbox.fault("importer", "busy", after=2, times=7)
    started = (await ask(gateway, START, input={"importer": "importer"}))["startImport"]
    *earlier, batch = await states(gateway, started["id"])
    assert "BUSY" in {each["status"] for each in earlier}
    assert batch["status"] == "FINISHED" and batch["addedCount"] == batch["totalCount"] > 30
    works = await documents(gateway, batch, "records { sourceId }")
    assert sum(len(work["records"]) for work in works) == batch["totalCount"]
    assert await states(gateway, batch["id"]) == [batch]

    again = await imported(gateway, startYear=1)  # in another order
    assert again["unchangedCount"] == again["importedCount"] > 30
    listing = "query($after: String) { importBatches(first: 1, after: $after) { edges { cursor node { id } } } }"
    (newest,) = (await ask(gateway, listing))["importBatches"]["edges"]
    (oldest,) = (await ask(gateway, listing, after=newest["cursor"]))["importBatches"]["edges"]
    assert (newest["node"]["id"], oldest["node"]["id"]) == (again["id"], batch["id"])


async def test_start_dates_are_enforced_and_the_older_rest_is_not_read(make_gateway):
    dates = [(2000 + n % 20, 1 + n % 12) for n in range(100)]
    papers = [{"title": f"Invented {n}", "year": year, "month": month} for n, (year, month) in enumerate(dates)]
    with Sandbox(papers=papers, only="importer") as sandbox:
        sandbox.configure("importer", month_order=False)
        batch = await imported(await make_gateway(sources=importer_at(sandbox)), startYear=2017, startMonth=6)
        assert batch["importedCount"] == batch["totalCount"] == sum(date >= (2017, 6) for date in dates)
        assert len(document_calls(sandbox)) == 5


async def test_ids_that_are_malformed_or_unknown_are_problems(gateway):
    ids = [f"WOS:{900_000_000_000_001 + n}" for n in range(12)]
    batch = await imported(gateway, ids=[ids[0], "nonsense", *ids, "WOS:000000000000001"])
    assert (batch["status"], batch["importedCount"], batch["totalCount"]) == ("FINISHED", 12, 14)
    assert [each["position"] for each in batch["problems"]["nodes"]] == [2, 14]


async def test_what_the_importer_does_wrong_is_told(gateway, sandbox):
    sandbox.configure("importer", repeat_at_page=2)
    sandbox.fault("importer", "malformed", after=2, times=1)
    batch = await imported(gateway)
    assert (batch["status"], batch["importedCount"]) == ("FAILED", 19) and "repeated its cursor" in batch["message"]
    assert batch["problems"]["nodes"] == [{"position": 16, "line": None, "cause": "Its `sourceId` is not text."}]
    assert (await imported(gateway, query="zzzzzz"))["status"] == "FINISHED"
    sandbox.configure("importer", get_all=False)
    assert "Give `query` or `ids`" in (await imported(gateway))["message"]
    sandbox.fault("importer", "broken")
    batch = await imported(gateway, query="neutron")
    assert batch["status"] == "FAILED" and "example.org" not in batch["message"]


async def test_addresses_and_files_are_stored_only_on_request_and_need_the_right_on_every_path(gateway):
    plain = await imported(gateway, limit=1)
    assert "@" not in (shown := json.dumps(await documents(gateway, plain, PRIVATE))) and '"data": null' in shown
    batch = await imported(gateway, limit=1, keepEmails=True, keepFiles=True)
    (work,) = await documents(gateway, batch, f"id {PRIVATE}")
    assert "author1@example.org" in json.dumps(work) and work["records"][0]["importer"]["files"][0]["data"]
    for part in ("persons { laboratory { persons { x: email } } }", "files { x: data }"):
        private = f"{{ records {{ importer {{ {part} }} }} }}"
        for operation in (
            f'{{ importerPage(importer: "importer") {{ documents {private} }} }}',
            f'{{ search(query: "*", first: 1) {{ nodes {private} }} }}',
            f'{{ node(id: "{work["id"]}") {{ ... on Document {private} }} }}',
            f'subscription {{ importProgress(id: "{batch["id"]}") {{ documents {{ edges {{ node {private} }} }} }} }}',
        ):
            (refused,) = [each async for each in gateway.stream(operation, context=gateway.context("No key."))]
            assert refused["errors"][0]["extensions"]["code"] == "FORBIDDEN" and '"x":' not in json.dumps(refused)
            (allowed,) = [each async for each in gateway.stream(operation)]
            assert '"x": "' in json.dumps(allowed)


@pytest.mark.parametrize(("emails", "files"), [(False, False), (True, False), (False, True)])
async def test_importing_again_without_addresses_or_files_removes_them_for_good(gateway, emails, files):
    async def held(batch):
        (work,) = await documents(gateway, batch, f"id {PRIVATE}")
        data = [file["data"] for record in work["records"] for file in record["importer"]["files"]]
        return work["id"], len(work["records"]), "author1@example.org" in json.dumps(work), any(data)

    first = await imported(gateway, limit=1, keepEmails=True, keepFiles=True)
    name, *before = await held(first)
    assert before == [1, True, True]
    again = await imported(gateway, limit=1, keepEmails=emails, keepFiles=files)
    assert again["changedCount"] == 1
    assert await held(again) == await held(first) == (name, 1, emails, files)
    await ask(gateway, f'mutation {{ deleteImport(id: "{again["id"]}") }}')
    assert await held(first) == (name, 1, emails, files)
    assert (await held(await imported(gateway, limit=1, keepEmails=True, keepFiles=True)))[2:] == (True, True)


async def test_an_earlier_version_loses_the_address_and_keeps_its_other_values(library):
    def version(abstract, email):
        details = ImporterDetails(persons=(ImporterPerson(Confidence.SURE, email=email),))
        return Record("feed", "1", "Tides and the sleep of invented crabs", abstract, importer=details)

    def write(connection):
        library.documents.store(connection, [version("Draft.", "crab@example.org")], batch=1)
        (stored,) = library.documents.store(connection, [version("Final.", None)], batch=2)
        library.documents.erase_private_parts(connection, [stored.key], WantedParts())

    async def held():
        work = await library.documents.get("feed:1", WantedParts(emails=True))
        return work.abstract, [each.abstract for each in work.records], "@" in repr(work)

    await library.db.write(write)
    assert await held() == ("Final.", ["Final.", "Draft."], False)
    await library.db.write(lambda connection: library.documents.remove_batch(connection, 2))
    assert await held() == ("Draft.", ["Draft."], False)


async def test_refusals(gateway):
    for given, words in [
        ({"importer": "library"}, "The importers are: importer"),
        ({"ids": []}, "`ids` is empty"),
        ({"ids": ["a,b"]}, "holds a comma"),
        ({"ids": ["a"], "query": "b"}, "not both"),
        ({"query": " "}, "`query` is empty"),
        ({"startMonth": 3}, "needs `startYear`"),
        ({"startYear": 2000, "startMonth": 13}, "1 to 12"),
        ({"limit": 0}, "1 or more"),
        ({"filters": [{"name": "IDS", "value": "x"}]}, "name of a filter"),
    ]:
        assert words in (await refusal(gateway, START, input={"importer": "importer", **given}))["message"]
    unknown = encode_id("ImportBatch", "library", "7")
    assert await ask(gateway, f'{{ importBatch(id: "{unknown}") {{ id }} }}') == {"importBatch": None}
    assert (await refusal(gateway, f'mutation {{ cancelImport(id: "{unknown}") {{ id }} }}'))["extensions"] == {
        "code": "NOT_FOUND"
    }
    for call in ('startImport(input: {importer: "importer"})', 'cancelImport(id: "x")', 'resumeImport(id: "x")'):
        response = await gateway.execute(f"mutation {{ {call} {{ id }} }}", context=gateway.context("No key."))
        assert response["errors"][0]["extensions"]["code"] == "FORBIDDEN"
