"""How well `search` ranks: in the library, with each part of expansion, and over three sources.

python -m florilegium.benchmarks.retrieval library --data COLLECTION [--url POSTGRESQL] [--parts]
python -m florilegium.benchmarks.retrieval federated --data COLLECTION
python -m florilegium.benchmarks.retrieval known-item --data PAPERS

A collection is a folder with docs.jsonl.gz (id, title, text), queries.tsv and qrels.txt. PAPERS is a .jsonl.gz file
of objects with a title and an abstract. Every ranking is read through the GraphQL `search` field.
"""

import argparse
import asyncio
import gzip
import json
import random
from collections import defaultdict
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from functools import partial
from itertools import zip_longest
from math import log2
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

from florilegium.library.documents import ranking
from florilegium.model.records import Record
from florilegium.sandbox import Sandbox
from florilegium.server.config import parse_config
from florilegium.server.gateway import Gateway, open_gateway

DEPTH = 1000
PAGE = 500
KINDS = ("textpresso", "importer", "summa")
OVERLAP = 0.25  # the chance that a document is also in each source that it was not dealt to
KNOWN_ITEMS = 200
SEARCH = """query ($text: String!, $expand: Expansion!, $sources: [String!], $first: Int!, $after: String,
  $abstracts: Boolean! = false) {
  search(query: $text, operator: OR, expand: $expand, sources: $sources, first: $first, after: $after) {
    nodes { records { doi } abstract @include(if: $abstracts) }
    pageInfo { hasNextPage endCursor }
    reports { source status message }
  }
}"""

Rankings = dict[str, list[str]]  # the documents found for each query


class Collection(NamedTuple):
    """A test collection: documents, queries and relevance judgements."""

    documents: list[Record]
    queries: dict[str, str]
    grades: Mapping[str, Mapping[str, int]]  # of each query's relevant documents


def _lines(file: Path) -> list[dict[str, Any]]:
    with gzip.open(file) as lines:
        return [json.loads(line) for line in lines]


def _doi(name: object) -> str:
    return f"10.5555/{str(name).encode().hex()}"


def read_collection(folder: Path) -> Collection:
    grades: dict[str, dict[str, int]] = defaultdict(dict)
    for line in (folder / "qrels.txt").read_text().splitlines():
        query, _, document, grade = line.split()
        if int(grade) > 0:
            grades[query][_doi(document)] = int(grade)
    queries = dict(line.split("\t", 1) for line in (folder / "queries.tsv").read_text("utf-8").splitlines())
    documents = [
        Record("judged", str(each["id"]), each.get("title") or None, each["text"] or None, doi=_doi(each["id"]))
        for each in _lines(folder / "docs.jsonl.gz")
    ]
    return Collection(documents, {name: text for name, text in queries.items() if name in grades}, grades)


def known_items(file: Path) -> Collection:
    """Build a known-item test: only abstracts are searched, for four consecutive words of each paper's title."""
    papers, rng = _lines(file), random.Random(0)
    documents = [Record("known", str(at), None, each["abstract"], doi=_doi(at)) for at, each in enumerate(papers)]
    queries = {}
    for at in rng.sample(range(len(papers)), min(KNOWN_ITEMS, len(papers))):
        title = papers[at]["title"].split()
        start = rng.randint(0, max(len(title) - 4, 0))
        queries[_doi(at)] = " ".join(title[start : start + 4])
    return Collection(documents, queries, {doi: {doi: 1} for doi in queries})


def average_precision(found: Sequence[str], grades: Mapping[str, int]) -> float:
    places = [place for place, document in enumerate(found, 1) if document in grades]
    return sum(count / place for count, place in enumerate(places, 1)) / len(grades)


def ndcg(found: Sequence[str], grades: Mapping[str, int]) -> float:
    """Compute nDCG over the first ten results, with the grade as gain."""

    def gain(values: Sequence[int]) -> float:
        return sum(value / log2(place + 2) for place, value in enumerate(values[:10]))

    return gain([grades.get(document, 0) for document in found]) / gain(sorted(grades.values(), reverse=True))


async def rankings(
    gateway: Gateway, collection: Collection, depth: int, expand: str = "NONE", **variables: object
) -> Rankings:
    found: Rankings = {}
    for name, text in collection.queries.items():
        documents, after = found.setdefault(name, []), None
        asked = {"text": text, "expand": expand, "first": min(PAGE, depth), **variables}
        while len(documents) < depth:
            response = await gateway.execute(SEARCH, {**asked, "after": after})
            page = None if "errors" in response else response["data"]["search"]
            if page is None or any(report["status"] != "OK" for report in page["reports"]):
                raise SystemExit(f"Query {name} failed: {page['reports'] if page else response['errors']}")
            documents += (node["records"][0]["doi"] for node in page["nodes"])
            if not page["pageInfo"]["hasNextPage"]:
                break
            after = page["pageInfo"]["endCursor"]
        if len(set(documents)) < len(documents):
            raise SystemExit(f"Query {name} gave a document twice.")
    return found


@asynccontextmanager
async def _gateway(
    documents: Sequence[Record] = (), url: str | None = None, sources: Mapping[str, Any] | None = None
) -> AsyncIterator[Gateway]:
    with TemporaryDirectory() as folder:
        config = parse_config({"library": {"data": folder, "url": url, "timeout": 60}, "sources": sources or {}})
        async with open_gateway(config, serving=False) as gateway:
            library = gateway.library
            if await library.db.read(library.documents.count_works):
                raise SystemExit("The library already holds papers. Give an empty database.")
            await library.db.write(partial(library.documents.store, records=documents))
            yield gateway


async def measure_library(collection: Collection, url: str | None, depth: int, *, parts: bool) -> None:
    runs: list[tuple[str, str, tuple[str, ...]]] = [("unexpanded", "NONE", ())]
    if parts:
        runs += [
            ("synonyms alone", "SYNONYMS", ("PAIRS", "FEEDBACK")),
            ("synonyms and word pairs", "SYNONYMS", ("FEEDBACK",)),
            ("synonyms and feedback", "SYNONYMS", ("PAIRS",)),
        ]
    runs.append(("SYNONYMS, with all parts", "SYNONYMS", ()))
    print(f"{len(collection.queries)} queries{'MAP':>23}  1st, 3rd…  2nd, 4th…  nDCG@10  better  worse")
    unexpanded: list[float] = []
    async with _gateway(collection.documents, url) as gateway:
        for label, expand, left_out in runs:
            with ExitStack() as stack:
                for weight in left_out:
                    stack.enter_context(patch.object(ranking, weight, 0.0))
                found = await rankings(gateway, collection, depth, expand)
            each = [average_precision(found[name], collection.grades[name]) for name in found]
            unexpanded = unexpanded or each
            changes = [now - before for now, before in zip(each, unexpanded, strict=True)]
            print(
                f"{label:26}{fmean(each):7.4f}{fmean(each[::2]):11.4f}{fmean(each[1::2]):11.4f}"
                f"{_mean_ndcg(found, collection):9.4f}"
                f"{sum(change > 0 for change in changes):8}{sum(change < 0 for change in changes):7}",
                flush=True,
            )


def _mean_ndcg(found: Rankings, collection: Collection) -> float:
    return fmean(ndcg(found[name], collection.grades[name]) for name in found)


def _distributed(documents: Sequence[Record], seed: int) -> dict[str, list[dict[str, Any]]]:
    rng = random.Random(seed)
    shares: dict[str, list[dict[str, Any]]] = {kind: [] for kind in KINDS}
    for each in documents:
        home = rng.choice(KINDS)
        for kind in KINDS:
            if kind == home or rng.random() < OVERLAP:
                shares[kind].append({"title": each.title or "Untitled", "abstract": each.abstract, "doi": each.doi})
    return shares


async def measure_merged_search(collection: Collection, seed: int) -> None:
    async with _gateway(collection.documents) as gateway:
        single = _mean_ndcg(await rankings(gateway, collection, 10), collection)
    async with AsyncExitStack() as stack:
        sources = {}
        for kind, papers in _distributed(collection.documents, seed).items():
            sandbox = stack.enter_context(Sandbox(papers=papers, only=[kind]))
            sources[kind] = {**sandbox.sources()[kind], "timeout": 60}
        gateway = await stack.enter_async_context(_gateway(sources=sources))
        merged = await rankings(gateway, collection, 10)
        with_abstracts = await rankings(gateway, collection, 10, abstracts=True)
        apart = [await rankings(gateway, collection, 10, sources=[kind]) for kind in KINDS]
    in_turn = {
        name: list(dict.fromkeys(filter(None, sum(zip_longest(*(found[name] for found in apart)), ()))))
        for name in collection.queries
    }
    print(f"{'':16}nDCG@10  share\n{'single index':16}{single:7.4f}")
    for label, found in (("merged", merged), ("with abstracts", with_abstracts), ("round-robin", in_turn)):
        value = _mean_ndcg(found, collection)
        print(f"{label:16}{value:7.4f}{value / single:7.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("library", "federated", "known-item"))
    parser.add_argument("--data", type=Path, required=True, help="the collection's folder, or the file of papers")
    parser.add_argument("--url", help="an empty PostgreSQL database, in place of SQLite")
    parser.add_argument("--parts", action="store_true", help="also measure each part of an expanded search")
    parser.add_argument("--seed", type=int, default=0, help="decides how the documents are dealt")
    options = parser.parse_args()
    try:
        collection = (known_items if options.what == "known-item" else read_collection)(options.data)
    except OSError as error:
        parser.error(f"--data cannot be read: {error}")
    if options.what == "federated":
        asyncio.run(measure_merged_search(collection, options.seed))
    else:
        depth = 20 if options.what == "known-item" else DEPTH
        asyncio.run(measure_library(collection, options.url, depth, parts=options.parts))


if __name__ == "__main__":
    main()
