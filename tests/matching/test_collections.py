import gzip
import json
import re

import pytest
from msgspec.structs import replace

from florilegium.benchmarks.merging import Score, read_set, score
from florilegium.formats import read_records
from florilegium.model.matching import cluster
from florilegium.model.records import Person, Record


def lines(path):
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return [json.loads(line) for line in file]


def elife(shared):
    for each in lines(shared / "data/papers/elife.jsonl.gz"):
        names = (one.get("literal") or f"{one.get('family')}, {one.get('given')}" for one in each["authors"])
        fields = {"year": each["year"], "journal": "eLife", "volume": each["volume"], "pages": each["elocation"]}
        yield Record("elife", each["doi"], each["title"], authors=tuple(map(Person, names)), **fields)


def cystic_fibrosis(shared):
    for each in lines(shared / "data/ir/cf/docs.jsonl.gz"):
        place = re.search(r"\. (\d+)\S*\. P (\S+)\.", each["source"])
        fields = {"volume": place[1], "pages": place[2]} if place else {}
        fields |= {"year": each["year"], "journal": each["source"].partition(".")[0]}
        yield Record("cf", each["id"], each["title"], authors=tuple(map(Person, each["authors"])), **fields)


def test_the_score_counts_removed_and_lost_records():
    assert score([[0, 1, 2], [3], [4]], ["a", "a", "b", "c", "c"]) == Score(duplicates=2, removed=1, lost=1)


@pytest.mark.parametrize(("name", "least"), [("respiratory", 0.985), ("digital_work", 0.97)])
def test_labelled_duplicates_are_found_and_no_work_is_lost(shared, name, least):
    records, works = read_set(shared / "data/dedupe" / name)
    found = score(cluster(records), works)
    assert found.sensitivity >= least
    assert found.lost == 0


@pytest.mark.parametrize(("collection", "size"), [(elife, 1904), (cystic_fibrosis, 1239)])
def test_distinct_papers_stay_distinct_without_dois(shared, collection, size):
    assert len(cluster(list(collection(shared)))) == size


def test_copies_with_only_title_authors_and_year_find_their_papers(shared):
    papers = list(elife(shared))
    copies = [replace(each, source="copy", journal=None, volume=None, pages=None) for each in papers]
    assert sorted(cluster(papers + copies)) == [[at, at + len(papers)] for at in range(len(papers))]


DAMAGE = {
    "lost first page": lambda each: replace(each, pages=f"Suppl-{each.pages[-1]}"),
    "article number": lambda each: replace(each, pages=f"e{10_000 + int(each.source_id)}"),
    "label": lambda each: replace(each, title=f"Clinical practice. {each.title}"),
    "group as author": lambda each: replace(each, authors=(Person("Invented Study Group"),)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_copies_find_their_own_papers(shared, damage):
    papers = [each for each in cystic_fibrosis(shared) if re.fullmatch(r"\d+-\d+", each.pages or "")][:400]
    groups = cluster(papers + [replace(DAMAGE[damage](each), source="copy") for each in papers])
    found = score(groups, [each.source_id for each in papers] * 2)
    assert (found.duplicates, found.lost) == (400, 0)
    assert found.sensitivity >= 0.9


@pytest.mark.parametrize("stripped", [{}, {"doi": None, "pmid": None, "pmcid": None}], ids=["dois", "no identifiers"])
def test_five_exports_of_ten_papers_give_ten_works(shared, stripped):
    records = []
    for product in ("embase", "endnote", "mendeley", "rayyan", "zotero"):
        with read_records(shared / f"data/papers/exports/{product}.ris") as reading:
            records += reading
    groups = cluster([replace(record, **stripped) for record in records])
    assert [(len(group), len({records[at].doi for at in group})) for group in groups] == [(5, 1)] * 10
