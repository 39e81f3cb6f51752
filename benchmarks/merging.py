"""How well and how fast records are grouped by work, on a set whose duplicates are labelled."""

import argparse
import csv
import random
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from msgspec.structs import replace

from florilegium.model.identifiers import find_year, normalise_doi
from florilegium.model.matching import blocking_keys, cluster, merge
from florilegium.model.matching.conferences import is_conference
from florilegium.model.matching.groups import Comparisons
from florilegium.model.matching.journals import name_variants, same_journal
from florilegium.model.matching.names import parse_name
from florilegium.model.matching.places import parse_pages
from florilegium.model.matching.titles import parse_title, stem
from florilegium.model.records import Person, Record

RECORDS, LABELS = "records_pre_merged.csv", "merged_record_ids.csv"
_CACHES = (stem, parse_title, parse_name, parse_pages, same_journal, name_variants, is_conference)


class Score(NamedTuple):
    """How a grouping compares with the labelled duplicates."""

    duplicates: int  # records that a perfect run removes
    removed: int  # of those
    lost: int  # works that were merged into another

    @property
    def sensitivity(self) -> float:
        return self.removed / self.duplicates if self.duplicates else 1.0


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _record(row: dict[str, str]) -> Record:
    given = {column: text for column, text in row.items() if text}
    return Record(
        "labelled",
        row["ID"],
        title=given.get("title"),
        authors=tuple(Person(name) for name in given.get("author", "").split(" and ") if name),
        year=find_year(given.get("year")),
        journal=given.get("journal") or given.get("booktitle"),
        doi=normalise_doi(given.get("doi")),
        volume=given.get("volume"),
        issue=given.get("number"),
        pages=given.get("pages"),
    )


def read_set(folder: Path) -> tuple[list[Record], list[str]]:
    """The records, and for each the name of its work."""
    records = [_record(row) for row in _rows(folder / RECORDS)]
    groups = [row["merged_ids"].split(";") for row in _rows(folder / LABELS)]
    work = {member: group[0] for group in groups for member in group}
    return records, [work.get(record.source_id, record.source_id) for record in records]


def score(groups: Sequence[Sequence[int]], works: Sequence[str]) -> Score:
    """Score a grouping. Every work beyond the first in a group counts as lost, even if another copy survives."""
    mixed = [len({works[at] for at in group}) for group in groups]
    return Score(len(works) - len(set(works)), len(works) - sum(mixed), sum(mixed) - len(groups))


def close_calls(records: Sequence[Record], works: Sequence[str]) -> list[bool]:
    """For each pair of groups that a library would list as possible duplicates, whether the labels call it one work."""
    comparisons = Comparisons()
    groups = cluster(records, comparisons=comparisons)
    group_of = {id(records[at]): number for number, group in enumerate(groups) for at in group}
    pairs = {frozenset((group_of[id(a)], group_of[id(b)])) for a, b, _ in comparisons.doubts(group_of)}
    return [works[groups[a][0]] == works[groups[b][0]] for a, b in pairs]


def _seconds(run: Callable[[], object], *, cold: bool = True) -> float:
    """The least processor time of five runs. A cold one has seen none of its titles and names before."""
    times = []
    for _ in range(5):
        for cached in _CACHES if cold else ():
            cached.cache_clear()
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times)


def _import(records: Sequence[Record]) -> None:
    for record in records:
        blocking_keys(record)
    for group in cluster(records):
        merge([records[at] for at in group])


def _searches(records: Sequence[Record], without_doi: int) -> list[list[Record]]:
    """Answers of 100 records: 70 works, 30 of them from two sources."""
    works = [replace(records[group[0]], doi=f"10.5555/{at}") for at, group in enumerate(cluster(records))]
    random.Random(0).shuffle(works)
    return [
        works[start : start + 70]
        + [
            replace(work, source="other", doi=None if at < without_doi else work.doi)
            for at, work in enumerate(works[start : start + 30])
        ]
        for start in range(0, len(works) - 69, 70)
    ]


def _report_speed(records: Sequence[Record]) -> None:
    editorials = [
        Record("made", str(at), "Editorial", authors=(Person(f"Editor{at % 50} A"),), year=1975 + at % 50)
        for at in range(5000)
    ]
    editorials = [replace(each, volume=str(at % 50), pages=str(at // 50 + 1)) for at, each in enumerate(editorials)]
    for name, batch in (("this set", records), ("5,000 editorials", editorials)):
        print(f"  keys, groups and works of {name}: {len(batch) / _seconds(partial(_import, batch)):,.0f} records/s")
    for without_doi in (0, 5):
        if searches := _searches(records, without_doi):
            new, repeated = (
                1000 * fmean(_seconds(partial(cluster, found), cold=cold) for found in searches)
                for cold in (True, False)
            )
            print(f"  groups of 100 search results, {without_doi} without a DOI: {new:.2f} ms, {repeated:.2f} ms again")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help=f"a folder with {RECORDS} and {LABELS}, or of such")
    parser.add_argument("--errors", action="store_true", help="list the works that were lost or left in pieces")
    options = parser.parse_args()
    folders = sorted(path.parent for path in options.data.rglob(RECORDS) if path.with_name(LABELS).exists())
    if not folders:
        parser.error(f"no folder under {options.data} holds both {RECORDS} and {LABELS}")
    for folder in folders:
        records, works = read_set(folder)
        groups = cluster(records)
        found = score(groups, works)
        print(
            f"{folder.name}: {len(records):,} records, {found.removed} of {found.duplicates} duplicates removed "
            f"(sensitivity {found.sensitivity:.3f}), {found.lost} works lost"
        )
        calls = close_calls(records, works)
        print(f"  possible duplicates: {len(calls)} pairs, {sum(calls)} of them labelled as duplicates")
        if options.errors:
            _report_errors(records, groups, works)
        _report_speed(records)


def _report_errors(records: Sequence[Record], groups: Sequence[Sequence[int]], works: Sequence[str]) -> None:
    pieces = defaultdict(list)
    for group in groups:
        pieces[works[group[0]]].append(group[0])
    errors = [("lost", group) for group in groups if len({works[at] for at in group}) > 1]
    for kind, members in errors + [("missed", firsts) for firsts in pieces.values() if len(firsts) > 1]:
        print(f"  {kind}")
        for each in (records[at] for at in members):
            authors = "; ".join(person.name for person in each.authors[:3])
            print(
                "   ", each.source_id, each.title, authors, each.year, each.journal, each.volume, each.pages, sep=" | "
            )


if __name__ == "__main__":
    main()
