import json

import pytest


@pytest.fixture
def get(sandbox, plain_client):
    return lambda path="", **params: plain_client.get(
        f"{sandbox.url('importer')}/api/v1/documents{path}", params=params
    )


@pytest.fixture
def walk(get):
    def pages(**params):
        replies = [get(**params).json()]
        while replies[-1]["metadata"]["nextCursor"] and len(replies) < 8:
            replies.append(get(f"/cursor/{replies[-1]['metadata']['nextCursor']}").json())
        return replies

    return pages


def statuses(pages):
    return [page["metadata"]["status"] for page in pages]


def numbers(pages):
    return [int(item["sourceId"][-3:]) for page in pages for item in page["data"]]


def test_paging_to_the_end_and_back(get, walk):
    pages = walk()
    assert statuses(pages) == ["WORKING", "WORKING", "WORKING", "FINISHED"]
    assert numbers(pages) == list(range(1, 41))
    assert get(f"/cursor/{pages[1]['metadata']['previousCursor']}").json()["data"] == pages[0]["data"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("TS=(neutron AND dynamin)", [35]),
        ("neutron dynamin", [35]),
        ("TS=dauer OR TI=sweat and PY=1970-1980", [5, 17]),
        ('TS="neutron diffraction" NOT AU=okonedo', [32]),
        ("TS=mucovisc*", [19]),
        ("TI=β-catenin AND AU=muller", [23]),
        ("DO=10.5555/sandbox.007", [7]),
    ],
)
def test_queries(walk, query, expected):
    assert sorted(numbers(walk(query=query))) == expected


@pytest.mark.parametrize(
    ("switches", "params", "status"),
    [
        ({}, {"query": "TS=zzz"}, "NOT_FOUND"),
        ({}, {"query": "TS=(neutron"}, "ERROR"),
        ({}, {"query": "XX=neutron"}, "ERROR"),
        ({}, {"query": "TS=neutron AND"}, "ERROR"),
        ({"plain_words": False}, {"query": "neutron"}, "ERROR"),
        ({"search": False}, {"query": "TS=neutron"}, "NOT_SUPPORTED"),
        ({"get_all": False}, {"startYear": 2000}, "NOT_SUPPORTED"),
        ({}, {"ids": "WOS:900000000000001"}, "NOT_FOUND"),
        ({}, {"ids": "[WOS:900000000000001,7]"}, "NOT_FOUND"),
    ],
)
def test_failures_come_with_http_200(sandbox, get, switches, params, status):
    sandbox.configure("importer", **switches)
    reply = get(**params)
    assert (reply.status_code, statuses([reply.json()]), reply.json()["data"]) == (200, [status], [])


@pytest.mark.parametrize(("fault", "status"), [("busy", "BUSY"), ("broken", "ERROR")])
def test_faults_in_its_own_manner(sandbox, walk, fault, status):
    sandbox.fault("importer", fault, after=1)
    assert statuses(walk()) == ["WORKING", status]


def test_ids_come_before_the_query(walk):
    assert numbers(walk(ids="[WOS:900000000000003, WOS:900000000000001]", query="zzz")) == [3, 1]


def test_a_year_alone_only_sorts(walk):
    pages = walk(startYear=2020)
    dates = [item["releaseDate"]["value"][:7] for page in pages for item in page["data"]]
    assert (len(dates), dates) == (40, sorted(dates, reverse=True))


def test_year_and_month_filter_each_page(sandbox, walk):
    pages = walk(startYear=2021, startMonth=6)
    assert (numbers(pages), pages[0]["metadata"]["totalCount"]) == ([27, 16, 8, 21, 37, 31], -1)
    sandbox.configure("importer", month_order=False)
    assert numbers(walk(startYear=2021, startMonth=6)).count(31) == 2


def test_start_id(sandbox, get, walk):
    assert len(numbers(walk(startId=38))) == 40
    assert get(startId="WOS:900000000000038").status_code == 404
    sandbox.configure("importer", start_id=True)
    assert numbers(walk(startId="WOS:900000000000038")) == [39, 40]


def test_cursors_expire_or_repeat(sandbox, walk):
    sandbox.configure("importer", expire_at_page=3)
    assert statuses(walk()) == ["WORKING", "WORKING", "NOT_FOUND"]
    assert statuses(walk())[-1] == "FINISHED"
    sandbox.configure("importer", repeat_at_page=2)
    assert len({page["metadata"]["nextCursor"] for page in walk()}) == 1
    sandbox.configure("importer", cursor_lifetime=0)
    assert statuses(walk()) == ["WORKING", "NOT_FOUND"]


def test_the_pages_routes_need_their_switch(sandbox, get):
    cursor = get().json()["metadata"]["nextCursor"]
    assert get(f"/cursor={cursor}").status_code == get("/search").status_code == 404
    assert get(cursor=cursor).json()["metadata"]["first"] == 1
    sandbox.configure("importer", routes="documented")
    assert get(f"/cursor={cursor}").json()["metadata"]["first"] == 11
    assert numbers([get("/search", queryParams="dynamin", year=2014).json()]) == [35]
    assert get(f"/cursor/{cursor}").status_code == 404


def test_authors_come_once_for_each_affiliation(get):
    persons = [(person["lastName"], person["laboratoryId"]) for person in get().json()["data"][0]["persons"]]
    assert persons == [("Okonedo", 1), ("Müller-Rath", 1), ("Okonedo", 2), ("Lindqvist", 2)]


def test_spellings(sandbox, get):
    sandbox.configure("importer", spelling="example")
    page = get().json()
    assert (page["metadata"]["status"], type(page["metadata"]["nextCursor"])) == ("working", int)
    assert page["data"][0]["instruments"][0]["experimentTechniquesIds"] == [1]
    sandbox.configure("importer", spelling="table")
    first = get().json()["data"][0]
    assert (first["files"][0]["minetype"], first["formula"][0]["consistance"]) == ("text/plain", "liquid")


def test_a_proposal_has_every_key_of_a_recorded_one(shared, get):
    recorded = json.loads((shared / "data/importer/document_proposal_redacted.json").read_bytes())
    (ours,) = get(query="TI=proposal").json()["data"]
    assert ours.keys() - {"modifiedAtSource"} == recorded.keys()
    for part in ("laboratories", "persons", "instruments", "formulas", "files"):
        assert ours[part][0].keys() == recorded[part][0].keys()
    assert ours["releaseDate"]["value"] == "2004-01-00T00:00:00.000Z"
