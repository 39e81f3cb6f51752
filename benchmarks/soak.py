"""A bounded soak on loopback: steady mixed traffic while each source fails in turn.

It passes if the gateway sent no 5xx and no error but a source's, its memory stayed flat, and it ends with the tasks
and sockets that it began with.
"""

import argparse
import asyncio
import itertools
import logging
import multiprocessing
import random
import re
import socket
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Mapping
from typing import Any

import aiohttp
import psutil
import uvicorn
from starlette.requests import Request
from starlette.responses import JSONResponse

from florilegium import create_app, parse_config
from florilegium.sandbox import FAULT_KINDS, Sandbox

WORDS = ("elegans", "dynamin", "blood", "plasma", "fibrosis", "neutron", "catenin", "cancer", "crohn")
SEARCH = 'search(query: "{word} OR w{number}", expand: SYNONYMS)'
QUERIES = (
    "{{ " + SEARCH + " {{ nodes {{ id title authors {{ name }} }} totalCount reports {{ code }} }} }}",
    '{{ thesaurusEntries(query: "{word}", match: CONTAINS) {{ nodes {{ term narrower {{ scopeNotes }} }} }} }}',
    '{{ chants(query: "deus OR w{number}") {{ nodes {{ incipit feast {{ date }} manuscript {{ siglum }} }} }} }}',
)
SUBSCRIPTION = (
    "subscription {{ " + SEARCH.replace("search", "searchUpdates") + " {{ merged {{ reports {{ code }} }} }} }}"
)
FAULT_SECONDS = 2.5
MEMORY_DRIFT = 1.05


def serve(tables: Mapping[str, Any], listener: socket.socket) -> None:
    async def tasks(request: Request) -> JSONResponse:
        return JSONResponse(len(asyncio.all_tasks()))

    logging.basicConfig(level=logging.ERROR)
    app = create_app(parse_config(tables))
    app.add_route("/tasks", tasks)
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])


async def client(session: aiohttp.ClientSession, seed: int, end: float, seen: Counter[str]) -> None:
    """Send requests until `end`. Some are subscriptions, and a tenth of all are abandoned."""
    rng = random.Random(seed)
    while time.monotonic() < end:
        text = {"word": rng.choice(WORDS), "number": rng.randrange(5000)}
        transport = rng.choices(("http", "events", "websocket"), (8, 1, 1))[0]
        body = {"query": (rng.choice(QUERIES) if transport == "http" else SUBSCRIPTION).format(**text)}
        impatient = rng.random() < 0.1
        try:
            async with asyncio.timeout(rng.uniform(0.005, 0.3) if impatient else 30):
                status, answer = await (
                    subscribe(session, body) if transport == "websocket" else post(session, body, transport)
                )
        except TimeoutError:
            seen["abandoned" if impatient else "failed: no answer"] += 1
        except aiohttp.ClientError:
            seen["failed: connection"] += 1
        else:
            codes = set(re.findall(r'"code":"(\w+)"', answer))
            if status not in (101, 200) or not all(code.startswith("SOURCE_") for code in codes):
                seen[f"failed: {status} {sorted(codes)}"] += 1
            else:
                seen[f"{transport}, {'a source failing' if codes else 'whole'}"] += 1


async def post(session: aiohttp.ClientSession, body: object, transport: str) -> tuple[int, str]:
    accept = "text/event-stream" if transport == "events" else "application/json"
    async with session.post("/graphql", json=body, headers={"accept": accept}) as response:
        return response.status, await response.text()


async def subscribe(session: aiohttp.ClientSession, body: object) -> tuple[int, str]:
    async with session.ws_connect("/graphql", protocols=["graphql-transport-ws"]) as connection:
        await connection.send_json({"type": "connection_init"})
        await connection.send_json({"type": "subscribe", "id": "1", "payload": body})
        answer = ""
        async for message in connection:
            answer += message.data
            if message.json()["type"] in ("complete", "error"):
                return 101, answer
        return 500, answer


async def break_in_turn(sandbox: Sandbox, end: float) -> None:
    details: dict[str, dict[str, Any]] = {
        "redirect": {"url": sandbox.control_url},
        **{kind: {"size": 3_000_000} for kind in ("oversized", "compressed")},
    }
    for kind, name in itertools.cycle(itertools.product(FAULT_KINDS, sandbox.names)):
        if time.monotonic() >= end:
            return
        sandbox.fault(name, kind, **details.get(kind, {}))
        await asyncio.sleep(FAULT_SECONDS)
        sandbox.heal(name)


async def at_rest(url: str, process: psutil.Process) -> tuple[int, int]:
    """Tasks and sockets, once idle connections have had time to close."""
    await asyncio.sleep(12)
    async with aiohttp.ClientSession(url) as session, session.get("/tasks") as response:
        return await response.json(), len(process.net_connections("tcp"))


async def soak(url: str, process: psutil.Process, sandbox: Sandbox, seconds: float, clients: int) -> bool:
    before = await at_rest(url, process)
    seen: Counter[str] = Counter()
    memory = []
    end = time.monotonic() + seconds
    async with aiohttp.ClientSession(url) as session, asyncio.TaskGroup() as group:
        group.create_task(break_in_turn(sandbox, end))
        for seed in range(clients):
            group.create_task(client(session, seed, end, seen))
        while time.monotonic() < end:
            await asyncio.sleep(seconds / 100)
            memory.append(process.memory_info().rss / 1e6)
    after = await at_rest(url, process)

    fifths = [statistics.median(memory[len(memory) * n // 5 : len(memory) * (n + 1) // 5]) for n in range(5)]
    print(f"{seen.total()} requests in {seconds:g} s from {clients} clients: {dict(sorted(seen.items()))}")
    print("memory by fifth of the run, MB:", " ".join(f"{value:.0f}" for value in fifths))
    print(f"last fifth to third: {fifths[4] / fifths[2]:.3f}")
    print(f"tasks at rest: {before[0]} then {after[0]}; sockets: {before[1]} then {after[1]}")
    failed = any(outcome.startswith("failed") for outcome in seen)
    return not failed and fifths[4] <= MEMORY_DRIFT * fifths[2] and after[0] <= before[0] and after[1] <= before[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--clients", type=int, default=16)
    options = parser.parse_args()
    with (
        Sandbox() as sandbox,
        tempfile.TemporaryDirectory() as data,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        sandbox.load()
        # Short times and a small cache, so that expiry, eviction and the breaker all come round many times.
        quick = {"timeout": 1, "cache_ttl": 1, "breaker_pause": 1, "max_reply_bytes": 2_000_000}
        tables = {
            "sources": {name: table | quick for name, table in sandbox.sources().items()},
            "library": {"data": data, "samples": True},
            "cache": {"max_bytes": 8_000_000},
        }
        gateway = multiprocessing.get_context("spawn").Process(target=serve, args=(tables, listener))
        gateway.start()
        try:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            passed = asyncio.run(soak(url, psutil.Process(gateway.pid), sandbox, options.seconds, options.clients))
        finally:
            gateway.terminate()
            gateway.join()
    print("passed" if passed else "FAILED")
    raise SystemExit(not passed)


if __name__ == "__main__":
    main()
