"""Trying the settings that name parts of the index. Summa finds nothing, and says nothing, in a field that it lacks."""

from collections.abc import Iterable, Sequence

from florilegium.adapters.summa.client import SummaClient
from florilegium.adapters.summa.query import phrase
from florilegium.adapters.summa.sorting import SortKeys, in_order, setting_of
from florilegium.model.documents import Sort
from florilegium.model.errors import SourceRejected
from florilegium.model.extensions.summa import SummaSearch
from florilegium.model.records import Record
from florilegium.model.text import WRITTEN_WORD

_SAMPLE = 20  # records
_MOST_VALUES = 40


def _words(texts: Iterable[str | None]) -> list[str]:
    return [word for text in texts for word in WRITTEN_WORD.findall(text or "")]


def _values(records: Sequence[Record]) -> dict[str, list[str]]:
    """For each setting, what its field must hold if it is the right one."""
    return {
        "title_field": _words(record.title for record in records),
        "author_field": _words(author.name for record in records for author in record.authors),
        "journal_field": _words(record.journal for record in records),
        "year_field": [str(record.year) for record in records if record.year],
        "identifier_field": [value for record in records for value in (record.doi, record.pmid) if value],
    }


async def check_index(client: SummaClient, keys: SortKeys) -> str:
    """Read some records, and look for them through each field and sort key that is set."""
    sample, _ = await client.search(SummaSearch("*"), 0, _SAMPLE)
    if sample.total and not sample.records:
        raise SourceRejected("Summa has records, but none of the first can be read. Each needs a `recordID` field.")
    untried = []
    for setting, values in _values(sample.records).items():
        if not (field := getattr(client.settings, setting)):
            continue
        query = " OR ".join(phrase(field, value) for value in list(dict.fromkeys(values))[:_MOST_VALUES])
        if not query:
            untried.append(f"`{setting}`")
        elif not (await client.search(SummaSearch(query), 0, 1))[0].records:
            raise SourceRejected(f"Summa does not find its own records in the field {field!r}. Check its `{setting}`.")
    for sort in (Sort.NEWEST, Sort.OLDEST):
        if sort not in keys.guessed and (key := keys[sort]).name:
            hits, _ = await client.search(SummaSearch("*", key.name, key.reverse), 0, _SAMPLE)
            if not in_order(hits.records, sort):
                raise SourceRejected(f"Its records do not come in the order of years. Check its `{setting_of(sort)}`.")
    found = f"{sample.total or 0:,} records"
    return f"{found}; the first have no value with which to try {', '.join(untried)}" if untried else found
