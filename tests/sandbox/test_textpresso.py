import httpx
import pytest

from florilegium.sandbox import Sandbox
from florilegium.sandbox.registry import SUPERUSER_TOKEN, TOKEN
from florilegium.sandbox.textpresso.analyser import analyse

TITLES = ["x", "y", "x y", "z", "x z", "y w", "daf-2 DYN-1 two-hybrid"]
PAPERS = [{"title": title, "year": 2014, "month": 10, "journal": "J"} for title in TITLES]


@pytest.fixture(scope="module")
def letters():
    with Sandbox(papers=PAPERS, only=["textpresso"]) as running:
        yield running


@pytest.fixture
def post(sandbox, plain_client):
    def send(query, route="search_documents", on=sandbox, **top):
        body = {"token": TOKEN, "query": {"type": "document", **query}, **top}
        return plain_client.post(f"{on.url('textpresso')}/v1/textpresso/api/{route}", json=body)

    return send


@pytest.mark.parametrize(
    ("versions", "keywords", "filters", "expected"),
    [
        ("HM", "x y", {}, ["x", "y", "x y", "x z", "y w"]),
        ("HM", "x AND y", {}, ["x y"]),
        ("HM", "x NOT y", {}, ["x", "x z"]),
        ("HM", '"x y" OR "y w"', {}, ["x y", "y w"]),
        ("H", "x OR y", {"journal": "J"}, ["x", "y", "x y", "x z", "y w"]),
        ("M", "x OR y", {"journal": "J"}, ["y", "x y", "y w"]),
        ("HM", "x AND (y OR z)", {}, ["x y"]),
        ("M", r"\(x OR y\)", {"journal": "J"}, ["x", "y", "x y", "x z", "y w"]),
        ("HM", r"\(x OR y\) AND \(z OR w\) AND the", {}, ["x z", "y w"]),
        ("HM", r"\(x OR y\) AND \(z OR w\)", {}, ["x", "y", "x y", "x z", "y w"]),
        ("HM", "a", {}, TITLES),
        ("HM", '"OR"', {}, TITLES),
        ("H", "", {}, TITLES),
        ("M", "", {}, 500),
        ("M", "daf*", {}, TITLES[-1:]),
        ("H", "daf*", {}, []),
        ("H", "daf* ", {}, TITLES[-1:]),
        ("HM", "dyn", {}, []),
        ("HM", "dyn-1 AND hybrid", {}, TITLES[-1:]),
        ("HM", "dyn-1", {"case_sensitive": True}, []),
        ("HM", "DYN* ", {"case_sensitive": True}, []),
        ("HM", "x:y", {}, ["x y"]),
        ("HM", '"x', {}, 500),
        ("HM", "x\\", {}, 500),
        ("HM", "y *x", {}, 500),
        ("M", "*x", {}, 500),
        ("HM", "x " * 1025, {}, 500),
        ("M", "-x", {}, 500),
        ("M", "x AND", {}, 500),
        ("HM", "a", {"exclude_keywords": "x"}, []),
        ("HM", "x", {"exclude_keywords": "y z"}, ["x", "x z"]),
        ("HM", "x", {"exclude_keywords": "y AND NOT z"}, ["x"]),
        ("HM", "x", {"year": "2014"}, ["x y"]),
        ("HM", "x", {"year": "2014*"}, ["x", "x y", "x z"]),
        ("H", "z", {"type": "title", "exclude_keywords": "x"}, ["z", "x z"]),
        ("H", "z", {"type": "unheard of"}, ["z", "x z"]),
        ("M", "z", {"type": "title"}, 400),
    ],
    ids=lambda value: str(value)[:30],
)
def test_keyword_syntax(letters, post, versions, keywords, filters, expected):
    for version in versions:
        letters.configure("textpresso", version=version)
        reply = post({"keywords": keywords, **filters}, on=letters)
        if isinstance(expected, int):
            assert reply.status_code == expected
        else:
            assert sorted(hit["title"] for hit in reply.json() or []) == sorted(expected)


def test_tokens():
    assert analyse("DYN-1 two-hybrid Crohn's 2014-10-17") == ["dyn-1", "two", "hybrid", "crohn", "2014-10-17"]


@pytest.mark.parametrize(
    ("query", "top", "status"),
    [
        ({}, {"token": "wrong"}, 401),
        ({}, {"include_fulltext": False}, 401),
        ({}, {"include_all_sentences": False}, 401),
        ({}, {"include_match_sentences": True}, 401),
        ({"year": 2014}, {}, 400),
        ({"author": None}, {}, 400),
        ({"case_sensitive": "true"}, {}, 400),
        ({}, {"count": "2"}, 500),
        ({"corpora": ['C. "elegans']}, {}, 500),
        ({"accession": " PMID:99000001"}, {}, 500),
        ({}, {"route": "get_category_matches_document_fulltext"}, 400),
        ({}, {"route": "available_corpora"}, 404),
    ],
)
def test_refusals_are_bare(post, query, top, status):
    reply = post({"keywords": "dynamin", **query}, **top)
    assert (reply.status_code, reply.text) == (status, f"{status} {reply.reason_phrase}\r\n")
    assert "content-type" not in reply.headers


@pytest.mark.parametrize(("query", "top"), [({"author": "Müller"}, {}), ({"keywords": "x"}, {"since_num": -1})])
def test_what_would_kill_the_server_is_recorded(sandbox, post, query, top):
    with pytest.raises(httpx.TransportError):
        post(query, **top)
    calls = sandbox.calls("textpresso")
    assert (calls.crashes, calls[0].crashed) == (1, True)


def test_paging_and_totals(post):
    query = {"keywords": "dynamin", "sort_by_year": True}
    everything = post(query, count=0).json()
    assert [hit["year"] for hit in everything] == sorted((hit["year"] for hit in everything), reverse=True)
    assert post(query, "get_documents_count").json() == len(everything) == 8
    assert post(query, since_num=1, count=2).json() == everything[1:3]
    assert post(query, since_num=8).text == "null"


@pytest.mark.parametrize(
    ("accession", "found"),
    [("WBPaper90000001", 1), ("PMID:99000001 99000002", 2), (r"10.5555\\/sandbox.001", 1), ("10.5555/sandbox.001", 0)],
)
def test_accessions(post, accession, found):
    assert post({"accession": accession}, "get_documents_count").json() == found


def test_text_and_sentences(post):
    wanted = {"include_match_sentences": True, "include_all_sentences": True, "include_fulltext": True}
    query = {"type": "sentence", "keywords": "cooling", "author": '"Okonedo A"'}
    (hit,) = post(query, token=SUPERUSER_TOKEN, **wanted).json()
    assert hit["accession"] == r" Other:doi:10.5555\/sandbox.001 PMID:99000001  WBPaper90000001"
    assert hit["matched_sentences"] == [hit["all_sentences"][3]]
    assert hit["abstract"] in hit["fulltext"]


def test_categories_and_corpora(sandbox, post):
    gene, disease = "Gene (SBX:0000001)", "Disease (SBX:0000002)"
    assert post({"categories": [gene, disease]}).json() is None
    assert post({"categories": [gene, disease], "categories_and_ed": False}).json()
    (item,) = post({"keywords": "dauer"}, "get_category_matches_document_fulltext", category=gene).json()
    assert item["matches"] == ["daf-7"]
    assert post({"keywords": "dauer", "corpora": ["PMCOA"]}).json() is None
    sandbox.configure("textpresso", supplements=True)
    corpora = [hit["identifier"].split("/")[0] for hit in post({"keywords": "dauer"}).json()]
    assert corpora == ["C. elegans", "C. elegans Supplementals"]


@pytest.mark.parametrize(
    ("records", "title", "accession"),
    [("alliance", "Wnt/-catenin", "PMID:"), ("pmc", "Wnt/  -catenin", "PMID       ")],
)
def test_records_in_other_suppliers_forms(sandbox, post, records, title, accession):
    sandbox.configure("textpresso", records=records, ascii_metadata=True)
    (hit,) = post({"keywords": "asymmetry"}).json()
    assert title in hit["title"]
    assert hit["accession"].startswith(accession)


def test_ties_can_be_shuffled(sandbox, post):
    sandbox.configure("textpresso", shuffle_ties=True)
    short, long = ([hit["identifier"] for hit in post({"keywords": "a"}, count=count).json()] for count in (10, 20))
    assert short != long[:10]
    assert set(short) < set(long)


def test_wide_characters_can_be_cut(sandbox, post):
    sandbox.configure("textpresso", cut_wide_characters=True)
    assert b"Wnt\\\\/\xb2-catenin" in post({"keywords": "asymmetry"}).content


def test_the_documented_dialect(sandbox, post, plain_client):
    path = "/textpresso/api/1.0/search_documents"
    assert plain_client.post(sandbox.url("textpresso") + path, json={"keywords": "dauer"}).status_code == 404
    with Sandbox(only=["textpresso"], dialect="documented") as old:
        assert old.sources()["textpresso"]["dialect"] == "documented"
        assert post({"keywords": "dauer"}, on=old).status_code == 404
        reply = plain_client.post(old.url("textpresso") + path, json={"keywords": "dauer"})
        assert (reply.headers["content-type"], type(reply.json()[0]["score"])) == ("text/javascript", str)
        assert plain_client.post(old.url("textpresso") + path, json={"keywords": "zzz"}).json() == []


def test_real_papers_are_capped_at_200_a_page(real_sandbox, post):
    assert post({"keywords": "a"}, "get_documents_count", on=real_sandbox).json() == 1904
    assert len(post({"keywords": "a"}, on=real_sandbox, count=500).json()) == 200
