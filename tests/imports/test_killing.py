import time

import httpx

from support.importing import START, document_calls
from support.web import gateway_process

BATCH = "{ importBatches { nodes { status totalCount readCount addedCount importedCount } } }"


def test_a_restart_after_kill_9_resumes_by_itself(sandbox, tmp_path):
    config = tmp_path / "gateway.toml"
    config.write_text(f'[sources.importer]\nkind = "importer"\nurl = "{sandbox.url("importer")}"\n')
    arguments = ("serve", "--config", config, "--data", tmp_path / "library")

    def post(process, query, **variables):
        body = {"query": query, "variables": variables}
        return httpx.post(f"{process.url}/graphql", json=body, trust_env=False, verify=False, timeout=60).json()["data"]

    def batch_once(process, condition):
        while not condition(batch := post(process, BATCH)["importBatches"]["nodes"][0]):
            time.sleep(0.1)
        return batch

    sandbox.fault("importer", "hung", after=3)
    with gateway_process(*arguments) as first:
        post(first, START, input={"importer": "importer"})
        batch_once(first, lambda batch: batch["importedCount"] == 20)
        first.kill()
    sandbox.heal("importer")
    with gateway_process(*arguments) as second:
        batch = batch_once(second, lambda batch: batch["status"] != "WORKING")
    assert batch.pop("status") == "FINISHED" and len(set(batch.values())) == 1
    assert sum("/cursor/" not in call.path for call in document_calls(sandbox)) == 1
