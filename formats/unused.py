"""Warnings about columns and tags that were not understood, where they may hold what the records lack."""

from collections import Counter
from collections.abc import Callable, Iterator

from florilegium.formats.dates import parse_date
from florilegium.formats.entries import Entry
from florilegium.model.identifiers import find_year, normalise_doi
from florilegium.model.records import Record, WorkType

_STANDALONE = frozenset((
    WorkType.BOOK, WorkType.THESIS, WorkType.REPORT, WorkType.PATENT, WorkType.PROPOSAL, WorkType.DATASET,
    WorkType.SOFTWARE, WorkType.WEBPAGE, WorkType.PREPRINT,
))  # fmt: skip
_MOST_NAMES = 1000  # that are counted, so that memory does not grow with a file whose every record has new ones
# Looking at every record's unused fields would slow reading, so a long file is sampled.
_COUNTED_IN_FULL = 100
_SAMPLE_STEP = 13
_NAMES_SHOWN = 12
_SMALLEST_GROUP = 10  # records


def _has_letters(value: str) -> bool:
    return value.lower() != value.upper() or not value.isascii()


def _is_date(value: str) -> bool:
    return len(value) < 60 and (find_year(value) is not None or parse_date(value).year is not None)


def _is_prose(value: str) -> bool:
    return value.count(" ") >= (3 if value.endswith(".") else 20)


# For each main field: the targets that feed it, and whether an unused value could be it.
_MAIN_FIELDS: dict[str, tuple[tuple[str, ...], Callable[[str], object]]] = {
    "title": (("title",), _has_letters),
    "authors": (("authors",), _has_letters),
    "year": (("year", "date"), _is_date),
    "journal": (("journal",), _has_letters),
    "abstract": (("abstract",), _is_prose),
    "DOI": (("doi",), normalise_doi),
}


class UnusedFields:
    """A count, over one file, of the fields that went unused in records that lack a main field."""

    def __init__(self) -> None:
        self._records = 0
        self._lacking: Counter[str] = Counter()
        self._unused: dict[str, Counter[str]] = {main: Counter() for main in _MAIN_FIELDS}
        self._beside_value: dict[str, set[str]] = {main: set() for main in _MAIN_FIELDS}

    def count(self, entry: Entry, record: Record) -> None:
        self._records += 1
        lacking = _lacking(entry, record)
        for main in lacking:
            self._lacking[main] += 1
        weight = 1 if self._records <= _COUNTED_IN_FULL else _SAMPLE_STEP
        if self._records % weight or not (unused := list(_unused(entry, record))):
            return
        for main, (feeding, could_be) in _MAIN_FIELDS.items():
            if main not in lacking:
                if len(self._beside_value[main]) < _MOST_NAMES:
                    self._beside_value[main].update(name for name, _ in unused)
                continue
            counts = self._unused[main]
            for name in {name: None for name, value in unused if could_be(value)}:
                target = entry.field_map.target(name)
                if (target is None or target[0] in feeding) and (name in counts or len(counts) < _MOST_NAMES):
                    counts[name] += weight

    def warnings(self) -> Iterator[str]:
        for main, counts in self._unused.items():
            names = [f"“{name}”" for name, count in counts.most_common() if self._is_well_filled(main, name, count)]
            if names:
                more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
                yield (
                    f"No {main} in {self._lacking[main]:,} of {self._records:,} records, while these columns or tags "
                    f"were not used: {', '.join(names[:_NAMES_SHOWN])}{more}. If one of them holds the {main}, give it "
                    "the format's usual name, delete this import, and import the file again."
                )

    def _is_well_filled(self, main: str, name: str, count: int) -> bool:
        """In half of the file, or peculiar to the records that lack the field, as where two exports were joined."""
        if 2 * count >= self._records:
            return True
        return _SMALLEST_GROUP <= self._lacking[main] <= 2 * count and name not in self._beside_value[main]


def _lacking(entry: Entry, record: Record) -> list[str]:
    lacking = []
    if not record.title:
        lacking.append("title")
    if not record.year:
        lacking.append("year")
    if not record.doi:
        lacking.append("DOI")
    if entry.is_registration:
        return lacking
    if not (record.authors or record.editors):
        lacking.append("authors")
    if not record.journal and record.type not in _STANDALONE:
        lacking.append("journal")
    if not record.abstract:
        lacking.append("abstract")
    return lacking


def _unused(entry: Entry, record: Record) -> Iterator[tuple[str, str]]:
    for extra, value in record.extras:
        prefix, _, name = extra.partition(":")
        if prefix == entry.field_map.prefix and name not in entry.field_map.minor:
            yield name, value
