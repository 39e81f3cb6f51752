"""Sort keys for the year orders. Each index has its own, and Summa may ignore an unknown one in silence."""

from collections.abc import Sequence
from typing import NamedTuple

from florilegium.adapters.summa.settings import SummaSettings
from florilegium.model.documents import Sort
from florilegium.model.records import Record

_EVIDENCE = 10  # records; fewer may be in order by chance


class SortKey(NamedTuple):
    """The name and direction of a sort key. With no name, the search is not sorted."""

    name: str | None = None
    reverse: bool = False
    trusted: bool = False  # or else the gateway sorts the records again


def setting_of(sort: Sort) -> str:
    return f"{sort.name.lower()}_sort"


def in_order(records: Sequence[Record], sort: Sort) -> bool:
    years = [record.year for record in records if record.year is not None]
    return years == sorted(years, reverse=sort is Sort.NEWEST)


class SortKeys:
    """The key for each order. A configured one is trusted, and a default one only once a page has shown it works."""

    def __init__(self, settings: SummaSettings) -> None:
        self._keys = {Sort.RELEVANCE: SortKey(trusted=True)}
        self.guessed: set[Sort] = set()
        for sort in (Sort.NEWEST, Sort.OLDEST):
            given, configured = getattr(settings, setting_of(sort)), setting_of(sort) in settings.model_fields_set
            self._keys[sort] = (
                SortKey(given.removeprefix("-"), given.startswith("-"), configured) if given else SortKey()
            )
            if not configured:
                self.guessed.add(sort)

    def __getitem__(self, sort: Sort) -> SortKey:
        return self._keys[sort]

    def drop(self, sort: Sort) -> None:
        self._keys[sort] = SortKey()

    def learn(self, sort: Sort, records: Sequence[Record]) -> None:
        """Learn from a page that was asked for with a guessed key."""
        key, years = self._keys[sort], [record.year for record in records]
        dated = list(filter(None, years))
        if not in_order(records, sort) or years[: len(dated)] != dated:
            self._keys[sort] = key._replace(trusted=False)
        elif key.name and len(dated) >= _EVIDENCE and dated[0] != dated[-1]:
            self._keys[sort] = key._replace(trusted=True)
