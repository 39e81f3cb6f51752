import pytest

from florilegium.model.errors import SourceUnavailable
from florilegium.model.identifiers import normalise_doi
from florilegium.model.ids import encode_id
from support.gateway import ask, refusal
from support.searching import operation, search
from support.shelves import Shelf, paper

FIELDS = "id doi pmid abstract records { source }"
DOCUMENT = (
    f"query ($id: ID, $doi: String, $pmid: String) {{ document(id: $id, doi: $doi, pmid: $pmid) {{ {FIELDS} }} }}"
)


def shelves():
    """One work: by DOI, by DOI and PMID, by PMID, and by title alone."""
    return {
        "a": Shelf([paper(1), paper(2)]),
        "b": Shelf([paper(1, pmid="77")]),
        "c": Shelf([paper(1, doi=None, pmid="77", abstract="Invented.")]),
        "d": Shelf([paper(1, doi=None, title=paper(1).title.upper() + ".")]),
    }


async def test_every_way_to_a_work_gives_it_merged(over):
    (found,) = (await search(over(**shelves()), f"nodes {{ {FIELDS} }}", query="cilium"))["nodes"]
    assert [record["source"] for record in found["records"]] == list("abcd")
    elsewhere = over(**shelves())
    for given in ({"id": found["id"]}, {"doi": "https://doi.org/10.5555/W1"}, {"pmid": "PMID: 77"}):
        assert (await ask(elsewhere, DOCUMENT, **given))["document"] == found
    by_node = f"query ($id: ID!) {{ node(id: $id) {{ ... on Document {{ {FIELDS} }} }} }}"
    assert (await ask(elsewhere, by_node, id=found["id"]))["node"] == found


async def test_an_id_from_before_a_merge_still_resolves(over):
    gateway = over(**shelves())
    (alone,) = (await search(gateway, "nodes { id }", sources=["d"]))["nodes"]
    found = (await ask(gateway, DOCUMENT, id=alone["id"]))["document"]
    assert (found["id"], len(found["records"])) == (alone["id"], 4)


async def test_spellings_of_a_doi_give_one_document(over):
    spellings = ["10.5555/AB.1", "doi:10.5555/ab.1.", "https://dx.doi.org/10.5555%2Fab.1"]
    gateway = over(**{f"s{n}": Shelf([paper(1, doi=normalise_doi(doi))]) for n, doi in enumerate(spellings)})
    for doi in spellings:
        (found,) = (await search(gateway, query=doi))["nodes"]
        assert len(found["records"]) == 3


async def test_null_means_that_every_source_said_no(over):
    held = shelves()
    gateway = over(**held)
    for given in (
        {"doi": "10.5555/none"},
        {"id": encode_id("Document", "a", "9")},
        {"doi": "10.5555/w2", "pmid": "77"},
    ):
        assert (await ask(gateway, DOCUMENT, **given))["document"] is None
    held["b"].fault = SourceUnavailable("It is down.")
    error = await refusal(gateway, DOCUMENT, doi="10.5555/none")
    assert error["extensions"].items() >= {"code": "SOURCE_UNAVAILABLE", "source": "b"}.items()
    assert (await ask(gateway, DOCUMENT, doi="10.5555/w2"))["document"]["doi"] == "10.5555/w2"


@pytest.mark.parametrize(
    "given", [{}, {"id": "x", "doi": "10.5555/x"}, {"doi": "x"}, {"pmid": "x"}, {"id": encode_id("Chant", "a", "1")}]
)
async def test_a_bad_identifier_is_refused(over, given):
    assert (await refusal(over(**shelves()), DOCUMENT, **given))["extensions"]["code"] == "BAD_USER_INPUT"


async def test_a_citation_brings_the_abstract(over):
    shelf = Shelf([paper(1, abstract="Invented.")])
    (found,) = (await search(over(a=shelf), "nodes { citation(format: RIS) }"))["nodes"]
    assert "AB  - Invented." in found["citation"]
    assert shelf.requests[-1].wants.abstract


@pytest.mark.parametrize(("private", "wanted"), [("persons { email }", "emails"), ("files { data }", "files")])
async def test_private_parts_are_fetched_only_when_selected_and_allowed(over, private, wanted):
    shelf = Shelf([paper(1)])
    gateway, selection = over(a=shelf), f"nodes {{ records {{ importer {{ {private} }} }} }}"
    refused = await gateway.execute(operation(selection), context=gateway.context("Send a key."))
    assert (refused["errors"][0]["extensions"]["code"], shelf.calls) == ("FORBIDDEN", [])
    await search(gateway)
    await search(gateway, selection)
    assert [getattr(request.wants, wanted) for request in shelf.requests] == [False, True]
