"""What every thesaurus does: the adapter over its stand-in, and the library on each database."""

import pytest

from florilegium.model.ids import encode_id
from support.gateway import ask, refusal
from support.thesaurus import remote

ENTRY = "query($term: String!) { thesaurusEntry(term: $term) { %s } }"
PAGE = """query($query: String!, $match: TermMatch! = BEGINS_WITH, $first: Int! = 50, $after: String) {
  thesaurusEntries(query: $query, match: $match, first: $first, after: $after) {
    totalCount nodes { term } pageInfo { hasNextPage endCursor } } }"""


@pytest.fixture(params=["adapter", "sqlite", "postgres"])
async def gateway(request, make_gateway):
    if request.param == "adapter":
        return await make_gateway(sources=remote(request.getfixturevalue("sandbox")))
    return await make_gateway(
        library={"url": request.getfixturevalue("postgres_url")} if request.param == "postgres" else {}
    )


async def entry(gateway, term, fields):
    return (await ask(gateway, ENTRY % fields, term=term))["thesaurusEntry"]


async def page(gateway, query, **arguments):
    return (await ask(gateway, PAGE, query=query, **arguments))["thesaurusEntries"]


def terms(nodes):
    return [node["term"] for node in nodes]


async def test_entries_link_up_down_and_to_their_heading(gateway):
    blood = await entry(
        gateway,
        "Blood",
        "treeNumbers broader { term } narrower { term broader { term } } preferred { term } paths { steps { term } }",
    )
    assert [number.replace(".", "") for number in blood["treeNumbers"]] == ["A12207152", "A15145"]
    assert terms(blood["broader"]) == ["Body Fluids", "Hemic and Immune Systems"]
    assert terms(blood["narrower"]) == ["Blood Cells", "Fetal Blood", "Plasma", "Serum"]
    assert all("Blood" in terms(child["broader"]) for child in blood["narrower"])
    assert terms(blood["paths"][0]["steps"])[-2:] == ["Fluids and Secretions", "Body Fluids"]
    assert blood["preferred"] == {"term": "Blood"}

    synonym = await entry(gateway, "Mucoviscidosis", "isHeading use { term } preferred { term synonyms }")
    assert (synonym["isHeading"], terms(synonym["use"])) == (False, ["Cystic Fibrosis"])
    assert "Mucoviscidosis" in synonym["preferred"]["synonyms"]

    for unknown in ("No Such Thing", "", " ", "..", "%", "a/b?c#d", "\0", "x" * 900):
        assert await entry(gateway, unknown, "term") is None


async def test_an_id_is_the_same_by_any_route_and_finds_its_entry(gateway):
    plasma = await entry(gateway, "Plasma", "id term source")
    assert {"id": plasma["id"]} in (await entry(gateway, "Blood", "narrower { id }"))["narrower"]
    node = "query($id: ID!) { node(id: $id) { id ... on ThesaurusEntry { term source } } }"
    assert (await ask(gateway, node, id=plasma["id"]))["node"] == plasma
    for source, key in [("gone", "mesh\x1fPlasma"), (plasma["source"], "gone\x1fPlasma")]:
        assert (await ask(gateway, node, id=encode_id("ThesaurusEntry", source, key)))["node"] is None
    forged = await refusal(gateway, node, id=encode_id("ThesaurusEntry", "library", "x"))
    assert forged["extensions"]["code"] == "BAD_USER_INPUT"


async def test_searches_ignore_case_and_page_to_the_end(gateway):
    whole = await page(gateway, "blood c", first=500)
    assert "Blood Cells" in terms(whole["nodes"])
    assert all(term.lower().replace(",", "").replace("-", " ").startswith("blood c") for term in terms(whole["nodes"]))
    walked, after = [], None
    while True:
        part = await page(gateway, "blood c", first=whole["totalCount"] // 3 + 1, after=after)
        walked, after = walked + part["nodes"], part["pageInfo"]["endCursor"]
        if not part["pageInfo"]["hasNextPage"]:
            break
    assert walked == whole["nodes"]
    assert len(walked) == whole["totalCount"]
    assert "another list" in (await refusal(gateway, PAGE, query="plasma", after=after))["message"]

    counted = await page(gateway, "blood c", first=0)
    assert (counted["nodes"], counted["totalCount"]) == ([], whole["totalCount"])
    assert "Cystic Fibrosis" in terms((await page(gateway, "FIBRO cyst", match="CONTAINS"))["nodes"])
    for nothing in ("ystic fibrosis", " ", "?"):
        assert (await page(gateway, nothing, match="CONTAINS"))["totalCount"] == 0


async def test_an_unknown_thesaurus_is_refused_by_name(gateway):
    for field in ('thesaurusEntry(term: "Blood",', 'thesaurusEntries(query: "b",', 'expandTerms(terms: ["blood"],'):
        error = await refusal(gateway, f'{{ {field} thesaurus: "roget") {{ __typename }} }}')
        assert error["extensions"]["code"] == "BAD_USER_INPUT"
        assert "no thesaurus 'roget'" in error["message"]


async def test_terms_expand_in_the_order_given(gateway):
    data = await ask(
        gateway,
        """{ synonyms: expandTerms(terms: ["mucoviscidosis", "zzz", "C. elegans"]) { term entry { term } terms }
             narrower: expandTerms(terms: ["sense organs", "face"], expand: NARROWER) { terms }
             face: expandTerms(terms: ["Face"], expand: NARROWER) { terms truncated }
             none: expandTerms(terms: ["mucoviscidosis"], expand: NONE) { entry { term } terms } }""",
    )
    assert [(one["term"], one["entry"], one["terms"]) for one in data["synonyms"]] == [
        ("mucoviscidosis", {"term": "Cystic Fibrosis"}, ["Mucoviscidosis", "Cystic Fibrosis"]),
        ("zzz", None, ["zzz"]),
        ("C. elegans", {"term": "Caenorhabditis elegans"}, ["C. elegans", "Caenorhabditis elegans"]),
    ]
    organs, face = data["narrower"][0]["terms"], data["face"][0]
    assert {"Eye", "Retina"} <= set(organs)
    assert "Eyebrows" not in organs
    assert "Eyebrows" in face["terms"]
    assert "Retina" not in face["terms"]
    assert not face["truncated"]
    assert data["none"] == [{"entry": {"term": "Cystic Fibrosis"}, "terms": ["Mucoviscidosis"]}]
