"""Replies recorded from the real server, through a running gateway."""

import json
import re
import unicodedata

import pytest

from support.answering import answering
from support.gateway import ask

FIELDS = """title year journal doi pmid pmcid type authors { name family }
            textpresso { identifier matchedSentences }"""


@pytest.fixture
def replay(make_gateway, shared):
    """Gives a file's items, and the data of an operation on a server that answers every search with them."""

    async def run(name, operation):
        body = (shared / "data/recorded/textpresso" / name).read_bytes()
        async with answering(lambda target, request: (200, body)) as url:
            gateway = await make_gateway(sources={"t": {"kind": "textpresso", "url": url}})
            return json.loads(body.decode("latin-1")), await ask(gateway, operation)

    return run


async def records_of(replay, name):
    """Each item of a file beside the record that a search makes of it."""
    operation = f"""{{ search(query: "x", sources: ["t"], first: 50, options: {{textpresso: {{scope: SENTENCE}}}})
                    {{ nodes {{ retracted records {{ {FIELDS} }} }} }} }}"""
    items, data = await replay(name, operation)
    found = {
        record["textpresso"]["identifier"]: record | {"retracted": node["retracted"]}
        for node in data["search"]["nodes"]
        for record in node["records"]
    }
    assert len(found) == len(items)
    return [(item, found[item["identifier"]]) for item in items]


async def test_the_alliances_records(replay):
    pairs = await records_of(replay, "alliance-records.json")
    for item, record in pairs:
        ids = dict(part.split(":", 1) for part in item["accession"].split())
        assert (record["doi"], record["pmid"], record["pmcid"]) == (ids["DOI"].lower(), ids["PMID"], ids["PMCID"])
        assert record["title"] == re.sub("</?i>", "", item["title"])
        assert (record["year"], record["journal"]) == (2019, item["journal"])
        assert [author["name"] for author in record["authors"]] == item["author"].split(" ; ")
    assert [record["type"] for _, record in pairs] == ["ARTICLE", "EDITORIAL", "ARTICLE", "ARTICLE", "REVIEW"]
    assert [record["retracted"] for _, record in pairs] == [False, False, True, False, False]


async def test_a_record_from_pubmed_central(replay):
    ((item, record),) = await records_of(replay, "pmc-record.json")
    assert record["title"] == " ".join(re.sub("</?italic>", "", item["title"]).split())
    assert record["authors"] == [{"name": name, "family": name.split()[0]} for name in item["author"].split(", ")]
    assert (record["pmid"], record["doi"], record["year"]) == (item["accession"].split()[1], None, 2012)
    assert (record["type"], len(record["authors"])) == ("EDITORIAL", 5)


async def test_wormbases_records_and_their_sentences(replay):
    text = ""
    for item, record in await records_of(replay, "sentences.json"):
        assert f"doi:{record['doi']} pmid:{record['pmid']} " in item["accession"].replace("\\", "").lower()
        assert (record["title"], record["type"]) == (item["title"].replace("\\", ""), "ARTICLE")
        assert (record["year"], record["journal"]) == (int(item["year"][:4]), item["journal"])
        names = item["author"].split(" ; ")
        assert [author["name"] for author in record["authors"]] == names
        with_initials = [name.rpartition(" ")[0] for name in names if re.search(" [A-Z]+$", name)]
        assert [author["family"] for author in record["authors"] if author["family"]] == with_initials
        sentences = record["textpresso"]["matchedSentences"]
        assert ["".join(chr(ord(c) & 0xFF) for c in each) for each in sentences] == item["matched_sentences"]
        text += "".join(sentences)
    assert {character for character in text if not character.isascii()} == set("–—Å")
    assert "Cc" not in map(unicodedata.category, text)


@pytest.mark.parametrize("accession", ["WBPaper81000002", "WB:WBPaper81000002", "PMC7000002", "AGRKB:101000000600002"])
async def test_a_look_up_picks_its_record(replay, accession):
    operation = f'{{ textpressoLookup(accession: "{accession}") {{ documents {{ pmid }} }} }}'
    _, data = await replay("alliance-records.json", operation)
    assert data["textpressoLookup"]["documents"] == [{"pmid": "81000002"}]
