"""Pairs that are too close to call, from import to a person's decision. All records here are invented."""

import asyncio
import json

import pytest

from florilegium.library.library import Library
from florilegium.model.documents import WantedParts
from support.gateway import ask, refusal
from support.library import import_records, search
from support.works import TITLE, paper

LIST = """query($first: Int! = 20, $after: String) { possibleDuplicates(first: $first, after: $after) {
  totalCount pageInfo { hasNextPage endCursor } nodes { reason documents { id pages records { id } } }
} }"""
DISMISS = "mutation($ids: [ID!]!) { dismissDuplicates(ids: $ids) { id } }"
JOIN = "mutation($ids: [ID!]!) { joinDocuments(ids: $ids) { id records { id } } }"
SPLIT = "mutation($id: ID!, $records: [ID!]!) { splitDocument(id: $id, records: $records) { id } }"


def record(title=TITLE, **fields):
    return paper(title, source="library", **fields)


def close_pair(part=1):
    """Two records that agree in all but their pages."""
    return [record(f"{TITLE}, part {part}", pages=pages) for pages in ("123-129", "457-468")]


@pytest.fixture
async def gateway(make_gateway, library_settings):
    return await make_gateway(library={"samples": False, **library_settings})


@pytest.fixture
async def library(gateway, library_settings):
    opened = await Library.open(**library_settings)
    yield opened
    await opened.close()


async def listed(gateway, **variables):
    return (await ask(gateway, LIST, **variables))["possibleDuplicates"]


def ids(pair):
    return [document["id"] for document in pair["documents"]]


async def test_pairs_are_paged_with_an_exact_total_while_a_person_decides(gateway, library):
    pairs = [close_pair(part) for part in range(5)]
    await import_records(library, [first for first, _ in pairs] + [record(f"Erratum: {TITLE}, part 1", pages="9")])
    # A second copy of each makes two pairs of records, which are one pair of works.
    await import_records(library, [second for _, second in pairs] + [close_pair(part)[1] for part in range(5)], page=3)

    first = await listed(gateway, first=2)
    assert (first["totalCount"], first["pageInfo"]["hasNextPage"]) == (5, True)
    one, two = first["nodes"]
    assert one["reason"] == "They agree in title, authors, year, journal and volume, but the pages differ."
    assert [each["pages"] for each in one["documents"]] == ["123-129", "457-468"]

    assert (await ask(gateway, DISMISS, ids=ids(one)))["dismissDuplicates"] == [{"id": each} for each in ids(one)]
    assert len((await ask(gateway, JOIN, ids=ids(two)))["joinDocuments"]["records"]) == 3
    rest = await listed(gateway, after=first["pageInfo"]["endCursor"])
    assert (rest["totalCount"], len(rest["nodes"]), rest["pageInfo"]["hasNextPage"]) == (3, 3, False)
    assert rest["nodes"] == (await listed(gateway))["nodes"]


@pytest.mark.parametrize("decision", ["dismiss", "split"])
async def test_a_decided_pair_never_comes_back(gateway, library, decision):
    records = close_pair()
    batch = await import_records(library, records)
    [pair] = (await listed(gateway))["nodes"]
    if decision == "dismiss":
        await ask(gateway, DISMISS, ids=ids(pair))
    else:
        work = (await ask(gateway, JOIN, ids=ids(pair)))["joinDocuments"]
        await ask(gateway, SPLIT, id=work["id"], records=[work["records"][0]["id"]])

    async def state():
        return (await listed(gateway))["totalCount"], len(await search(library))

    assert await state() == (0, 2)
    await library.imports.delete(batch.key)
    await import_records(library, records)
    assert await state() == (0, 2)
    await import_records(library, [*close_pair(), record(records[0].title, pages=None)])
    assert await state() == (0, 2)
    await library.db.write(library.documents.rematch)
    assert await state() == (0, 2)


async def test_a_pair_leaves_with_its_record_or_with_a_correction(gateway, library):
    first, second = (paper(source="importer", source_id=pages, pages=pages) for pages in ("123-129", "457-468"))
    await import_records(library, [first])
    batch = await import_records(library, [second])
    assert (await listed(gateway))["totalCount"] == 1
    correction = await import_records(library, [paper(source="importer", source_id="457-468", year=2015, pages="9")])
    assert (await listed(gateway))["totalCount"] == 0
    await library.imports.delete(correction.key)
    assert (await listed(gateway))["totalCount"] == 1
    await library.imports.delete(batch.key)
    assert (await listed(gateway))["totalCount"] == 0


async def test_bad_requests_name_their_cause_and_change_nothing(gateway, library):
    await import_records(library, [*close_pair(), close_pair()[0]])
    [pair] = (await listed(gateway))["nodes"]
    one = ids(pair)[0]
    assert "at least two" in (await refusal(gateway, DISMISS, ids=[one, one]))["message"]
    assert (await refusal(gateway, DISMISS, ids=[one, "nonsense"]))["extensions"]["code"] == "BAD_USER_INPUT"
    assert "cursor" in (await refusal(gateway, LIST, after="forged"))["message"]
    [copy] = [each.id for work in await search(library) for each in work.records[1:]]
    assert "lead to one document" in (await refusal(gateway, DISMISS, ids=[one, copy]))["message"]
    private = "{ possibleDuplicates { edges { node { documents { records { importer { files { data } } } } } } } }"
    for operation, variables in ((DISMISS, {"ids": ids(pair)}), (private, {})):
        response = await gateway.execute(operation, variables, context=gateway.context("No key."))
        assert response["errors"][0]["extensions"]["code"] == "FORBIDDEN"
    assert (await listed(gateway))["nodes"] == [pair]


def ris(name, title=TITLE, pages="S112-S119"):
    tags = {"TY": "JOUR", "ID": name, "TI": title, "AU": "Kaplan, J. M.", "PY": 2010, "JO": "J Invent Biol", "VL": 12}
    return "".join(f"{tag}  - {value}\n" for tag, value in (tags | {"SP": pages, "ER": ""}).items())


async def test_a_released_library_keeps_its_groups_until_a_new_pass(released, library_settings, tmp_path):
    erratum = "Soil moisture predicts flowering time across alpine meadows"
    settings = "".join(f"{name} = {json.dumps(str(value))}\n" for name, value in library_settings.items())
    files = {
        "library.toml": f"[library]\n{settings}",
        "a.ris": ris("a") + ris("b", pages="Suppl-9") + ris("c", f"Erratum: {erratum}", "877"),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    await asyncio.to_thread(released, "import", "--config", *(tmp_path / name for name in files))

    library = await Library.open(**library_settings)

    async def state():
        pairs, total = await library.documents.possible_duplicates(None, 10, WantedParts())
        assert all("earlier release" in pair.reason for _, pair in pairs)
        return sorted(len(work.records) for work in await search(library)), total

    try:
        assert await state() == ([1, 1, 1], 1)
        copies = [record(pages="S112-9"), record(f"{erratum} (vol 11, pg 30, 2009)", pages=None)]
        await import_records(library, copies)
        assert await state() == ([1, 2, 2], 1)
        await library.db.write(library.documents.rematch)
        assert await state() == ([2, 3], 0)
    finally:
        await library.close()
