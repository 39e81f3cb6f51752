"""The formats of `Document.citation`."""

from florilegium.model.citations import CitationFormat
from florilegium.schema.common import described_enum

__all__ = ["CitationFormat"]

described_enum(
    CitationFormat,
    "A format that reference managers read. Each citation is a whole file of one record.",
    RIS="RIS, for EndNote, Zotero, Mendeley and screening tools.",
    BIBTEX="A BibTeX entry, in UTF-8.",
    CSL_JSON="A CSL-JSON array of one item, for Pandoc and citeproc.",
    CSV="A header and one row. No cell can become a spreadsheet formula.",
)
