"""The product's main job in real processes: import a file, serve with two workers, ask all five APIs, and export."""

import socket
import subprocess
import sys
import time
from contextlib import suppress

import httpx
import psutil

from support.environment import free_port
from support.services import wait_for_port

COMMAND = [sys.executable, "-P", "-m", "florilegium"]
INVENTED = "TY  - JOUR\nTI  - An invented study of dynamin\nAU  - Müller, Ann\nPY  - 2020\nDO  - 10.5555/main\nER  - \n"
EVERYTHING = """
{
  search(query: "dynamin", first: 50) { nodes { doi } reports { source status totalCount } }
  thesaurusEntries(query: "cell", thesaurus: "thesaurus") { nodes { source } }
  chants(source: "cantus", first: 1) { nodes { source } }
}"""


def test_import_serve_with_two_workers_and_export(sandbox, configure, tmp_path):
    configure({name: table | {"timeout": 60} for name, table in sandbox.sources().items()})
    (tmp_path / "paper.ris").write_text(INVENTED, encoding="utf-8")
    subprocess.run([*COMMAND, "import", "paper.ris"], check=True)

    port = free_port()
    with psutil.Popen([*COMMAND, "serve", "--workers", "2", "--port", str(port)]) as server:
        try:
            wait_for_port(port, server)
            url = f"http://127.0.0.1:{port}/graphql"
            response = httpx.post(url, json={"query": EVERYTHING}, timeout=60, trust_env=False).json()
            workers = [child for child in server.children() if "spawn_main" in " ".join(child.cmdline())]
        finally:
            server.terminate()
    assert len(workers) == 2 and "errors" not in response, response
    data = response["data"]
    answered = {each["source"] for each in data["search"]["reports"] if each["status"] == "OK" and each["totalCount"]}
    assert answered == {"textpresso", "importer", "summa", "library"}
    assert {"doi": "10.5555/main"} in data["search"]["nodes"]
    assert data["thesaurusEntries"]["nodes"][0] == {"source": "thesaurus"}
    assert data["chants"]["nodes"] == [{"source": "cantus"}]

    exported = subprocess.run([*COMMAND, "export", "--format", "ris"], check=True, capture_output=True).stdout.decode()
    assert "TI  - An invented study of dynamin" in exported and "Müller, Ann" in exported


def test_workers_exit_and_free_the_port_when_their_parent_is_killed(run):
    port = free_port()
    with psutil.Popen([*COMMAND, "serve", "--workers", "2", "--port", str(port)]) as server:
        try:
            wait_for_port(port, server)
            httpx.get(f"http://127.0.0.1:{port}/readyz", timeout=60, trust_env=False).raise_for_status()
            workers = [child for child in server.children() if "spawn_main" in " ".join(child.cmdline())]
        finally:
            server.kill()
    try:
        deadline = time.monotonic() + 30
        while is_listening(port):
            assert time.monotonic() < deadline, "the workers still hold the port"
            time.sleep(0.05)
    finally:
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                worker.kill()
    assert len(workers) == 2


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
