"""A document as a citation."""

from florilegium.formats import write_records
from florilegium.model.citations import CitationFormat
from florilegium.model.records import Record


def cite(record: Record, format: CitationFormat) -> str:
    return "".join(write_records([record], format))
