import gzip
import json
import threading

import httpx
import pytest

from florilegium.sandbox import Sandbox, SandboxError
from florilegium.sandbox.papers import Corpus

LINE = json.dumps({"title": "Café β", "year": "2001"}, ensure_ascii=False) + "\r\n\r\n"


def folder_with(tmp_path, content):
    (tmp_path / "papers").mkdir()
    (tmp_path / "papers/mine.jsonl").write_bytes(content)
    return tmp_path


def test_sources_name_a_port_each(sandbox):
    sources = sandbox.sources()
    assert [table["kind"] for table in sources.values()] == ["textpresso", "thesaurus", "cantus", "importer", "summa"]
    assert len({httpx.URL(table["url"]).port for table in sources.values()}) == 5


def test_given_papers_are_served_and_nothing_outlives_the_block(plain_client):
    before = set(threading.enumerate())
    with Sandbox(papers=[{"title": "Only this"}], only=["importer"]) as own:
        own.load()
        url = own.url("importer") + "/api/v1/documents"
        assert [item["title"]["value"] for item in plain_client.get(url).json()["data"]] == ["Only this"]
    assert set(threading.enumerate()) <= before
    with pytest.raises(SandboxError, match="not running"):
        own.calls("importer")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": "no/such/folder"}, "is not a folder"),
        ({"only": ["suma"]}, "Choose from textpresso"),
        ({"dialect": "old"}, "current or documented"),
        ({"papers": [{"title": "A"}, {"year": 2001}]}, r"`title` - at `\$\[1\]`"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(SandboxError, match=message):
        Sandbox(**arguments)


def test_a_missing_part_is_named_on_load_and_on_call(tmp_path, plain_client):
    with Sandbox(tmp_path, only=["summa"]) as own:
        with pytest.raises(SandboxError, match=r"summa stand-in.*papers holds no"):
            own.load()
        reply = plain_client.get(own.url("summa"))
    assert reply.status_code == 500
    assert "holds no .jsonl" in reply.text


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_papers_are_read_however_saved(tmp_path, encoding, pack):
    (paper,) = Corpus(folder_with(tmp_path, pack(LINE.encode(encoding)))).papers
    assert (paper.title, paper.year) == ("Café β", 2001)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINE.encode() + b'{"title": ', "mine.jsonl, line 3"),
        (b'{"title": "A", "authors": "B"}', r"line 1.*authors"),
        (LINE.encode("cp1252", "replace"), "line 1: this is not UTF-8"),
        (gzip.compress(LINE.encode())[:-9], "cannot be read"),
        (b"\n", "is empty"),
    ],
    ids=["cut line", "wrong type", "code page", "cut archive", "empty"],
)
def test_a_bad_file_is_explained(tmp_path, content, message):
    with pytest.raises(SandboxError, match=message):
        _ = Corpus(folder_with(tmp_path, content)).papers


def test_the_sample_cannot_be_taken_for_real_papers():
    papers = Corpus().papers
    assert len(papers) == 40
    assert all(paper.doi.startswith("10.5555/") for paper in papers if paper.doi)
    assert all(int(paper.pmid) > 99_000_000 for paper in papers if paper.pmid)
    assert all("Invented" in paper.abstract for paper in papers if paper.abstract)


def test_calls_are_logged_until_reset(sandbox, plain_client):
    plain_client.post(sandbox.url("textpresso") + "/a%2Fb?x=1+2", content=b"hello", headers={"X-Mark": "m"})
    (call,) = sandbox.calls("textpresso")
    assert (call.method, call.path, call.params, call.body) == ("POST", "/a%2Fb", {"x": "1 2"}, b"hello")
    assert (call.headers["x-mark"], call.status) == ("m", 404)
    sandbox.reset()
    assert sandbox.calls("textpresso") == []


def test_the_log_is_bounded_but_counts_all(sandbox, plain_client, monkeypatch):
    monkeypatch.setattr("florilegium.sandbox.calls.LOG_LENGTH", 2)
    sandbox.reset()
    for path in "abc":
        plain_client.get(f"{sandbox.url('importer')}/{path}")
    calls = sandbox.calls("importer")
    assert ([call.path for call in calls], calls.total) == (["/b", "/c"], 3)


def test_switches_are_checked_and_reset(sandbox, plain_client):
    def gets_all():
        return plain_client.get(sandbox.url("importer") + "/api/v1/info").json()["supportedOperations"]["getAll"]

    with pytest.raises(SandboxError, match="switches are get_all"):
        sandbox.configure("importer", getall=False)
    sandbox.configure("importer", get_all=False)
    assert not gets_all()
    sandbox.reset()
    assert gets_all()


def test_control_over_http(sandbox, plain_client):
    control, info = sandbox.control_url, sandbox.url("importer") + "/api/v1/info"
    plain_client.put(control + "/importer/fault", json={"kind": "refused"})
    with pytest.raises(httpx.ConnectError):
        plain_client.get(info)
    plain_client.delete(control + "/importer/fault")
    plain_client.put(control + "/importer/switches", json={"search": False})
    assert plain_client.get(info).json()["supportedQueryFilter"]["search"] is False
    assert [call["path"] for call in plain_client.get(control + "/importer/calls").json()] == ["/api/v1/info"]
    assert plain_client.get(control).json()["importer"]["calls"] == 1
    assert plain_client.delete(control).json()["importer"]["calls"] == 0


def test_control_explains_refusals_and_admits_only_local_pages(sandbox, plain_client):
    url = sandbox.control_url + "/summa/fault"
    assert "choose from slow" in plain_client.put(url, json={"kind": "sad"}).json()["error"]
    assert "JSON object" in plain_client.put(url, content=b"slow").json()["error"]
    assert plain_client.delete(sandbox.control_url + "/suma/fault").status_code == 404
    for origin, status in [("http://localhost:5173", 200), ("https://example.org", 400)]:
        asking = {"Origin": origin, "Access-Control-Request-Method": "PUT"}
        assert plain_client.options(url, headers=asking).status_code == status
