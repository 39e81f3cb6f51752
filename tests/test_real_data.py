"""All five adapters in one request, over HTTP, on the real data."""

EVERYTHING = """
{
  search(query: "dynamin", sources: ["textpresso", "importer", "summa"], first: 5) {
    nodes { doi records { source } }
    reports { source status totalCount }
  }
  thesaurusEntry(term: "Blood") { broader { term } narrower { term narrower { term } } }
  manuscript(id: "123614") { chants(folio: "042r") { nodes { sequence feast { name } } } }
  chants(filter: {manuscriptId: "123659", feastId: "2378", genreId: "122"}) { totalCount }
  importerPage(importer: "importer") { nextCursor documents { id } }
}"""


async def test_one_request_reaches_all_five_apis(make_client, real_sandbox):
    real_sandbox.load()
    client = await make_client(
        sources={name: table | {"timeout": 60} for name, table in real_sandbox.sources().items()}
    )
    response = (await client.post("/graphql", json={"query": EVERYTHING}, timeout=100)).json()
    assert "errors" not in response, response["errors"]
    data = response["data"]

    assert [report["status"] for report in data["search"]["reports"]] == ["OK"] * 3
    assert len({node["doi"] for node in data["search"]["nodes"]}) == 5
    assert {record["source"] for record in data["search"]["nodes"][0]["records"]} == {"textpresso", "importer", "summa"}

    narrower = {entry["term"]: entry["narrower"] for entry in data["thesaurusEntry"]["narrower"]}
    assert {"term": "Erythrocytes"} in narrower["Blood Cells"]

    chants = data["manuscript"]["chants"]["nodes"]
    assert [chant["sequence"] for chant in chants] == [1, 2, 3, 4, 5, 6]
    assert all(chant["feast"]["name"] for chant in chants)
    assert data["chants"]["totalCount"] == 22

    following = 'query($cursor: String) { importerPage(importer: "importer", cursor: $cursor) { documents { id } } }'
    body = {"query": following, "variables": {"cursor": data["importerPage"]["nextCursor"]}}
    second = (await client.post("/graphql", json=body)).json()["data"]["importerPage"]
    assert len({document["id"] for page in (data["importerPage"], second) for document in page["documents"]}) == 20
