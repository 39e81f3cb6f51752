from florilegium.model.errors import SourceUnavailable
from florilegium.model.ids import encode_id
from florilegium.model.limits import exceeded
from florilegium.model.records import Person
from florilegium.model.work_keys import work_key
from support.gateway import ask, refusal
from support.searching import search
from support.shelves import Shelf, paper

NODES = "query ($ids: [ID!]!) { nodes(ids: $ids) { id ... on Document { doi records { source } } } }"


async def test_a_work_has_one_key_whichever_sources_found_it(over):
    unnumbered = paper(2, doi=None, pages="12-19")
    gateway = over(
        a=Shelf([paper(1), unnumbered, paper(3, doi=None, pmid="3")]),
        b=Shelf(
            [
                paper(1, pmid="1"),
                paper(2, doi=None, pages="12-9", title=f"{unnumbered.title.upper()}."),
                paper(3, doi=None, pmid="3", pmcid="PMC3"),
            ]
        ),
    )
    lists = [
        (await search(gateway, "nodes { id workKey }", sources=list(names)))["nodes"] for names in ("a", "b", "ab")
    ]
    one, other, both = ({node["workKey"] for node in nodes} for nodes in lists)
    assert one == other == both > {"doi:10.5555/w1", "pmid:3"}
    assert lists[0][0]["id"] != lists[1][0]["id"]


def test_distinct_works_without_identifiers_have_distinct_keys():
    title = paper(1).title
    works = [
        paper(1, doi=None),
        *(paper(1, doi=None, **changed) for changed in ({"year": 1950}, {"pages": "S4"}, {"volume": "9"})),
        paper(1, doi=None, authors=(Person("Other B"),)),
        *(paper(n, doi=None, title="Editorial", year=2000, authors=()) for n in (2, 3)),
        *(paper(n, doi=None, title=title, year=None, authors=()) for n in (4, 5)),
    ]
    assert len(set(map(work_key, works))) == len(works)


async def test_nodes_come_in_order_and_a_bad_id_fails_alone(over):
    down = Shelf([paper(9)])
    down.fault = SourceUnavailable("It is down.")
    gateway = over(a=Shelf([paper(1), paper(2)]), b=Shelf([paper(2)]), down=down)
    one, two, missing, failing = (encode_id("Document", *name.split()) for name in ("a 1", "b 2", "a 3", "down 9"))
    ids = [two, "not an id", missing, one, failing, two, encode_id("Nothing", "a", "1")]
    response = await gateway.execute(NODES, {"ids": ids})
    nodes = response["data"]["nodes"]
    assert [node and node["id"] for node in nodes] == [two, None, None, one, None, two, None]
    assert nodes[0]["records"] == [{"source": "a"}, {"source": "b"}]
    errors = {error["path"][1]: error["extensions"]["code"] for error in response["errors"]}
    assert errors == {1: "BAD_USER_INPUT", 4: "SOURCE_UNAVAILABLE", 6: "BAD_USER_INPUT"}
    assert await ask(gateway, NODES, ids=[]) == {"nodes": []}


class BatchingShelf(Shelf):
    async def get_many(self, source_ids, wants):
        await self._called("get_many", *source_ids)
        return {record.source_id: record for record in self.records if record.source_id in source_ids}


async def test_nodes_of_one_source_are_fetched_together_and_once(over):
    shelf = BatchingShelf(map(paper, range(3)))
    found = await ask(over(a=shelf), NODES, ids=[encode_id("Document", "a", key) for key in "2072"])
    assert [node and node["doi"][-1] for node in found["nodes"]] == ["2", "0", None, "2"]
    assert shelf.calls == [("get_many", "2", "0", "7")]


async def test_a_work_is_not_given_with_records_missing_because_of_a_limit(over):
    other = Shelf([paper(1)])
    other.fault = exceeded("upstream_calls", 1, "The operation needs more calls to sources")
    error = await refusal(over(a=Shelf([paper(1)]), b=other), NODES, ids=[encode_id("Document", "a", "1")])
    assert error["extensions"]["limit"] == "upstream_calls"


async def test_nodes_are_within_the_limits(make_gateway):
    gateway = await make_gateway(limits={"page_size": 20, "cost": 1000})
    ids = [encode_id("Document", "library", str(n)) for n in range(50)]
    assert (await ask(gateway, NODES, ids=ids[:20]))["nodes"] == [None] * 20
    assert (await refusal(gateway, NODES, ids=ids[:21]))["extensions"]["limit"] == "page_size"
    assert (await refusal(gateway, NODES, ids=ids))["extensions"]["limit"] == "cost"


async def test_nodes_of_several_types_come_as_node_gives_each(make_gateway, sandbox):
    sources = {name: table | {"cache_ttl": 0} for name, table in sandbox.sources().items() if name == "cantus"}
    gateway = await make_gateway(sources=sources, library={"samples": True})
    lists = await ask(
        gateway,
        """{ search(query: "*", first: 4) { nodes { id } } chants(source: "cantus", first: 4) { nodes { id } }
             thesaurusEntry(term: "Blood") { nodes: narrower { id } } }""",
    )
    ids = [node["id"] for nodes in zip(*(each["nodes"] for each in lists.values()), strict=False) for node in nodes]
    one = "query ($id: ID!) { node(id: $id) { __typename id } }"
    singly = [(await ask(gateway, one, id=each))["node"] for each in ids]
    assert {node["__typename"] for node in singly} == {"Document", "Chant", "ThesaurusEntry"}
    before = len(sandbox.calls("cantus"))
    assert (await ask(gateway, "query ($ids: [ID!]!) { nodes(ids: $ids) { __typename id } }", ids=ids))[
        "nodes"
    ] == singly
    assert len(sandbox.calls("cantus")) == before + 1


async def test_a_records_id_is_refused_with_the_id_to_use(over):
    gateway = over(a=Shelf([paper(1)]))
    (work,) = (await search(gateway, "nodes { id records { id } }"))["nodes"]
    result = await gateway.execute(NODES, {"ids": [work["records"][0]["id"], work["id"]]})
    assert [node and node["id"] for node in result["data"]["nodes"]] == [None, work["id"]]
    assert "Use its Document's `id`" in result["errors"][0]["message"]
