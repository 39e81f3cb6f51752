"""First pages of chants through the whole gateway, beside the bare SQLite query for the same twenty.

    python -m florilegium.benchmarks.chants --data DIR [--walk]

DIR is a library that `florilegium load chants` has filled. The two take turns, and each figure is a median.
"""

import argparse
import asyncio
import sqlite3
import statistics
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from florilegium.library.database import FILE_NAME
from florilegium.model.chants.melody import steps_of
from florilegium.server.config import parse_config
from florilegium.server.gateway import Gateway, open_gateway

_PAGE = """query($query: String, $filter: ChantFilter) { chants(query: $query, filter: $filter) {
  nodes { id incipit folio mode cantusId feast { name } genre { name } manuscript { siglum } }
  pageInfo { hasNextPage endCursor } } }"""
_WALK = (
    "query($after: String) { chants(first: 500, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }"
)

_WORDS = "SELECT rowid FROM chant_texts_fts WHERE chant_texts_fts MATCH ? ORDER BY bm25(chant_texts_fts) LIMIT 20"
_NOTES = "SELECT rowid FROM chant_melodies_fts WHERE chant_melodies_fts MATCH ? LIMIT 20"
_CANTUS_ID = "SELECT id FROM chants WHERE cantus_id = ? LIMIT 20"

# A name, the operation's variables, and the bare query with its argument.
_CASES: list[tuple[str, dict[str, Any], str, str]] = [
    *(
        (text, {"query": text}, _WORDS, text)
        for text in ("lucerna", "dominus", "et", "ave maria", '"in principio"', "benedic*", "lux OR lumen")
    ),
    ("maria, feast by name", {"query": 'maria feast:"Assumptio Mariae"'}, _WORDS, "maria"),
    ("maria, genre by id", {"query": "maria", "filter": {"genreId": "A"}}, _WORDS, "maria"),
    ("Cantus ID", {"filter": {"cantusId": "004141"}}, _CANTUS_ID, "004141"),
    ("melody", {"filter": {"melody": {"volpiano": "g-h-k-j-h-g"}}}, _NOTES, "notes:ghkjhg"),
    (
        "melody, transposed",
        {"filter": {"melody": {"volpiano": "d-h-j-h-k-h-g", "transposed": True}}},
        _NOTES,
        f"steps:{steps_of('dhjhkhg')}",
    ),
]


async def _chants(gateway: Gateway, operation: str, variables: dict[str, Any]) -> Any:
    response = await gateway.execute(operation, variables)
    if "errors" in response or not response["data"]["chants"]["nodes"]:
        raise SystemExit(f"{variables} found nothing: {response}")
    return response["data"]["chants"]


async def _compare(gateway: Gateway, bare: sqlite3.Connection, rounds: int) -> None:
    print(f"{'Query':<24}{'bare ms':>9}{'gateway ms':>12}{'of 3 x bare + 5 ms':>20}")
    for name, variables, sql, argument in _CASES:
        times = []
        for _ in range(rounds + 1):
            start = time.process_time()
            bare.execute(sql, (argument,)).fetchall()
            middle = time.process_time()
            await _chants(gateway, _PAGE, variables)
            times.append((middle - start, time.process_time() - middle))
        alone, whole = (1000 * statistics.median(column) for column in zip(*times[1:], strict=True))
        print(f"{name:<24}{alone:>9.1f}{whole:>12.1f}{whole / (3 * alone + 5):>20.2f}")


async def _walk(gateway: Gateway, expected: int) -> None:
    seen: set[str] = set()
    start, count, info = time.process_time(), 0, {"hasNextPage": True, "endCursor": None}
    while info["hasNextPage"]:
        page = await _chants(gateway, _WALK, {"after": info["endCursor"]})
        seen.update(node["id"] for node in page["nodes"])
        count, info = count + len(page["nodes"]), page["pageInfo"]
    print(f"Paged through {count:,} chants, {len(seen):,} distinct, in {time.process_time() - start:.0f} s.")
    if not count == len(seen) == expected:
        raise SystemExit(f"The library holds {expected:,}.")


async def _run(data: Path, rounds: int, walk: bool) -> None:
    async with open_gateway(parse_config({"library": {"data": data}}), serving=False) as gateway:
        with closing(sqlite3.connect(data / FILE_NAME)) as bare:
            (total,) = bare.execute("SELECT count(*) FROM chants").fetchone()
            print(f"{total:,} chants; CPU time, median of {rounds}")
            await _compare(gateway, bare, rounds)
        if walk:
            await _walk(gateway, total)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the library's folder")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--walk", action="store_true", help="also page through every chant")
    options = parser.parse_args()
    asyncio.run(_run(options.data, options.rounds, options.walk))
