import json
from hashlib import sha256

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from florilegium.sandbox.cantus import build_app
from florilegium.sandbox.cantus.grammar import Term
from florilegium.sandbox.cantus.index import WordIndex

ROOT = "http://127.0.0.1:9"


def client_of(data=None, dialect="current", **options):
    return httpx.AsyncClient(transport=httpx.ASGITransport(build_app(data, dialect, **options)), base_url=ROOT)


@pytest.fixture(scope="module")
def abbot():
    return client_of()


@pytest.fixture(scope="module")
def documented():
    return client_of(dialect="documented")


async def search(client, query, path="/chants/", **members):
    return await client.request("SEARCH", path, json={"query": query, **members})


async def count(client, query, path="/chants/"):
    reply = await search(client, query, path)
    return 0 if reply.status_code == 404 else int(reply.raise_for_status().headers["X-Cantus-Total-Results"])


def column(reply, field):
    body = reply.raise_for_status().json()
    return [body[each].get(field) for each in body["sort_order"]]


@pytest.mark.parametrize(
    ("dialect", "key", "view"),
    [("current", "genres", f"{ROOT}/genres/id?/"), ("documented", "genre", "/genre-view/id?")],
)
async def test_discovery_leads_to_all_thirteen_types(dialect, key, view):
    client = client_of(dialect=dialect)
    links = (await client.get("/")).json()["resources"]
    assert (links["view"][key], len(links["view"]), links["browse"].keys() - links["view"]) == (view, 13, {"all"})
    for name, url in links["view"].items():
        first = column(await client.get(links["browse"][name]), "id")[0]
        assert column(await client.get(url.replace("id?", first)), "id") == [first]


async def test_references_are_display_strings_with_ids_among_the_resources(abbot):
    body = (await abbot.get("/chants/10001/")).json()
    chant, links = body["10001"], body["resources"]["10001"]
    assert (chant["genre"], chant["feast_desc"], chant["sequence"]) == ("Hymn", "First Sunday of Advent", 1)
    assert not {"genre_id", "image_link", "volpiano"} & chant.keys()
    assert (links["genre"], links["genre_id"]) == (f"{ROOT}/genres/306/", "306")
    source = (await abbot.get("/sources/1001/")).json()
    assert source["1001"]["proofreaders"] == ["Sample Proofreader", "Sample Editor"]
    assert source["resources"]["1001"]["proofreaders_id"] == ["802", "803"]


async def test_fields_and_resources_can_be_left_out(abbot):
    reply = await search(abbot, "cantus_id:990001", fields="feast,volpiano", include_resources="FALSE")
    assert reply.json().keys() == {"10001", "10064", "sort_order"}
    assert reply.json()["10001"].keys() == {"id", "type", "feast", "feast_desc"}
    assert set(reply.headers["X-Cantus-Fields"].split(",")) == {"id", "type", "feast"}
    assert reply.headers["X-Cantus-Extra-Fields"] == "volpiano"


async def test_sorting_and_paging(abbot):
    page = "+source_id:1001 +folio:001v"
    assert column(await search(abbot, page, sort="folio;asc,sequence;desc"), "sequence") == list(range(12, 2, -1))
    assert column(await search(abbot, page, sort="sequence;asc", page=2), "sequence") == [11, 12]
    assert (await search(abbot, page, sort="feast;asc")).headers["X-Cantus-Sort"] == "feast_id;asc"


@pytest.mark.parametrize(("members", "size"), [({"per_page": "0"}, 100), ({"per_page": 0}, 10), ({"per-page": 3}, 7)])
async def test_page_sizes(abbot, members, size):
    reply = await abbot.request(
        "SEARCH", "/chants/", json={"query": "*", **members}, headers={"X-Cantus-Per-Page": "7"}
    )
    assert len(column(reply, "id")) == int(reply.headers["X-Cantus-Per-Page"]) == size


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("incipit:SALVE", 3),
        ("salve conditor", 5),
        ("salve AND conditor", 0),
        ("regina AND NOT salve", 3),
        ("salve OR regina AND caelorum", 3),
        ("-salve", 0),
        ('"regina caelorum"', 3),
        ('"caelorum regina"', 0),
        ("incipit:condit*", 2),
        ("incipit:*ditor", 2),
        ("incipit:sal??", 3),
        ("folio:001R", 0),
        ('siglum:"XX"', 0),
        ("full_text:in AND incipit:salve", 3),
        ('full_text:"dulcedo ad spes"', 3),
        ('full_text:"dulcedo spes"', 0),
        ("id:(10001 OR 10002 OR 7)", 2),
        ("feast:jacobi AND genre_id:301", 12),
        ("feast:jacobi AND genre:antiphon", 15),
        ("feast:hebdomada", 10),
        ("salve OR feast:nonesuch", 0),
        ("salve) OR (conditor", 3),
    ],
)
async def test_matching(abbot, query, expected):
    assert await count(abbot, query) == expected


async def test_a_melody_is_found_by_runs_of_up_to_fifteen_notes(abbot):
    notes = column(await abbot.get("/chants/10064/"), "volpiano")[0].replace("-", "")
    assert [await count(abbot, f"volpiano:{notes[3 : 3 + length]}") for length in (1, 15, 16)] == [0, 1, 0]


@pytest.mark.parametrize(
    "query",
    [
        *("", "a ", "a\tb", "NOT a", "ORA", "a AND", "(a", "a)", '"a', "a-b", '"a, b"', "cæli", r"a\:b", "*a*", "*:*"),
        *("a~", '"a b"~2', "a^2", "id:[1 TO 2]", "colour:red", "segment_id:751", "provenance_detail:x"),
    ],
)
async def test_abbot_refuses_much_of_the_grammar(abbot, query):
    assert (await search(abbot, query)).status_code == 400


@pytest.mark.parametrize(
    ("query", "members", "status"),
    [
        ("nonesuch", {}, 404),
        ("nonesuch", {"page": 2}, 409),
        ("salve", {"page": 0}, 400),
        ("salve", {"per_page": 101}, 507),
        ("salve", {"sort": "sequence,asc"}, 400),
        ("salve", {"sort": "feast_id;asc"}, 400),
        ("salve", {"fields": "feast_desc"}, 400),
        ("salve", {"fields": ["incipit"]}, 500),
        ("salve", {"include_resources": False}, 500),
        ("feast:(a OR b)", {}, 502),
        ("notation_style:square", {}, 502),
        ("sequence:one", {}, 502),
        ("a AND OR b", {}, 502),
        pytest.param(" OR ".join(["a"] * 1025), {}, 502, id="1025 clauses"),
    ],
)
async def test_an_error_is_a_line_of_text(abbot, query, members, status):
    reply = await search(abbot, query, **members)
    assert (reply.status_code, reply.text[:5]) == (status, f"{status}: ")
    assert reply.headers["Content-Type"].startswith("text/html")
    assert reply.headers["X-Cantus-Version"] == "Cantus/0.3.0"


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("SEARCH", "/chants", 301),
        ("GET", "/chants/10001", 301),
        ("SEARCH", "/chants/", 400),
        ("SEARCH", "/chants/10001/", 405),
        ("HEAD", "/", 405),
        ("GET", "/chants/-1/", 422),
        ("GET", "/chants/1001/", 404),
        ("OPTIONS", "/chants/1001/", 404),
        ("OPTIONS", "/chants/", 200),
        ("GET", "/chants/*/", 200),
    ],
)
async def test_methods_and_addresses(abbot, method, path, status):
    assert (await abbot.request(method, path)).status_code == status


async def test_a_body_without_a_query(abbot, documented):
    body = {"incipit": "jesum", "feast": "pascha", "genre": "antiphon"}
    reply = await abbot.request("SEARCH", "/chants/", json=body)
    assert (reply.status_code, reply.content) == (200, b"")
    assert column(await documented.request("SEARCH", "/chants/", json=body), "genre") == ["A", "A"]


async def test_an_unchanged_view_is_not_sent_again(abbot):
    tag = (await abbot.get("/genres/301/")).headers["ETag"]
    assert (await abbot.get("/genres/301/", headers={"If-None-Match": tag})).status_code == 304


async def test_hashed_ids():
    client, source = client_of(hashed_ids=True), sha256(b"source1003").hexdigest()
    assert await count(client, f"source_id:{source}") == 16
    record = (await client.get(f"/sources/{source}/")).json()[source]
    assert record["provenance"] == "Île-Imaginaire"
    assert record["drupal_path"].endswith("/source/1003")
    assert not {"indexers", "notation_style"} & record.keys()


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("incipit:*ondit*", 2),
        ("conditur~", 2),
        ('"salve mater"~1', 3),
        ('"salve misericordiae"~1', 0),
        ("id:[10001 TO 10004}", 3),
        ("sequence:{9 TO *]", 6),
        (r"cantus_id:990032\:01", 2),
        ('source:"Île-Imaginaire, Bibliothèque, fragment 3 (invented)"', 16),
        ("feast:hebdomada", 12),
        ("feast:(jacobi OR nonesuch)", 18),
        ("+salve +city:Waterloo", 3),
        ("+city:Waterloo", 0),
    ],
)
async def test_the_documented_grammar(documented, query, expected):
    assert await count(documented, query) == expected


async def test_the_documented_options(documented):
    reply = await search(documented, "*:*", sort="id,desc", **{"per-page": 500, "include-resources": False})
    assert column(reply, "id") == [str(number) for number in range(10130, 10000, -1)]
    assert "resources" not in reply.json()
    assert column(await search(documented, "salve conditor^50"), "incipit")[0].startswith("Conditor")
    assert column(await search(documented, "salve^50 conditor"), "incipit")[0].startswith("Salve")
    assert await count(documented, "proofreaders_id:803 OR century:14th", "/sources/") == 2
    assert (await search(documented, "sample", "/segments/")).status_code == 405


PIECES = ["ave", "feast:", "sequence:", "volpiano:", " AND ", " NOT ", " TO ", *' ()[]{}"\\*?~^+-!:1é']


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
async def test_any_query_is_answered_or_refused(abbot, documented, query):
    for client in (abbot, documented):
        assert (await search(client, query)).status_code in (200, 400, 404, 502)


async def test_the_malformed_fault_spoils_one_record(abbot):
    body = json.loads(build_app(None).state.corrupt((await search(abbot, "salve")).content))
    assert [isinstance(body[each], dict) for each in body["sort_order"]] == [False, True, True]


def test_a_bad_table_is_named(tmp_path):
    with pytest.raises(ValueError, match="holds no chants"):
        build_app(tmp_path)
    (tmp_path / "cantus").mkdir()
    (tmp_path / "cantus/chants.csv").write_text("id,sequence\n1,first\n")
    with pytest.raises(ValueError, match=r"chants\.csv, line 2: sequence must be a whole number"):
        build_app(tmp_path)


async def test_a_table_saved_by_a_spreadsheet(tmp_path):
    (tmp_path / "cantus").mkdir()
    (tmp_path / "cantus/chants.csv").write_text("ID;Full Text\r\n1;Ave, María\r\n;\r\n", encoding="utf-16")
    assert column(await client_of(tmp_path).get("/chants/"), "full_text") == ["Ave, María"]


async def test_the_three_real_manuscripts(shared):
    client = client_of(shared / "data")
    assert await count(client, "+source_id:123614 +folio:042r") == 6
    assert await count(client, "source_id:123659 AND feast_id:2378 AND genre_id:122") == 22


def test_words_are_near_only_within_one_value():
    index = WordIndex([["ave maria", "stella maris"], ["maria maris stella"]])
    assert list(index.find(Term("maria stella", 3))) == [1]
