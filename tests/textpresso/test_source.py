import json

import pytest

from florilegium.model.errors import BadInput, SourceRejected
from florilegium.sandbox import Sandbox
from support.gateway import ask, refusal
from support.papers import request

SEARCH = """query($q: String!, $o: TextpressoOptions, $first: Int! = 20) {
  search(query: $q, sources: ["t"], options: {textpresso: $o}, first: $first) {
    totalCount reports { status warnings message } nodes { id doi %s }
  }
}"""
TEXTS = "abstract records { textpresso { fullText allSentences } }"
DOI = "10.5555/sandbox.001"


@pytest.fixture
def connect(make_gateway, sandbox):
    return lambda to=sandbox, **settings: make_gateway(sources={"t": to.sources()["textpresso"] | settings})


async def search(gateway, q, fields="", first=20, **options):
    return (await ask(gateway, SEARCH % fields, q=q, o=options, first=first))["search"]


async def test_a_superuser_reads_the_texts(connect):
    (node,) = (await search(await connect(), DOI, TEXTS))["nodes"]
    details = node["records"][0]["textpresso"]
    assert node["abstract"] in details["fullText"]
    assert len(details["allSentences"]) > 3


@pytest.mark.parametrize(("settings", "refusals"), [({}, 1), ({"superuser": False}, 0)])
async def test_an_ordinary_token_is_refused_once_at_most(connect, sandbox, settings, refusals):
    gateway = await connect(token="sandbox-token", **settings)
    for text in ("dynamin", "dauer", "mouse"):
        found = await search(gateway, text, TEXTS)
        assert found["nodes"][0]["abstract"] is None
        assert "superuser" in found["reports"][0]["warnings"][0]
    assert [call.status for call in sandbox.calls("textpresso")].count(401) == refusals


async def test_a_wrong_token_is_reported(connect):
    gateway = await connect(token="wrong")
    (report,) = (await search(gateway, "dynamin", TEXTS))["reports"]
    assert (report["status"], "`token`" in report["message"]) == ("REJECTED", True)
    with pytest.raises(SourceRejected):
        await gateway.sources.named("t").roles.check()


@pytest.mark.parametrize(("token", "said"), [("sandbox-token", "no"), ("sandbox-superuser-token", "with")])
async def test_check_tells_the_kind_of_token(connect, token, said):
    assert (
        await (await connect(token=token)).sources.named("t").roles.check()
        == f"3 corpora; {said} abstracts and full text"
    )


async def test_sentences(connect):
    gateway, fields = await connect(token="sandbox-token"), "records { textpresso { matchedSentences } }"
    (node,) = (await search(gateway, "cooling locomotion", fields, scope="SENTENCE"))["nodes"]
    assert [text[:16] for text in node["records"][0]["textpresso"]["matchedSentences"]] == ["Cooling restores"]
    assert not (await search(gateway, "cooling warming", scope="SENTENCE"))["nodes"]
    assert "SENTENCE" in (await search(gateway, "cooling", fields))["reports"][0]["warnings"][0]


async def test_each_option_narrows(connect):
    gateway = await connect()

    async def total(text="dynamin OR mouse", **options):
        return (await search(gateway, text, **options))["totalCount"]

    both = ["Gene (SBX:0000001)", "Cell part (SBX:0000004)"]
    everything = await total()
    assert 0 < await total(categories=both) < await total(categories=both, allCategories=False) < everything
    for options in ({"corpora": ["PMCOA"]}, {"scope": "TITLE"}, {"paperType": "Review"}):
        assert 0 < await total(**options) < everything
    assert 0 < await total("DYN-1", caseSensitive=True) < await total("DYN-1")


async def test_an_older_server_refuses_sections(connect, sandbox):
    sandbox.configure("textpresso", version="M")
    assert "scope" in (await search(await connect(), "dynamin", scope="TITLE"))["reports"][0]["message"]


async def test_look_ups(connect, sandbox):
    sandbox.configure("textpresso", supplements=True)
    gateway = await connect()
    found = await ask(
        gateway,
        """{ a: document(doi: "10.5555/SANDBOX.001") { id doi records { textpresso { accession } } }
             b: document(pmid: "99000001") { doi } c: document(pmid: "5") { doi } textpressoCorpora }""",
    )
    assert (found["a"]["doi"], found["b"]["doi"], found["c"], len(found["textpressoCorpora"])) == (DOI, DOI, None, 3)
    assert await ask(gateway, "query($id: ID) { document(id: $id) { doi } }", id=found["a"]["id"]) == {
        "document": {"doi": DOI}
    }
    lookup = "query($a: String!) { textpressoLookup(accession: $a) { documents { doi } } }"
    for accession in (found["a"]["records"][0]["textpresso"]["accession"], "PMID:99000001", DOI, "WBPaper90000001"):
        assert (await ask(gateway, lookup, a=accession))["textpressoLookup"]["documents"] == [{"doi": DOI}] * 2
    for accession in ("the", "é", '"', "*", "AND", "癌x", "-x\\", "PMID:", "ſ", "doi", "Other"):
        assert (await ask(gateway, lookup, a=accession))["textpressoLookup"]["documents"] == [], accession


async def test_a_source_of_another_kind_is_refused(connect):
    assert "are: t." in (await refusal(await connect(), '{ textpressoCorpora(source: "library") }'))["message"]


async def test_a_position_is_checked(connect):
    source = (await connect()).sources.named("t").roles.documents
    for position in ("-1", "²", "2147483647"):
        with pytest.raises(BadInput):
            await source.fetch(source.plan(request("x")), position, 10)


@pytest.mark.parametrize("dialect", ["current", "documented"])
async def test_paging_past_200(connect, dialect):
    papers = [{"title": f"Worm {n}", "doi": f"10.5555/{n}", "abstract": "Invented."} for n in range(230)]
    with Sandbox(papers=papers, only=["textpresso"], dialect=dialect) as sandbox:
        found = await search(await connect(sandbox), "worm", "abstract", first=300)
        assert len({node["doi"] for node in found["nodes"]}) == found["totalCount"] == 230
        assert found["nodes"][0]["abstract"] == "Invented."
        assert all(json.loads(call.body).get("count", 0) <= 200 for call in sandbox.calls("textpresso"))
