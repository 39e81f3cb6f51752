import pytest
from pydantic.alias_generators import to_camel

from florilegium.adapters.cantusdb.rows import AVAILABLE, manuscript
from florilegium.model.chants.fields import FIELDS
from florilegium.model.chants.records import Chant, Manuscript
from florilegium.model.errors import ConfigError, SourceUnavailable
from florilegium.sandbox import Sandbox
from florilegium.server.config import parse_config
from support.chants import numbers, page
from support.gateway import ask, refusal
from support.indexes import only

CONCORDANCES = """{ chant(id: "10001") { concordances { warnings
    nodes { id database link manuscript { id siglum } } } } }"""


def settings(**given):
    return parse_config({"sources": {"cd": {"kind": "cantusdb", **given}}}).sources["cd"]


def test_another_url_turns_the_public_index_off():
    assert settings(url="http://127.0.0.1:1").index_url == ""
    assert settings(url="https://cantusdatabase.org/").index_url == settings().index_url != ""
    with pytest.raises(ConfigError, match="index_url"):
        settings(index_url="cantusindex.org")


async def test_the_index_adds_other_databases_chants_and_no_link_is_followed(open_sandbox, make_gateway):
    open_sandbox.configure("cantusdb", elsewhere=["1002"])
    gateway = await make_gateway(sources=only(open_sandbox, "cantusdb"))
    nodes = (await ask(gateway, CONCORDANCES))["chant"]["concordances"]["nodes"]
    (other,) = [node for node in nodes if node["database"] != "CD"]
    assert other["link"].startswith("https://elsewhere.example.org/") and other["manuscript"]["siglum"] == "XX-SN 27"
    assert len({node["link"].rpartition("/")[2] for node in nodes}) == len(nodes) > 1
    again = await ask(gateway, "query($id: ID!) { chant(id: $id) { link } }", id=other["id"])
    assert again["chant"]["link"] == other["link"]
    operation = "query($id: ID!) { chants(filter: {manuscriptId: $id}) { totalCount } }"
    assert "another database" in (await refusal(gateway, operation, id=other["manuscript"]["id"]))["message"]


async def test_a_failing_index_spoils_only_its_own_part(open_sandbox, make_gateway):
    with Sandbox(only="cantusdb") as second:
        second.fault("cantusdb", "server_error")
        table = only(
            open_sandbox, "cantusdb", index_url=second.url("cantusdb") + "/index", retries=0, breaker_failures=1
        )
        gateway = await make_gateway(sources=table)
        found = (await ask(gateway, CONCORDANCES))["chant"]["concordances"]
        assert found["nodes"] and "Cantus Index failed" in found["warnings"][0]
        assert (await page(gateway, "source_id:1001 feast:Adventus"))["nodes"]
        source = gateway.sources.named("cantusdb")
        assert source.health().state.name == "UP"
        with pytest.raises(SourceUnavailable, match="index_url"):
            await source.roles.check()
    assert not any(call.path.startswith("/index") for call in open_sandbox.calls("cantusdb"))


async def test_without_the_index_words_are_an_incipits_start(open_sandbox, make_gateway):
    gateway = await make_gateway(sources=only(open_sandbox, "cantusdb", index_url=""))
    found = await page(gateway, "conditor alme")
    assert 10001 in numbers(found) and found["totalCount"] is None and "first 7" in found["warnings"][0]


async def test_a_text_search_follows_only_the_texts_that_its_pages_need(open_sandbox, make_gateway):
    gateway = await make_gateway(sources=only(open_sandbox, "cantusdb"))
    select = "nodes { sourceId } totalCount pageInfo { endCursor }"
    first = await page(gateway, "dom*", select, first=2)
    assert (len(open_sandbox.calls("cantusdb")), first["totalCount"]) == (1 + 2 * 4, None)
    rest = await page(gateway, "dom*", select, first=100, after=first["pageInfo"]["endCursor"])
    whole = await page(gateway, "dom*", select, first=100)
    assert numbers(first) + numbers(rest) == numbers(whole) and whole["totalCount"] == len(whole["nodes"])


async def test_short_rows_are_looked_up_only_as_needed_and_within_the_limit(open_sandbox, make_gateway):
    gateway = await make_gateway(sources=only(open_sandbox, "cantusdb", lookup_limit=2))
    assert len((await page(gateway, "volpiano:fg", "nodes { incipit volpiano feast { name } }"))["nodes"]) > 2
    assert len(open_sandbox.calls("cantusdb")) == 1
    two = await page(gateway, "volpiano:fg", "nodes { fullText }", first=2)
    assert all(node["fullText"] for node in two["nodes"]) and len(open_sandbox.calls("cantusdb")) == 3
    assert "full_text" in (await page(gateway, "volpiano:fg", "nodes { fullText } warnings"))["warnings"][-1]
    assert (
        "lookup_limit"
        in (await refusal(gateway, '{ chants(query: "volpiano:fg finalis:G") { totalCount } }'))["message"]
    )
    assert "Only 2" in (await page(gateway, "dom*"))["warnings"][1]


@pytest.mark.parametrize("paged", [False, True])
async def test_new_numbers_repeated_notes_and_long_lists(tmp_path, make_gateway, paged):
    tables = {
        "chants": "id,source_id,full_text,volpiano\n1000001,1000001,Una duo tres quattuor quinque sex,1--g-g-h\n"
        "2,1000001,Alia,1--g-h",
        "sources": "id,title,siglum\n1000001,Liber novus,XX-N 1",
        "genres": "id,name\n" + "\n".join(f"{n},G{n}" for n in range(1, 201 if paged else 101)),
    }
    (tmp_path / "cantus").mkdir()
    for name, text in tables.items():
        (tmp_path / "cantus" / f"{name}.csv").write_text(text)
    with Sandbox(tmp_path, only="cantusdb") as sandbox:
        sandbox.configure("cantusdb", paged_lists=paged)
        gateway = await make_gateway(sources=sandbox.sources())
        data = await ask(
            gateway, '{ chant(id: "1000001") { incipit manuscript { title summary } } genres { totalCount } }'
        )
        book = {"title": "Liber novus", "summary": None}
        assert data["chant"] == {"incipit": "Una duo tres quattuor quinque", "manuscript": book}
        assert data["genres"]["totalCount"] == (200 if paged else 100)
        assert numbers(await page(gateway, "volpiano:ggh")) == [1000001]


async def test_the_limitations_name_each_field_that_no_route_tells(open_sandbox, make_gateway):
    gateway = await make_gateway(sources=only(open_sandbox, "cantusdb"))
    said = " ".join((await ask(gateway, "{ chantSources { limitations } }"))["chantSources"][0]["limitations"])
    columns = (*FIELDS[Manuscript], "provenance__name", "provenance_notes")
    book = manuscript("1", dict.fromkeys(columns, "http://example.org"), "cd", "")
    never = {name for name in FIELDS[Manuscript] if not getattr(book, name)}
    never |= {*FIELDS[Chant]} - AVAILABLE - {"database"}
    assert {"full_text_simssa", "century"} < never
    assert [name for name in never if f"`{to_camel(name)}`" not in said] == []
