"""Seeded properties: imports keep every value, and deleting a batch leaves what never importing it would have."""

import os
import random

import pytest
from msgspec.structs import replace
from sqlalchemy import func, select

from florilegium.library.documents import tables
from florilegium.library.library import Library
from florilegium.model.documents import WantedParts
from florilegium.model.matching.versions import given_id
from florilegium.model.query.tree import Identifier, Term
from florilegium.model.records import WorkType
from support.library import as_given, import_records, paper, search

SEEDS = range(150) if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else range(2)
TITLES = [
    "Warm socks and the sleep of invented lighthouse keepers",
    "Warm socks and the sleep of invented lighthouse keeprs",
    "Splints for invented swans with broken wings",
    "Editorial",
    None,
]
QUERIES = [*map(Term, ["socks", "swans", "woollen", "cotton", "tides", "Quill"]), Identifier("doi", "10.5555/1")]


def tangled(rng):
    """An invented record with few values for each field, so that ids collide and records chain and conflict."""
    return paper(
        rng.choice("123"),
        rng.choice(TITLES),
        source=rng.choice(["library", "library", "library", "pub"]),
        abstract=rng.choice([None, "Woollen ones help.", "Cotton ones do not."]),
        authors=rng.choice([[], ["Tom Quill"], ["Quill T"], ["Siv Brandvold"]]),
        keywords=rng.choice([[], ["Sleep"], ["Tides"]]),
        doi=rng.choice([None, None, "10.5555/1", "10.5555/2"]),
        pmid=rng.choice([None, None, None, "1", "2"]),
        year=2020,
        date=rng.choice([None, None, "2020-01-15", "2020-02-15"]),
        type=rng.choice([None, None, WorkType.NEWSPAPER]),
        journal=rng.choice([None, "Northport Gazette"]),
        volume=rng.choice([None, "4"]),
        pages=rng.choice([None, "10-14", "31-39"]),
    )


def without_suffix(record):
    return replace(record, source_id=given_id(record.source_id))


def described(work):
    """All of a work but what depends on history: the id that names it, and the suffixes of its records' ids."""
    return repr(replace(work, source_id="", score=None, originals=tuple(map(without_suffix, work.records))))


async def contents(library):
    found = [await search(library, query) for query in (None, *QUERIES)]
    return [sorted((described(work), round(work.score or 0, 4)) for work in works) for works in found]


async def values(library):
    return sorted(repr(without_suffix(record)) for work in await search(library) for record in as_given(work))


async def names(library):
    """The name of each version's record, by the version's id."""
    return {each.record_id: f"{each.source}:{each.source_id}" for w in await search(library) for each in w.records}


@pytest.mark.parametrize("seed", SEEDS)
async def test_imports_keep_every_value_and_a_deleted_batch_leaves_no_trace(library, tmp_path, seed):
    rng = random.Random(f"{seed} {library.db.postgres}")
    pool = [tangled(rng) for _ in range(24)]
    files = [rng.choices(pool, k=rng.randint(1, 9)) for _ in range(5)]
    files.insert(rng.randrange(6), rng.choice(files))
    held, handed_out = {}, set()
    for records in files:
        batch = await import_records(library, records, page=rng.choice([2, 100]))
        held[batch.key] = records
        assert batch.imported_count == len(set(records))
        assert await values(library) == sorted({repr(record) for each in held.values() for record in each})
        handed_out.update((await names(library)).values())
    assert all([await library.documents.get(name, WantedParts()) for name in handed_out])

    for step, key in enumerate(rng.sample(list(held), len(held))):
        await library.imports.delete(key)
        del held[key]
        if step in (0, 2):
            never = await Library.open(tmp_path / str(step))
            for records in held.values():
                await import_records(never, records)
            expected = await contents(never)
            await never.close()
            assert await contents(library) == expected

    counts = [select(func.count()).select_from(table) for table in tables.records.metadata.tables.values()]
    assert await library.db.read(lambda connection: {connection.scalar(each) for each in counts}) == {0}
