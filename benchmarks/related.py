"""How well `Document.related` finds the works that answer the same question.

    python -m florilegium.benchmarks.related --data COLLECTION

The collection is one for `benchmarks.retrieval`, whose documents may also have `mesh_major` and `mesh_minor`.
Two documents belong together if one query has both as relevant.
"""

import argparse
import asyncio
import gzip
import json
import random
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from florilegium.benchmarks.retrieval import read_collection
from florilegium.model.records import Keyword
from florilegium.model.text import words
from florilegium.server.config import parse_config
from florilegium.server.gateway import open_gateway

DEPTH = 10
RELATED = f"query ($doi: String!) {{ document(doi: $doi) {{ related(first: {DEPTH}) {{ doi }} }} }}"
BY_TITLE = f"query ($text: String!) {{ search(query: $text, operator: OR, first: {DEPTH + 1}) {{ nodes {{ doi }} }} }}"


def read_headings(folder: Path) -> dict[str, tuple[Keyword, ...]]:
    """Each document's headings by its id, without their subheadings."""
    with gzip.open(folder / "docs.jsonl.gz") as lines:
        documents = [json.loads(line) for line in lines]
    return {
        str(each["id"]): tuple(
            Keyword(heading.partition(":")[0], assigned=True)
            for heading in (*each.get("mesh_major", ()), *each.get("mesh_minor", ()))
        )
        for each in documents
    }


async def measure(folder: Path, data: Path) -> None:
    collection = read_collection(folder)
    headings = read_headings(folder)
    documents = [replace(each, keywords=headings[each.source_id]) for each in collection.documents]
    together: dict[str, set[str]] = defaultdict(set)
    for relevant in collection.grades.values():
        for doi in relevant:
            together[doi] |= relevant.keys() - {doi}
    titles = {each.doi: each.title for each in collection.documents if each.doi}
    precisions: dict[str, list[float]] = defaultdict(list)
    rng = random.Random(0)
    async with open_gateway(parse_config({"library": {"data": data}}), serving=False) as gateway:
        library = gateway.library
        await library.db.write(lambda connection: library.documents.store(connection, documents))
        for doi, others in together.items():
            if not others or not (title := titles.get(doi)):
                continue
            related = (await gateway.execute(RELATED, {"doi": doi}))["data"]["document"]["related"]
            searched = (await gateway.execute(BY_TITLE, {"text": " ".join(words(title))}))["data"]["search"]["nodes"]
            lists = {
                "`related`": [each["doi"] for each in related],
                "A search for any of the title's words": [each["doi"] for each in searched if each["doi"] != doi],
                "Works at random": rng.sample(list(titles), DEPTH),
            }
            for name, found in lists.items():
                precisions[name].append(len(others.intersection(found[:DEPTH])) / DEPTH)
    print(f"| Method | Documents | Precision at {DEPTH} |\n|---|---|---|")
    for name, values in precisions.items():
        print(f"| {name} | {len(values):,} | {fmean(values):.3f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the collection's folder")
    with TemporaryDirectory() as scratch:
        asyncio.run(measure(parser.parse_args().data, Path(scratch)))


if __name__ == "__main__":
    main()
