import pytest

from support.gateway import ask
from support.library import paper, store

PAGE = """query ($text: String!, $after: String) {
  search(query: $text, sort: NEWEST, first: 8, after: $after) {
    totalCount
    nodes { id year }
    pageInfo { hasNextPage endCursor }
  }
}"""


async def test_the_samples_answer_a_newcomers_first_queries(make_gateway):
    gateway = await make_gateway(library={"samples": True})
    for text in ("C. elegans", "blood", '"cystic fibrosis"', "cancer", "β-catenin"):
        assert (await ask(gateway, PAGE, text=text))["search"]["nodes"], text


async def test_two_gateways_share_one_listing_and_its_ids(make_gateway, library_settings):
    one, other = [await make_gateway(library=library_settings) for _ in range(2)]
    assert (await ask(other, PAGE, text="*"))["search"]["totalCount"] == 0
    await store(one.library, *(paper(n, f"Paper {n}", year=2000 + n) for n in range(20)))
    nodes, after = [], None
    for gateway in (other, one, other):
        page = (await ask(gateway, PAGE, text="*", after=after))["search"]
        nodes, after = nodes + page["nodes"], page["pageInfo"]["endCursor"]
    assert [node["year"] for node in nodes] == list(range(2019, 1999, -1))
    assert (page["totalCount"], page["pageInfo"]["hasNextPage"]) == (20, False)
    found = await ask(one, "query ($id: ID) { document(id: $id) { title } }", id=nodes[0]["id"])
    assert found["document"] == {"title": "Paper 19"}


RANKED = """query ($after: String) {
  search(query: "kinesin", first: 5, after: $after) { nodes { title } pageInfo { endCursor } reports { warnings } }
}"""


@pytest.mark.parametrize(
    ("title", "shifts"), [("Kinesin", True), ("Kinesin" + " and more" * 40, False), ("Axon", False)]
)
async def test_a_ranked_walk_warns_if_an_import_moves_works_across_its_cursor(
    make_gateway, library_settings, title, shifts
):
    gateway = await make_gateway(library=library_settings)
    titles = ["Kinesin" + " motor" * n for n in range(1, 11)]
    await store(gateway.library, *(paper(n, each) for n, each in enumerate(titles)))
    first = (await ask(gateway, RANKED))["search"]
    await store(gateway.library, paper("new", title))
    second = (await ask(gateway, RANKED, after=first["pageInfo"]["endCursor"]))["search"]
    assert ([node["title"] for node in first["nodes"] + second["nodes"]] != titles) is shifts
    assert ["missed or repeated" in each for each in second["reports"][0]["warnings"]] == [True] * shifts
