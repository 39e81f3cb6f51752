"""Which records describe one work."""

from collections.abc import Sequence

from msgspec.structs import replace

from florilegium.model.records import Record


def blocking_keys(record: Record) -> list[str]:
    """Two records can match only if they share one of these keys."""
    return [f"doi:{record.doi}"] if record.doi else []


def cluster(records: Sequence[Record]) -> list[list[int]]:
    """The positions of the records, grouped by work. The groups do not depend on the order of the input."""
    groups: dict[str | int, list[int]] = {}
    for at, record in enumerate(records):
        groups.setdefault(record.doi or at, []).append(at)
    return list(groups.values())


def merge(records: Sequence[Record]) -> Record:
    """One work from the records of one group, each of which may be merged already."""
    if len(records) == 1:
        return records[0]
    return replace(records[0], originals=tuple(original for record in records for original in record.records))
