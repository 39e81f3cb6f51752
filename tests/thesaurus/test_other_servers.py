"""Servers that choose otherwise where the published page is silent, given only their root."""

import pytest

from support.answering import answering
from support.gateway import ask, refusal

ENTRY = "<entry><id>1</id><head>{}</head></entry>"
TERM = "query($t: String!, $name: String) { thesaurusEntry(term: $t, thesaurus: $name) { term thesaurus } }"


def server(prefix, database, unknown):
    def answer(target, body):
        if not target.startswith(f"{prefix}/thesaurus/"):
            return 404, ""
        match target.partition("?")[0].partition("/thesaurus/")[2].split("/"):
            case ["fordatabases", given] if given == database:
                return 200, "<thesaurusList><thesaurusName>birds</thesaurusName></thesaurusList>"
            case ["birds", "term", "Wren"]:
                return 200, ENTRY.format("Wren")
            case ["birds", "term", term] if "%2F" in term:
                return 400, "Invalid URI"
            case ["birds", "beginswith" | "contains", text] if text != "dodo":
                found = f"<totalHits>1</totalHits><resultSet>{ENTRY.format('Tit/Chickadee')}</resultSet>"
                return 200, f"<searchResponse>{found}</searchResponse>"
        return unknown, "<error><errorCode>6000</errorCode></error>"

    return answering(answer)


@pytest.mark.parametrize("prefix", ["", "/v1"])
@pytest.mark.parametrize("unknown", [400, 404])
async def test_its_prefix_database_and_way_of_saying_no_are_found_out(make_gateway, prefix, unknown):
    async with server(prefix, "embase", unknown) as url:
        gateway = await make_gateway(sources={"t": {"kind": "thesaurus", "url": url}})
        for term in ("Wren", "Tit/Chickadee"):
            assert await ask(gateway, TERM, t=term) == {"thesaurusEntry": {"term": term, "thesaurus": "birds"}}
        for term in ("Dodo", "Dodo/Moa"):
            assert await ask(gateway, TERM, t=term) == {"thesaurusEntry": None}
        expanded = await ask(gateway, '{ expandTerms(terms: ["dodo", "tit/chickadee"]) { entry { term } } }')
        assert expanded["expandTerms"] == [{"entry": None}, {"entry": {"term": "Tit/Chickadee"}}]
        assert "no thesaurus 'fish'" in (await refusal(gateway, TERM, t="Wren", name="fish"))["message"]


@pytest.mark.parametrize("unknown", [400, 404])
async def test_a_named_thesaurus_needs_no_known_database(make_gateway, unknown):
    async with server("/v1", "ornithology", unknown) as url:
        gateway = await make_gateway(sources={"t": {"kind": "thesaurus", "url": url}})
        assert (await ask(gateway, TERM, t="Wren", name="birds"))["thesaurusEntry"]["term"] == "Wren"
        assert await ask(gateway, TERM, t="Dodo", name="birds") == {"thesaurusEntry": None}
        assert await ask(gateway, '{ thesauri(databases: ["ornithology"]) { name } }') == {
            "thesauri": [{"name": "birds"}]
        }
        assert "`databases`" in (await refusal(gateway, TERM, t="Wren"))["message"]


async def test_a_refused_token_is_no_unknown_term(make_gateway):
    async with answering(lambda *_: (400, "<error><errorCode>1000</errorCode></error>")) as url:
        gateway = await make_gateway(sources={"t": {"kind": "thesaurus", "url": url}})
        assert "`token`" in (await refusal(gateway, TERM, t="Wren", name="birds"))["message"]
