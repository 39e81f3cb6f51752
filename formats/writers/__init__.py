"""Writing records as a reference file."""

from collections.abc import Iterable, Iterator

from florilegium.formats.writers.bibtex import write_bibtex
from florilegium.formats.writers.common import prepared_for_export
from florilegium.formats.writers.csl import write_csl
from florilegium.formats.writers.ris import write_ris
from florilegium.formats.writers.table import write_csv
from florilegium.model.citations import CitationFormat
from florilegium.model.records import Record

_WRITERS = {
    CitationFormat.RIS: write_ris,
    CitationFormat.BIBTEX: write_bibtex,
    CitationFormat.CSL_JSON: write_csl,
    CitationFormat.CSV: write_csv,
}


def write_records(records: Iterable[Record], format: CitationFormat) -> Iterator[str]:
    """The file's text, a record at a time. Save it as UTF-8, with its line ends as they are."""
    return _WRITERS[format](map(prepared_for_export, records))
