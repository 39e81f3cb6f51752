from urllib.parse import quote
from xml.etree.ElementTree import fromstring

import httpx
import pytest

from florilegium.sandbox.registry import TOKEN
from florilegium.sandbox.thesaurus import build_app


def client_of(data=None, dialect="current"):
    transport = httpx.ASGITransport(build_app(data, dialect))
    headers = {"Authorization": f"Bearer {TOKEN}"}
    return httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1/thesaurus", headers=headers)


@pytest.fixture(scope="module")
def client():
    return client_of()


async def ask(client, how, text, **params):
    reply = await client.get(f"/medline2018_en/{how}/{quote(text, safe='')}", params=params)
    return fromstring(reply.raise_for_status().content)


def texts(xml, path):
    return [found.text for found in xml.iterfind(path)]


async def test_discovery_names_each_thesaurus_once(client):
    for url in ("/fordatabases/medlineprof,medline,embase", "http://127.0.0.1/v1/thesaurus/fordatabases/medline"):
        assert texts(fromstring((await client.get(url)).content), "thesaurusName") == ["medline2018_en"]


async def test_a_heading_has_its_trees_and_notes(client):
    blood = await ask(client, "term", "Blood")
    assert {path.get("tn"): texts(path, "term") for path in blood.find("paths")} == {
        "A.12.207.152": ["Anatomy", "Fluids and Secretions", "Body Fluids"],
        "A.15.145": ["Anatomy", "Hemic and Immune Systems"],
    }
    assert [term.get("tn") for term in blood.find("narrower") if term.text == "Serum"] == ["A.12.207.152", "A.15.145"]
    assert " ".join(dict.fromkeys(child.tag for child in blood)) == (
        "id head paths broader narrower related scopeNote historicalNote classificationCode editorialCode "
        "allowableQualifiers creationYear note"
    )


async def test_a_category_hangs_from_the_root(client):
    anatomy = await ask(client, "term", "Anatomy")
    assert [(term.get("ord"), term.text) for term in anatomy.find("broader")] == [("0", "thesaurus_root")]
    assert [(path.get("tn"), len(path)) for path in anatomy.find("paths")] == [("A", 0)]


async def test_a_synonym_is_an_entry_that_points_to_its_heading(client):
    cancer, neoplasms = await ask(client, "term", "Cancer"), await ask(client, "term", "Neoplasms")
    assert [child.tag for child in cancer] == ["id", "head", "use"]
    assert cancer.find("use/term").get("ord") == neoplasms.find("id").get("ord")
    assert "Cancer" in texts(neoplasms, "useFor/term")


@pytest.mark.parametrize(
    "head",
    ["Na+/K+ ATPase", "What If? Analysis", "C# (Programming Language)", "Sjögren's Syndrome", "Survival <5% at 1 Year"],
)
async def test_awkward_terms(client, head):
    assert (await ask(client, "term", head)).findtext("head") == head
    assert texts(await ask(client, "beginswith", head), ".//head") == [head]


async def test_searches(client):
    assert texts(await ask(client, "beginswith", "blood c"), ".//head") == [
        "Blood Cells",
        "Blood Cells, Red",
        "Blood Corpuscles",
    ]
    page = await ask(client, "contains", "cell BLO", offset=2, count=1)
    assert (page.findtext("totalHits"), texts(page, ".//head")) == ("4", ["Red Blood Cells"])
    assert [(child.tag, child.text) for child in await ask(client, "contains", "lood")] == [("totalHits", "0")]


@pytest.mark.parametrize(
    ("path", "token", "status", "code"),
    [
        ("/fordatabases/medline", "", 401, "1000"),
        ("/fordatabases/medline", "Bearer other", 403, "1000"),
        ("/fordatabases/un%00known", None, 400, "7200"),
        ("/medline2018_en/contains/blood?count=-1", None, 400, "6100"),
        ("/medline2018_en/term/blood", None, 404, None),
        ("/medline2018_en/term/HIV/AIDS", None, 404, None),
        ("/other/contains/blood", None, 404, None),
    ],
)
async def test_refusals(client, path, token, status, code):
    reply = await client.get(path, headers={} if token is None else {"Authorization": token})
    assert (reply.status_code, fromstring(reply.content).findtext("errorCode")) == (status, code)


async def test_the_count_is_capped_but_not_in_the_documented_dialect(tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh/terms.jsonl").write_text("".join(f'{{"name": "Term {n}"}}\n' for n in range(300)))
    for dialect, sizes in {"current": [200, 200], "documented": [50, 250]}.items():
        client = client_of(tmp_path, dialect)
        pages = [await ask(client, "beginswith", "t"), await ask(client, "beginswith", "t", count=250)]
        assert [len(page.find("resultSet")) for page in pages] == sizes


async def test_the_malformed_fault_spoils_one_entry(client):
    spoilt = fromstring(build_app(None).state.corrupt((await client.get("/medline2018_en/beginswith/eyebrow")).content))
    assert [entry.findtext("head") for entry in spoilt.find("resultSet")] == [None, "Eyebrows"]


def test_a_folder_without_headings_is_named(tmp_path):
    with pytest.raises(ValueError, match="mesh holds no thesaurus"):
        build_app(tmp_path)


async def test_full_mesh(shared):
    client = client_of(shared / "data")
    assert texts(await ask(client, "term", "Blood"), "broader/term") == ["Body Fluids", "Hemic and Immune Systems"]
    assert texts(await ask(client, "term", "Diseases"), "use/term") == ["Disease"]
    assert texts(await ask(client, "term", "Humanities"), "broader/term") == ["Humanities Category"]
