"""The library's papers: how fast they go in, how fast a first page comes out, and how well it is ranked.

python -m florilegium.benchmarks.library speed [--records 200000] [--url POSTGRESQL]
python -m florilegium.benchmarks.library ranking COLLECTION [--url POSTGRESQL]

A library given with --url or --data is left full, and a second `speed` run on it times only the searches.
"""

import argparse
import asyncio
import gzip
import json
import random
import sqlite3
import time
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import accumulate, islice
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

import psutil
from msgspec.structs import replace

from florilegium.library.database import FILE_NAME
from florilegium.model.documents import SearchRequest
from florilegium.model.query.tree import Or, Term
from florilegium.model.records import Keyword, Person, Record
from florilegium.model.text import stem, words
from florilegium.server.config import parse_config
from florilegium.server.gateway import Gateway, open_gateway

BATCH = 1_000
ROUNDS = 9
BARE = "SELECT rowid FROM works_fts WHERE works_fts MATCH ? ORDER BY bm25(works_fts) LIMIT 20"
FIRST_PAGE = """query ($text: String!, $sort: DocumentSort!) {
  search(query: $text, sort: $sort, first: 20) {
    nodes { id title year journal doi authors { name } }
    pageInfo { endCursor }
  }
}"""

_SYLLABLES = [start + vowel + end for start in "bcdfghklmnprstv" for vowel in "aeiou" for end in ("", "n", "r", "l")]
_ENDINGS = ("", "", "", "", "s", "s", "ed", "ing", "ation", "al", "ic", "ity")


class Zipf:
    """Invented words that are as unevenly common as real ones, whose curve falls faster past the common core."""

    def __init__(self, rng: random.Random, size: int, core: int, endings: Sequence[str] = ("",), flat: int = 1) -> None:
        self._rng = rng
        self._weights = list(accumulate(1 / (rank + flat) / (1 + rank / core) for rank in range(size)))
        self.words = [
            "".join(rng.choices(_SYLLABLES, k=1 if rank < 20 else rng.randint(2, 3)))
            + rng.choice(endings) * (rank > 20)
            for rank in range(size)
        ]

    def text(self, count: int) -> str:
        return " ".join(self._rng.choices(self.words, cum_weights=self._weights, k=count))


class Papers:
    """Records like a medical database's: one in ten is another's duplicate, and one in a hundred an "Editorial"."""

    def __init__(self) -> None:
        self._rng = random.Random(0)
        # 250,000 of these words hold about 17,000 distinct ones, as 250,000 words of eLife's abstracts do.
        self.prose = Zipf(self._rng, 300_000, 5_000, _ENDINGS)
        self._names = Zipf(self._rng, 60_000, 60_000, flat=20)
        self._journals = [f"Journal of {self.prose.text(2).title()}" for _ in range(3_000)]

    def __iter__(self) -> Iterator[Record]:
        rng, recent = self._rng, deque[Record](maxlen=3_000)
        for number in range(10**9):
            if recent and rng.random() < 0.1:
                yield self._duplicate(rng.choice(recent), number)
            else:
                recent.append(self._paper(number))
                yield recent[-1]

    def _paper(self, number: int) -> Record:
        rng, text = self._rng, self.prose.text
        people = (self._names.text(2).title().split() for _ in range(rng.randint(1, 10)))
        page = rng.randint(1, 2_000)
        return Record(
            source="library",
            source_id=str(number),
            title="Editorial" if rng.random() < 0.01 else text(rng.randint(6, 18)).capitalize(),
            abstract=text(rng.randint(100, 260)) + (" (β = 0.3 ± 0.1)." if rng.random() < 0.25 else "."),
            authors=tuple(Person(f"{given} {family}", family, given) for given, family in people),
            year=rng.randint(1980, 2025),
            journal=rng.choice(self._journals),
            doi=f"10.5555/{rng.getrandbits(48):x}" if rng.random() < 0.75 else None,
            pmid=str(number + 1) if rng.random() < 0.6 else None,
            volume=str(rng.randint(1, 120)),
            pages=f"{page}-{page + rng.randint(1, 15)}",
            keywords=tuple(Keyword(text(2)) for _ in range(rng.randint(0, 8))),
        )

    def _duplicate(self, record: Record, number: int) -> Record:
        return replace(
            record,
            source_id=str(number),
            title=f"{record.title}.".title(),
            authors=tuple(Person(f"{person.family} {person.name[0]}") for person in record.authors),
            doi=record.doi if self._rng.random() < 0.5 else None,
            pmid=None,
        )


async def store(gateway: Gateway, records: Sequence[Record]) -> None:
    await gateway.library.db.write(partial(gateway.library.documents.store, records=records))


async def time_import(gateway: Gateway, papers: Papers, total: int) -> None:
    print("records so far   a second (this process's CPU)   a second (clock)   memory, MB")
    source, cpu, clock, rates = iter(papers), 0.0, 0.0, []
    for done in range(BATCH, total + 1, BATCH):
        batch = list(islice(source, BATCH))
        started = time.process_time(), time.perf_counter()
        await store(gateway, batch)
        cpu, clock = cpu + time.process_time() - started[0], clock + time.perf_counter() - started[1]
        if done % max(total // 10 // BATCH * BATCH, BATCH) == 0:
            rates.append(done / cpu)
            print(
                f"{done:14,} {done / cpu:31,.0f} {done / clock:18,.0f} {psutil.Process().memory_info().rss / 1e6:12.0f}"
            )
    works = await gateway.library.db.read(gateway.library.documents.count_works)
    print(f"{works:,} works. CPU for each record, all against the first tenth: {rates[0] / rates[-1]:.2f} times.\n")


async def time_searches(gateway: Gateway, vocabulary: Sequence[str], file: Path | None) -> None:
    def both(template: str, *ranks: int) -> tuple[str, str]:
        chosen = [vocabulary[rank] for rank in ranks]
        return template.format(*chosen), template.format(*map(stem, chosen))

    queries = {
        "rare word": both("{}", 20_000),
        "usual word": both("{}", 1_000),
        "common word": both("{}", 50),
        "two words": both("{} AND {}", 60, 400),
        "five with OR": both(" OR ".join(["{}"] * 5), 100, 300, 900, 2_700, 8_100),
        "phrase": both('"{} {}"', 25, 30),
        "prefix": (f"{vocabulary[500][:4]}*",) * 2,
        "in the title": both("title:{}", 200),
        "with NOT": both("{} NOT {}", 300, 40),
    }
    word, bare_word = queries["usual word"]
    queries |= {"since 2015": (f"{word} year:2015..", bare_word), "newest first": (word, bare_word)}
    # On SQLite all the work is this process's, and its CPU time is steadier than the clock.
    clock = time.process_time if file else time.perf_counter
    print("query           gateway, ms   bare FTS5, ms   share of (3 x bare + 5 ms)")
    with closing(sqlite3.connect(file or ":memory:")) as bare:
        for name, (text, fts) in queries.items():
            ours, theirs = [], []
            variables = {"text": text, "sort": "NEWEST" if name == "newest first" else "RELEVANCE"}
            for _ in range(ROUNDS):
                started = clock()
                response = await gateway.execute(FIRST_PAGE, variables)
                ours.append((clock() - started) * 1000)
                if "errors" in response or not response["data"]["search"]["nodes"]:
                    raise SystemExit(f"{text} found nothing: {response}")
                if file:
                    started = clock()
                    bare.execute(BARE, (fts,)).fetchall()
                    theirs.append((clock() - started) * 1000)
            beside = f"{median(theirs):16.1f}{median(ours) / (3 * median(theirs) + 5):29.2f}" if file else ""
            print(f"{name:14}{median(ours):13.1f}{beside}")


async def measure_ranking(gateway: Gateway, collection: Path) -> None:
    """Each query's distinct words joined by OR, on title and text alone, to a depth of 1,000."""
    with gzip.open(collection / "docs.jsonl.gz") as lines:
        documents = [json.loads(line) for line in lines]
    await store(gateway, [Record("judged", each["id"], each["title"], each["text"] or None) for each in documents])
    relevant = defaultdict(set)
    for line in (collection / "qrels.txt").read_text().splitlines():
        query, _, document, grade = line.split()
        if int(grade):
            relevant[query].add(document)

    source, precisions, early = gateway.library.documents, [], []
    for line in (collection / "queries.tsv").read_text().splitlines():
        query, text = line.split("\t")
        hits = await source.fetch(source.plan(SearchRequest(Or(tuple(map(Term, words(text)))))), None, 1_000)
        ranked = [record.source_id for work in hits.records for record in work.records]
        places = [place for place, document in enumerate(ranked, 1) if document in relevant[query]]
        precisions.append(sum(count / place for count, place in enumerate(places, 1)) / len(relevant[query]))
        early.append(sum(place <= 10 for place in places) / 10)
    print(f"{len(precisions)} queries: MAP {mean(precisions):.4f}, P@10 {mean(early):.3f}")


async def run(arguments: argparse.Namespace, folder: Path) -> None:
    config = parse_config({"library": {"data": folder, "url": arguments.url}})
    async with open_gateway(config, serving=False) as gateway:
        filled = await gateway.library.db.read(gateway.library.documents.count_works)
        if arguments.what == "ranking":
            if filled:
                raise SystemExit("The library already holds papers.")
            await measure_ranking(gateway, arguments.collection)
        else:
            papers = Papers()
            if not filled:
                await time_import(gateway, papers, arguments.records)
            await time_searches(gateway, papers.prose.words, None if arguments.url else folder / FILE_NAME)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="what", required=True)
    speed, ranking = commands.add_parser("speed"), commands.add_parser("ranking")
    speed.add_argument("--records", type=int, default=200_000)
    ranking.add_argument("collection", type=Path, help="a folder with docs.jsonl.gz, queries.tsv and qrels.txt")
    for command in (speed, ranking):
        command.add_argument("--url", help="an empty PostgreSQL database, in place of SQLite")
        command.add_argument("--data", type=Path, help="a folder to keep the library in, perhaps beside chants")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        asyncio.run(run(arguments, arguments.data or Path(folder)))


if __name__ == "__main__":
    main()
