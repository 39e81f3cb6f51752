import httpx

from support.importing import START, document_calls, importer_at, states
from support.web import gateway_process, until


async def test_after_kill_9_the_next_gateway_resumes_by_itself(make_gateway, sandbox, tmp_path):
    config = tmp_path / "gateway.toml"
    config.write_text(f'[sources.importer]\nkind = "importer"\nurl = "{sandbox.url("importer")}"\n')
    sandbox.fault("importer", "hung", after=3)
    with gateway_process("serve", "--config", config, "--data", tmp_path / "library") as process:
        async with httpx.AsyncClient(trust_env=False, verify=False, timeout=60) as client:
            body = {"query": START, "variables": {"input": {"importer": "importer"}}}
            started = (await client.post(f"{process.url}/graphql", json=body)).json()["data"]["startImport"]
        await until(lambda: len(document_calls(sandbox)) == 3)
        process.kill()
    sandbox.heal("importer")
    first, *_, last = await states(await make_gateway(sources=importer_at(sandbox)), started["id"])
    assert (first["status"], last["status"]) == ("WORKING", "FINISHED")
    assert last["addedCount"] == last["importedCount"] == last["readCount"] == last["totalCount"] > 20
    assert sum("/cursor/" not in call.path for call in document_calls(sandbox)) == 1
