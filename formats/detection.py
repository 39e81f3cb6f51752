"""Telling a file's format from its content."""

import re
from enum import Enum

from florilegium.formats.readers.json_files import SEPARATORS
from florilegium.formats.readers.table import is_column
from florilegium.formats.text import InputFile
from florilegium.model.errors import BadInput


class FileFormat(Enum):
    """A format that can be read. Its value is its name on the command line."""

    RIS = "ris"
    BIBTEX = "bibtex"
    NBIB = "nbib"
    PUBMED_XML = "pubmed-xml"
    WOS = "wos"
    CSL_JSON = "csl-json"
    JSON_LINES = "jsonl"
    TABLE = "table"


_SIGNATURES = {
    FileFormat.RIS: re.compile(r"^[ \t]*(?:\d+\. *)?(?i:TY)[ \t\xa0]*[-–]|^ER  ?-", re.MULTILINE),
    FileFormat.NBIB: re.compile(r"^PMID\s?[-–]\s*\d", re.MULTILINE),
    FileFormat.BIBTEX: re.compile(r"^[ \t]*@[ \t]*[A-Za-z]+\s*[{(]", re.MULTILINE),
    FileFormat.WOS: re.compile(r"^PT [A-Z] *\n[A-Z][A-Z0-9] ", re.MULTILINE),
}
_ARRAY = re.compile(r'\[\s*(?:[{\]"]|(?:null|\d+)\s*,|\Z)')
_LINES = re.compile(r"\{.*\},?[ \t]*(?:\n|\Z)|\{.+\n\s*\{")
_WRAPPED = re.compile(r'\{[^\[]*"(?:items|references|records|results|data)"\s*:\s*\[.*\s*\Z')
_UNSUPPORTED = {
    re.compile(r"\A%0 "): "EndNote's tagged format",
    re.compile(r"^<\d+>\s*\n(?:VN|DB|UI|AN)  ?- ", re.MULTILINE): "Ovid's tagged format",
    re.compile(r"^Record #\d+ of \d+\s*\nID: ", re.MULTILINE): "the Cochrane Library's plain text",
    re.compile(r"^RT [A-Z][a-z]+.*\n[A-Z][A-Z0-9] ", re.MULTILINE): "RefWorks' tagged format",
    re.compile(r"\A(?:<\?xml[^>]*>\s*)?<xml>\s*<records>"): "EndNote XML",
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
    found = [
        (signature.start(), format) for format, pattern in _SIGNATURES.items() if (signature := pattern.search(head))
    ]
    if found:
        start, format = min(found, key=lambda candidate: candidate[0])
        if not _has_header(head[:start]):  # A table's cell may quote another format.
            return format
    for pattern, name in _UNSUPPORTED.items():
        if pattern.search(head):
            raise BadInput(f"The file is in {name}. Export the records as RIS.")
    if re.match(r"<(?:\?xml|!doctype|html)", head, re.IGNORECASE):
        raise BadInput("The file is a web page, or XML other than PubMed's. Export the records as RIS.")
    return FileFormat.JSON_LINES if len(re.findall(r'^\{".*\}$', head, re.MULTILINE)) > 1 else FileFormat.TABLE


def _has_header(text: str) -> bool:
    rows = (re.split(r"[,;\t|]", line) for line in text.split("\n", 50)[:50] if not line.startswith("%"))
    return any(sum(is_column(cell.strip('" ')) for cell in cells) > max(1, len(cells) / 4) for cells in rows)
