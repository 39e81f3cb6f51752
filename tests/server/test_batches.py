import pytest

from support.scripted import reply, scripted

NAMES = {"query": "{ sources { name } }"}
ANSWER = {"data": {"sources": [{"name": "library"}]}}


def outcomes(response):
    """For each operation, the limit that it passed, or else its error's code, or else "ok"."""
    assert response.status_code == 200
    facts = [each["errors"][0]["extensions"] if "errors" in each else {"code": "ok"} for each in response.json()]
    return [fact.get("limit", fact["code"]) for fact in facts]


async def test_a_bad_operation_has_errors_in_its_own_place(make_client):
    client = await make_client()
    batch = [
        {"query": "{ sources {"},
        NAMES,
        7,
        [NAMES],
        {"query": "{ nothing }"},
        {"query": "query ($id: ID!) { node(id: $id) { id } }"},
        {"query": 'subscription { searchUpdates(query: "x") { done } }'},
        {"query": "{" + "a" * 200_000 + "}"},
        {"query": "{ sources { ... @defer { name } } }"},
    ]
    response = await client.post("/graphql", json=batch)
    assert outcomes(response) == [
        *("GRAPHQL_PARSE_FAILED", "ok", "BAD_REQUEST", "BAD_REQUEST", "GRAPHQL_VALIDATION_FAILED"),
        *("BAD_USER_INPUT", "BAD_REQUEST", "tokens", "ok"),
    ]
    assert response.json()[1] == response.json()[-1] == ANSWER
    assert (await client.post("/graphql", json=[NAMES], headers={"accept": "text/event-stream"})).status_code == 406


def aliased(count):
    return {"query": "{ " + " ".join(f"a{n}: __typename" for n in range(count)) + " }"}


PAGE = {"query": 'query ($n: Int! = 100) { search(query: "*", first: $n) { nodes { id } } }'}
IDS = {"query": "query ($ids: [ID!]!) { nodes(ids: $ids) @skip(if: true) { id } }", "variables": {"ids": ["x"] * 60}}
TWICE_TOO_MUCH = [
    ("aliases", 50, aliased(30), aliased(30)),
    ("cost", 200, PAGE, PAGE),
    ("tokens", 100, aliased(20), aliased(21)),
    ("tokens", 100, IDS, IDS),
    ("repeats", 60, {"query": "{" + " __typename" * 10 + "}"}, {"query": "{" + " __typename" * 11 + "}"}),
]


@pytest.mark.parametrize(("limit", "value", "first", "second"), TWICE_TOO_MUCH)
async def test_a_limit_counts_over_the_whole_batch(make_client, limit, value, first, second):
    client = await make_client(limits={limit: value})
    assert "errors" not in (await client.post("/graphql", json=second)).json()
    assert outcomes(await client.post("/graphql", json=[first, second, NAMES])) == ["ok", limit, "ok"]


async def test_a_batch_has_no_more_operations_than_aliases_could_give(make_client):
    client = await make_client(limits={"aliases": 3, "body_bytes": 500})
    assert outcomes(await client.post("/graphql", json=[NAMES] * 4)) == ["ok"] * 4
    for count, status, limit in ((5, 400, "aliases"), (30, 413, "body_bytes")):
        refused = await client.post("/graphql", json=[NAMES] * count)
        assert (refused.status_code, refused.json()["errors"][0]["extensions"]["limit"]) == (status, limit)


async def test_each_operation_counts_against_the_rate_limit(make_client):
    client = await make_client(limits={"requests_per_minute": 2})
    assert outcomes(await client.post("/graphql", json=[NAMES] * 3)) == ["ok", "ok", "requests_per_minute"]
    assert (await client.post("/graphql", json=[NAMES])).status_code == 429


async def test_upstream_calls_count_over_the_whole_batch(make_client):
    async with scripted(reply(status=404)) as server:
        client = await make_client(sources={"c": {"kind": "crossref", "url": server.url}}, limits={"upstream_calls": 2})
        batch = [{"query": f'{{ document(doi: "10.5555/{n}") {{ id }} }}'} for n in range(3)]
        assert sorted(outcomes(await client.post("/graphql", json=batch))) == ["ok", "ok", "upstream_calls"]
        assert len(server.requests) == 2


async def test_each_operation_whose_lists_are_cut_says_so(make_client):
    client = await make_client(limits={"cost": 200})
    wide = {"query": '{ thesaurusEntry(term: "Membrane Proteins") { narrower { %s } } }' % ("term " * 40)}
    assert outcomes(await client.post("/graphql", json=[wide, wide])) == ["cost", "cost"]
    assert all("data" in each for each in (await client.post("/graphql", json=[wide, wide])).json())


async def test_a_batch_gives_no_rights(make_client, sandbox):
    start = {"query": 'mutation { startImport(input: {importer: "importer"}) { id } }'}
    client = await make_client(sources={"importer": sandbox.sources()["importer"]})
    batch = [{"query": "{ importBatches { totalCount } }"}, start]
    refused = await client.post("/graphql", json=batch, headers={"x-forwarded-for": "192.0.2.1"})
    assert outcomes(refused) == ["ok", "FORBIDDEN"]
    assert (await client.post("/graphql", json=batch)).json()[0]["data"] == {"importBatches": {"totalCount": 1}}
