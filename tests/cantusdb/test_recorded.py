"""Replies recorded from Cantus Database's 2024 code, through a gateway. The stand-in answers all other requests."""

import asyncio
import json
from urllib.parse import parse_qsl, unquote, urlsplit

import httpx
import pytest

from florilegium.sandbox import Sandbox
from support.chants import numbers, page
from support.gateway import ask
from support.scripted import reply

COLUMNS = {
    "incipit": ("incipit",),
    "folio": ("folio",),
    "mode": ("mode",),
    "position": ("position",),
    "volpiano": ("volpiano", "melody"),
    "sequence": ("c_sequence", "sequence"),
    "cantusId": ("cantus_id", "cid"),
    "imageLink": ("image_link", "image"),
    "fullText": ("manuscript_full_text_std_spelling", "full_text", "fulltext"),
    "fullTextManuscript": ("manuscript_full_text",),
    "caoConcordances": ("cao_concordances",),
    "siglum": ("siglum",),
}


def address(target):
    parts = urlsplit(target)
    return unquote(parts.path).lower(), frozenset(parse_qsl(parts.query, keep_blank_values=True))


@pytest.fixture
async def replay(shared, make_gateway):
    """A gateway, the recorded bodies by path, and the recorded paths that it has not yet asked for."""
    lines = (shared / "data" / "recorded" / "cantusdb.jsonl").read_text().splitlines()
    recorded = {address(each["path"]): each for each in map(json.loads, lines)}
    unused = {each["path"] for each in recorded.values()}

    async def handle(reader, writer):
        target = (await reader.readuntil(b"\r\n\r\n")).split()[1].decode()
        if known := recorded.get(address(target)):
            unused.discard(known["path"])
            writer.write(reply(known["status"], known["body"].encode(), content_type=known["content_type"]))
        else:
            answer = await client.get(target, headers={"accept": "application/json"})
            writer.write(reply(answer.status_code, answer.content))
        writer.close()

    with Sandbox(shared / "data", only="cantusdb") as sandbox:
        sandbox.configure("cantusdb", revision="2024")
        async with (
            httpx.AsyncClient(base_url=sandbox.url("cantusdb"), trust_env=False, timeout=60) as client,
            await asyncio.start_server(handle, "127.0.0.1", 0) as server,
        ):
            url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
            gateway = await make_gateway(sources={"cd": {"kind": "cantusdb", "url": url}})
            bodies = {
                each["path"]: json.loads(each["body"]) for each in recorded.values() if "json" in each["content_type"]
            }
            yield gateway, bodies, unused


async def assert_rows(gateway, query, rows, key, **arguments):
    """The query finds each of the rows, with every value that the row holds."""
    fields = {name: column for name, columns in COLUMNS.items() for column in columns if column in rows[0]}
    select = f"nodes {{ sourceId genre {{ name }} feast {{ name }} {' '.join(fields)} }}"
    nodes = {node["sourceId"]: node for node in (await page(gateway, query, select, first=200, **arguments))["nodes"]}
    for row in rows:
        node = nodes[str(row[key]).rpartition("/")[2]]
        assert {name: node[name] for name in fields} == {name: row[column] or None for name, column in fields.items()}
        for term in ("genre", "feast"):
            if isinstance(name := row.get(f"{term}__name", row.get(term)), str):
                assert node[term] == {"name": name}
    return nodes


async def test_every_recorded_reply(replay):
    gateway, bodies, unused = replay
    nodes = await assert_rows(gateway, "id:286987", [bodies["/json-node/286987"]], "id")
    assert nodes["286987"]["feast"] == {"name": "Dom. 1 Adventus"}

    select = "title siglum date summary description liturgicalOccasions indexingNotes indexingDate imageLink"
    book = (await ask(gateway, f'{{ manuscript(id: "123614") {{ {select} provenanceDetail }} }}'))["manuscript"]
    columns = "title siglum date summary description liturgical_occasions indexing_notes indexing_date image_link"
    stored = [bodies["/json-node/123614"][name] for name in (*columns.split(), "provenance_notes")]
    assert list(book.values()) == [" ".join(value.split()) for value in stored]

    listed = await ask(gateway, "{ manuscripts { nodes { sourceId } } }")
    assert numbers(listed["manuscripts"]) == list(map(int, bodies["/json-sources/"]))
    await assert_rows(gateway, "990001", [each["chant"] for each in bodies["/json-cid/990001"]["chants"]], "chantlink")
    await assert_rows(gateway, "006583 volpiano:*", bodies["/json-melody/006583"], "nid")
    sequence = await page(gateway, "ah54007")
    assert sequence["nodes"] == [] and "sequences" in sequence["warnings"][0]

    melodies = "/ajax/melody-search/?notes={}&anywhere=true&transpose=false"
    await assert_rows(gateway, "volpiano:ananb", bodies[melodies.format("ananb")]["results"], "id")
    await assert_rows(
        gateway, 'volpiano:* "gratia plena"', bodies[melodies.format("") + "&text=gratia+plena"]["results"], "id"
    )
    # The server ignores repeated notes and the gateway does not, so some of its rows are no matches.
    rows = bodies[melodies.format("fgfg") + "&text=ecce"]["results"]
    sung = [
        row for row in rows if "fgfg" in "".join(x for x in row["volpiano"].lower() if x.isalpha() and x not in "iyz")
    ]
    assert len(await assert_rows(gateway, "volpiano:fgfg ecce", sung, "id")) == len(sung) > 5

    await assert_rows(gateway, "cantus_id:00658*", bodies["/ajax/search-bar/00658"]["chants"], "id")
    five = bodies["/ajax/search-bar/Ave%20Maria%20gratia%20plena%20dominus"]["chants"]
    await assert_rows(gateway, '"Ave Maria gratia plena dominus"', five, "id")
    await assert_rows(gateway, '"Ave Maria gratia plena dominus tecum"', five[:3], "id")
    assert await ask(gateway, '{ chant(id: "900004") { id } }') == {"chant": None}

    # The gateway avoids these: they are HTML, cannot succeed, or hold less than `json-cid`.
    assert unused == {
        *("/chant/286987", "/chant/900004", "/json-node/1000002", "/json-melody/006583"),
        "/ajax/search-bar/Ave%20Maria%20gratia%20plena%20dominus%20tecum",
    }
