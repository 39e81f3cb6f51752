"""The formats in which records are written."""

from enum import Enum


class CitationFormat(Enum):
    """A file format that reference managers read."""

    RIS = "RIS"
    BIBTEX = "BIBTEX"
    CSL_JSON = "CSL_JSON"
    CSV = "CSV"
