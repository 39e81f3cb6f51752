"""The installed adapter, through a real gateway, against a stand-in for Shelf with invented works."""

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from florilegium import open_gateway, parse_config

WORKS = [
    {"id": "w/1", "title": "Bees in winter", "year": 1999, "doi": "10.5555/SHELF.1"},
    {"id": "w2", "title": "Bees and clover", "year": 2012},
    {"id": "w3", "title": "Bees miscounted", "year": "soon"},
    {"id": "w4", "title": "Wasps", "year": 2015},
]
SEARCH = """query($text: String!) {
  search(query: $text, sources: ["attic"]) { nodes { id title } reports { status sentQuery warnings } }
}"""


async def works(request):
    words, doi = request.query.getall("word", []), request.query.get("doi")
    found = [work for work in WORKS if all(word in work["title"].lower().split() for word in words)]
    found = [work for work in found if doi in (None, work.get("doi", "").lower())]
    start, limit = int(request.query["offset"]), int(request.query["limit"])
    return web.json_response({"total": len(found), "works": found[start : start + limit]})


async def work(request):
    found = next((work for work in WORKS if work["id"] == request.match_info["id"]), None)
    return web.json_response(found, status=200 if found else 404)


@pytest.fixture
async def gateway(tmp_path):
    app = web.Application()
    app.add_routes([web.get("/works", works), web.get("/works/{id}", work)])
    async with Server(app) as server:
        source = {"kind": "shelf", "url": str(server.make_url("/")), "shelf": "attic"}
        async with open_gateway(parse_config({"library": {"data": tmp_path}, "sources": {"attic": source}})) as opened:
            yield opened


async def search(gateway, text):
    return (await gateway.execute(SEARCH, {"text": text}))["data"]["search"]


async def test_the_gateway_applies_what_shelf_cannot(gateway):
    page = await search(gateway, "bees year:2000..")
    assert [node["title"] for node in page["nodes"]] == ["Bees and clover"]
    assert page["reports"][0]["sentQuery"] == "bees"
    assert "A malformed record was left out." in page["reports"][0]["warnings"]


async def test_a_query_that_shelf_cannot_start_is_skipped(gateway):
    assert (await search(gateway, "bees OR wasps"))["reports"][0]["status"] == "SKIPPED"


async def test_a_work_is_found_by_id_and_by_doi(gateway):
    [node] = (await search(gateway, "winter"))["nodes"]
    operation = 'query($id: ID) { a: document(id: $id) { year } b: document(doi: "10.5555/shelf.1") { year } }'
    assert await gateway.execute(operation, {"id": node["id"]}) == {"data": {"a": {"year": 1999}, "b": {"year": 1999}}}


async def test_the_check_makes_a_real_call(gateway):
    assert await gateway.sources.named("attic").roles.check() == "4 works on the shelf attic"
