"""Telling a file's format from its content."""

import re
from enum import Enum

from florilegium.formats.readers.json_files import SEPARATORS
from florilegium.formats.readers.layouts import is_column
from florilegium.formats.text import InputFile
from florilegium.model.errors import BadInput


class FileFormat(Enum):
    """A format that can be read. Its value is its name on the command line."""

    RIS = "ris"
    BIBTEX = "bibtex"
    NBIB = "nbib"
    PUBMED_XML = "pubmed-xml"
    WOS = "wos"
    ENDNOTE_XML = "endnote-xml"
    ENDNOTE = "endnote"
    REFWORKS = "refworks"
    OVID = "ovid"
    CSL_JSON = "csl-json"
    JSON_LINES = "jsonl"
    TABLE = "table"

    @classmethod
    def _missing_(cls, value: object) -> "FileFormat | None":
        """A format also answers to its file extensions, and to the products whose exports it reads."""
        return cls(_OTHER_NAMES[value]) if isinstance(value, str) and value in _OTHER_NAMES else None


_OTHER_NAMES = {
    "csv": "table", "tsv": "table", "xlsx": "table", "clinicaltrials": "table", "bib": "bibtex", "eric": "nbib",
    "enw": "endnote", "refer": "endnote",
}  # fmt: skip
_SIGNATURES = {
    FileFormat.RIS: re.compile(r"^[ \t]*(?:\d+\. *)?(?i:TY)[ \t\xa0]*[-–]|^ER  ?-", re.MULTILINE),
    FileFormat.NBIB: re.compile(r"^PMID\s?[-–]\s*\d|^OWN\s{0,3}[-–]\s*ERIC\b", re.MULTILINE),
    FileFormat.BIBTEX: re.compile(r"^[ \t]*@[ \t]*[A-Za-z]+\s*[{(]", re.MULTILINE),
    FileFormat.WOS: re.compile(r"^PT [A-Z] *\n[A-Z][A-Z0-9] ", re.MULTILINE),
    FileFormat.ENDNOTE: re.compile(r"^[ \t]*%0[ \t\xa0]+[A-Z].*\n\s*%[^\sa-z%]\s", re.MULTILINE),
    FileFormat.REFWORKS: re.compile(r"^[ \t]*RT[ \t\xa0]+[A-Z][a-z].*\n\s*[A-Z][A-Z0-9][ \t\xa0]", re.MULTILINE),
}
# These count only in a file without the signatures above: Ovid numbers its RIS too, and BibTeX's comments start with %.
_WEAK_SIGNATURES = {
    FileFormat.OVID: re.compile(r"^ *<\d+\.? ?>\s*\n ?[A-Z]", re.MULTILINE),
    FileFormat.ENDNOTE: re.compile(r"^%[0A-Z] .*\n\s*%[0A-Z] ", re.MULTILINE),
}
_ARRAY = re.compile(r'\[\s*(?:[{\]"]|(?:null|\d+)\s*,|\Z)')
_LINES = re.compile(r"\{.*\},?[ \t]*(?:\n|\Z)|\{.+\n\s*\{")
_WRAPPED = re.compile(r'\{[^\[]*"(?:items|references|records|results|data)"\s*:\s*\[.*\s*\Z')
_UNSUPPORTED = {
    re.compile(r"^Record #\d+ of \d+\s*\nID: ", re.MULTILINE): "the Cochrane Library's plain text",
}


def detect_format(file: InputFile) -> FileFormat:
    if file.is_zip:
        return FileFormat.TABLE
    head = file.head.lstrip("\ufeff \t\n")
    body = SEPARATORS.sub("", head, count=1)
    if _ARRAY.match(body):
        return FileFormat.CSL_JSON
    if body.startswith("{"):
        return FileFormat.JSON_LINES if _LINES.match(body) and not _WRAPPED.match(body) else FileFormat.CSL_JSON
    if head.startswith("<") and re.search("<Pubmed(?:Book)?Article", head):
        return FileFormat.PUBMED_XML
    if head.startswith("<") and re.search(r"<xml>\s*<records|<ref-type[\s>]", head):
        return FileFormat.ENDNOTE_XML
    for signatures in (_SIGNATURES, _WEAK_SIGNATURES):
        found = [(match.start(), format) for format, pattern in signatures.items() if (match := pattern.search(head))]
        if found:
            start, format = min(found, key=lambda candidate: candidate[0])
            if not _has_header(head[:start]):  # A table's cell may quote another format.
                return format
    for pattern, name in _UNSUPPORTED.items():
        if pattern.search(head):
            raise BadInput(f"The file is in {name}. Export the records as RIS.")
    if re.match(r"<(?:\?xml|!doctype|html)", head, re.IGNORECASE):
        raise BadInput("The file is a web page, or XML other than PubMed's or EndNote's. Export the records as RIS.")
    return FileFormat.JSON_LINES if len(re.findall(r'^\{".*\}$', head, re.MULTILINE)) > 1 else FileFormat.TABLE


def _has_header(text: str) -> bool:
    rows = (re.split(r"[,;\t|]", line) for line in text.split("\n", 50)[:50] if not line.startswith("%"))
    return any(sum(is_column(cell.strip('" ')) for cell in cells) > max(1, len(cells) / 4) for cells in rows)
