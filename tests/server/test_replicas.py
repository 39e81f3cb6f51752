"""Two real gateway processes over one PostgreSQL and one Redis."""

import json
import time

import httpx

from support.importing import START
from support.web import gateway_process

PAGE = """
query ($first: Int!, $after: String) {
  search(query: "elegans", sources: ["textpresso", "summa"], first: $first, after: $after) {
    nodes { id }
    pageInfo { endCursor }
  }
}"""
PROGRESS = (
    "subscription ($id: ID!) { importProgress(id: $id) { status totalCount readCount addedCount importedCount } }"
)
IMPORTED = "query ($id: ID!) { importBatch(id: $id) { importedCount } }"


def post(process, query, **variables):
    body = {"query": query, "variables": variables}
    response = httpx.post(f"{process.url}/graphql", json=body, trust_env=False, verify=False, timeout=60).json()
    assert "errors" not in response, response
    return next(iter(response["data"].values()))


def test_replicas_stand_in_for_each_other(sandbox, postgres_url, redis_url, tmp_path):
    lines = ["[library]", f'url = "{postgres_url}"', "[cache]", f'url = "{redis_url}"']
    for name, table in sandbox.sources().items():
        lines += [
            f"[sources.{name}]",
            "timeout = 60",
            *(f"{key} = {json.dumps(value)}" for key, value in table.items()),
        ]
    config = tmp_path / "replica.toml"
    config.write_text("\n".join(lines))
    arguments = ("serve", "--config", config, "--data", tmp_path)

    sandbox.fault("importer", "hung", after=3)
    with gateway_process(*arguments) as one:
        # The import starts before the second replica does, so it is certain who holds it.
        batch = post(one, START, input={"importer": "importer"})["id"]
        while post(one, IMPORTED, id=batch)["importedCount"] < 20:
            time.sleep(0.05)

        with gateway_process(*arguments) as other:
            first = post(one, PAGE, first=2)
            calls = sandbox.calls("textpresso").total, sandbox.calls("summa").total
            assert post(other, PAGE, first=2) == first
            assert (sandbox.calls("textpresso").total, sandbox.calls("summa").total) == calls

            second = post(other, PAGE, first=2, after=first["pageInfo"]["endCursor"])
            assert first["nodes"] + second["nodes"] == post(one, PAGE, first=4)["nodes"]

            body = {"query": PROGRESS, "variables": {"id": batch}}
            options = {"headers": {"accept": "text/event-stream"}, "trust_env": False, "timeout": 60}
            with httpx.stream("POST", f"{other.url}/graphql", json=body, **options) as stream:
                events = (json.loads(line[6:]) for line in stream.iter_lines() if line.startswith("data: {"))
                assert next(events)["data"]["importProgress"]["importedCount"] == 20
                one.kill()
                one.wait()
                sandbox.heal("importer")
                *_, last = events
            counts = last["data"]["importProgress"]
            assert counts.pop("status") == "FINISHED"
            assert set(counts.values()) == {40}
            assert post(other, '{ search(query: "*", sources: ["library"]) { totalCount } }') == {"totalCount": 40}
