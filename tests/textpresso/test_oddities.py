"""What a real index and server do to records and searches, against a stand-in that does the same."""

import pytest

from florilegium.model.errors import SourceError
from florilegium.sandbox import Sandbox
from support.answering import answering
from support.gateway import ask

SEARCH = """query($q: String!, $o: TextpressoOptions, $after: String) {
  search(query: $q, sources: ["t"], options: {textpresso: $o}, first: 20, after: $after) {
    totalCount pageInfo { hasNextPage endCursor } reports { warnings } nodes { id year }
  }
}"""
FORMS = ["wormbase", "alliance", "pmc"]


def paper(year, title, family, given, **rest):
    """An invented paper, which the tests know by its year."""
    ids = {"doi": f"10.5555/odd.{year}", "pmid": year}
    return {"title": title, "year": year, "authors": [{"family": family, "given": given}], **ids, **rest}


PAPERS = [
    paper(2001, "β-catenin in Drosophila", "Müller", "Hans", journal="Revue Médicale"),
    paper(2002, "Ménière’s disease in drosophilid flies", "Muller", "Ann", journal="Genes & Flies"),
    paper(2003, "Host–parasite signals in flies", "Miller", "Hans", organisms=["C. elegans"]),
    paper(2004, "Crohn’s disease", "Özkan", "Bo", pmid=None),
    paper(2005, "Worms", "O’Dea", "Cy"),
]


@pytest.fixture(scope="module")
def odd():
    with Sandbox(papers=PAPERS, only=["textpresso"]) as running:
        yield running


@pytest.fixture
def connect(make_gateway, odd):
    async def make(records="wormbase", **settings):
        odd.configure("textpresso", records=records, ascii_metadata=True)
        return await make_gateway(sources={"t": odd.sources()["textpresso"] | settings})

    return make


async def search(gateway, text, **options):
    """The years of the papers found, and the warnings as one text."""
    found = (await ask(gateway, SEARCH, q=text, o=options))["search"]
    assert found["totalCount"] == len(found["nodes"])
    return sorted(node["year"] for node in found["nodes"]), " ".join(found["reports"][0]["warnings"])


@pytest.mark.parametrize("records", FORMS)
async def test_characters_that_the_indexer_lost(connect, records):
    gateway = await connect(records)
    expected = {
        "author:Müller": [2001, 2002],
        'author:"Hans Müller"': [2001],
        'author:"Müller H" OR author:Özkan': [2001, 2004],
        "author:Özkan": [2004],
        "author:O'Dea": [2005],
        "flies NOT author:Müller": [2003],
        'journal:"Revue Médicale"': [2001],
        'journal:"Genes & Flies"': [2002],
        "title:β-catenin": [2001],
        "title:Ménière": [2002],
        "title:host-parasite": [2003],
        '"Crohn\'s disease"': [2004],
    }
    assert {text: (await search(gateway, text))[0] for text in expected} == expected
    assert (await search(gateway, "Ménière’s", scope="TITLE"))[0] == [2002]
    assert "`Mller`" in (await search(gateway, "author:Müller"))[1]


@pytest.mark.parametrize("records", ["wormbase", "alliance"])
async def test_identifiers_beside_a_word(connect, records):
    gateway = await connect(records)
    assert await search(gateway, "flies doi:10.5555/odd.2003") == ([2003], "")
    assert await search(gateway, "worms doi:10.5555/odd.2003") == ([], "")
    assert await search(gateway, "flies (pmid:2002 OR pmid:2005)") == ([2002], "")


@pytest.mark.parametrize(
    ("records", "accession"),
    [("alliance", "WBPaper90000004"), ("alliance", "PMCID:PMC9000004"), ("pmc", "PMC9000004"), ("pmc", "PMC  9000004")],
)
async def test_look_ups(connect, records, accession):
    gateway = await connect(records)
    lookup = "query($a: String!) { textpressoLookup(accession: $a) { documents { id pmcid } } }"
    (found,) = (await ask(gateway, lookup, a=accession))["textpressoLookup"]["documents"]
    assert found["pmcid"] == "PMC9000004"
    assert (await ask(gateway, "query($id: ID) { document(id: $id) { id pmcid } }", id=found["id"]))[
        "document"
    ] == found
    assert (await ask(gateway, lookup, a="PMID:9000004"))["textpressoLookup"]["documents"] == []


async def test_a_prefix_with_capitals_cannot_keep_its_case(connect):
    gateway = await connect()
    years, warnings = await search(gateway, "Drosoph*", caseSensitive=True)
    assert (years, "`Drosoph*`, so the whole search ignored case" in warnings) == ([2001, 2002], True)
    assert await search(gateway, "drosoph*", caseSensitive=True) == ([2002], "")
    assert (await search(gateway, "flies author:Mil*", caseSensitive=True))[0] == [2003]


@pytest.mark.parametrize(
    ("options", "years", "said"),
    [
        ({"corpora": ["C. elegnas"]}, [], "no corpus `C. elegnas`. Did you mean `C. elegans`?"),
        ({"corpora": ["PMCOA", "Mice"]}, [2002], "no corpus `Mice`"),
        ({"categories": ["Gnee (SBX:0000001)"]}, [], "the category `Gnee"),
        ({"paperType": "Revue"}, [], "`paperType` Revue"),
    ],
)
async def test_a_misspelt_name_is_named(connect, options, years, said):
    found, warnings = await search(await connect(), "flies", **options)
    assert (found, said in warnings) == (years, True)


async def test_configured_corpora_are_the_default(connect):
    gateway = await connect(corpora=["C. elegans"])
    assert await search(gateway, "flies") == ([2003], "")
    assert await search(gateway, "flies", corpora=["PMCOA"]) == ([2002], "")


@pytest.mark.parametrize(("corpus", "said"), [("C. elegnas", "no corpus"), ("C. elegans Supplementals", "finds none")])
async def test_check_tries_the_configured_corpora(connect, corpus, said):
    with pytest.raises(SourceError, match=said):
        await (await connect(corpora=[corpus])).sources.named("t").roles.check()


@pytest.mark.parametrize(
    ("dialect", "missing"),
    [("current", "search_documents"), ("current", "get_documents_count"), ("documented", "search_documents")],
)
async def test_check_tries_each_route_of_a_search(make_gateway, dialect, missing):
    bodies = {"available_corpora": '["A"]', "search_documents": '[{"identifier": "a"}]', "get_documents_count": "1"}

    def answer(target, body):
        route = target.rpartition("/")[2]
        return (404, "404 Not Found") if route == missing else (200, bodies[route])

    async with answering(answer) as url:
        gateway = await make_gateway(sources={"t": {"kind": "textpresso", "url": url, "dialect": dialect}})
        with pytest.raises(SourceError, match="404"):
            await gateway.sources.named("t").roles.check()


@pytest.mark.parametrize("text", ["year:1001..1130", "worms author:Müller"])
async def test_paging_through_equal_scores_loses_nothing(make_gateway, text):
    papers = [paper(year, "Worms", ("Müller", "Muller")[year % 2], "Ann") for year in range(1001, 1131)]
    with Sandbox(papers=papers, only=["textpresso"]) as sandbox:
        sandbox.configure("textpresso", shuffle_ties=True, ascii_metadata=True)
        gateway = await make_gateway(sources={"t": sandbox.sources()["textpresso"]})
        years, page = [], {"hasNextPage": True, "endCursor": None}
        while page["hasNextPage"]:
            found = (await ask(gateway, SEARCH, q=text, after=page["endCursor"]))["search"]
            years, page = years + [node["year"] for node in found["nodes"]], found["pageInfo"]
    assert sorted(years) == list(range(1001, 1131))
