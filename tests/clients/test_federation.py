import pytest

from support.gateway import ask, refusal

ENTITIES = "query($given: [_Any!]!) { _entities(representations: $given) { __typename ... on Node { id } } }"


@pytest.fixture
async def subgraph(make_gateway):
    return await make_gateway(
        server={"federation": True}, library={"samples": True}, limits={"page_size": 8, "cost": 2000}
    )


async def paper(gateway):
    return (await ask(gateway, '{ search(query: "*", first: 1) { nodes { id doi } } }'))["search"]["nodes"][0]


async def test_only_a_subgraph_has_the_federations_fields(subgraph, make_gateway):
    sdl = (await ask(subgraph, "{ _service { sdl } }"))["_service"]["sdl"]
    assert 'type Chant implements CantusResource & Node @key(fields: "id")' in sdl and "_entities" not in sdl
    assert "Cannot query field" in (await refusal(await make_gateway(), "{ _service { sdl } }"))["message"]


@pytest.mark.parametrize("plans", [True, False])
async def test_entities_come_in_order(make_gateway, sandbox, plans):
    server, sources = {"federation": True, "prepared_plans": plans}, {"importer": sandbox.sources()["importer"]}
    gateway = await make_gateway(server=server, library={"samples": True}, sources=sources)
    found = await ask(
        gateway,
        """{ chants(first: 1) { nodes { __typename id } } manuscripts(first: 1) { nodes { __typename id } }
        search(query: "cancer", first: 2) { nodes { __typename id } }
        thesaurusEntries(query: "Blood", first: 1) { nodes { __typename id } } }""",
    )
    start = 'mutation { startImport(input: {importer: "importer", query: "neutron", limit: 1}) { __typename id } }'
    given = [node for page in found.values() for node in page["nodes"]] + [(await ask(gateway, start))["startImport"]]
    assert len(given) == 6
    assert (await ask(gateway, ENTITIES, given=given))["_entities"] == given


async def test_a_bad_representation_spoils_only_its_own_place(subgraph):
    known = await paper(subgraph)
    bad = [5, {"id": known["id"]}, {"__typename": "Chant", "id": known["id"]}, {"__typename": "Document", "id": 5}]
    bad += [{"__typename": "Chant", "doi": known["doi"]}, {"__typename": "Document", "doi": "x"}]
    good = [{"__typename": "Document", "pmid": "1"}, {"__typename": "Document", "doi": known["doi"].upper()}]
    response = await subgraph.execute(ENTITIES, {"given": bad + good})
    assert response["data"]["_entities"] == [None] * 7 + [{"__typename": "Document", "id": known["id"]}]
    assert [(error["path"][1], error["extensions"]["code"]) for error in response["errors"]] == [
        (at, "BAD_USER_INPUT") for at in range(6)
    ]


async def test_representations_are_limited_over_the_whole_request(subgraph):
    twice = (
        "query($given: [_Any!]!) { a: _entities(representations: $given) { __typename } " + ENTITIES.split("{", 1)[1]
    )
    given = [{"__typename": "Document", "pmid": "1"}] * 5
    assert (await refusal(subgraph, twice, given=given))["extensions"]["limit"] == "page_size"
    assert (await refusal(subgraph, ENTITIES, given=given * 500))["extensions"]["limit"] == "cost"


async def test_entities_need_the_same_rights(subgraph):
    operation = """query($given: [_Any!]!) { _entities(representations: $given) {
      ... on Document { records { importer { persons { email } } } } } }"""
    variables = {"given": [{"__typename": "Document", "id": (await paper(subgraph))["id"]}]}
    assert "errors" not in await subgraph.execute(operation, variables)
    response = await subgraph.execute(operation, variables, context=subgraph.context("No."))
    assert response["errors"][0]["extensions"]["code"] == "FORBIDDEN"
