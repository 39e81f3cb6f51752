"""CSV, TSV and XLSX, with a record in each row."""

import re
from collections.abc import Iterator

from florilegium.formats.entries import BadEntry, Entry, FieldMap, targets
from florilegium.formats.readers.columns import column_target, is_citation_column, read_citation
from florilegium.formats.readers.wos import WOS
from florilegium.formats.tables import Row, read_table, unescape_formula
from florilegium.formats.text import InputFile
from florilegium.model.errors import BadInput

_COLUMNS = FieldMap("csv", column_target)
_OVID = FieldMap(
    "ovid",
    targets(
        accession="UI AN",
        label="PT",
        title="TI",
        abstract="AB",
        authors="FA AU",
        journal="JN",
        year="YR",
        date="DP",
        pages="PG",
        doi="DO",
        pmid="PM",
        language="LG",
        keywords="KW",
    ).get,
)
_WHOLE_NUMBER = re.compile(r"\d+\.0")


def is_column(name: str) -> bool:
    return bool(column_target(name) or WOS.target(name) or _OVID.target(name))


def read_rows(file: InputFile) -> Iterator[Entry | BadEntry]:
    table = read_table(file, is_column)
    if table is None:
        raise BadInput(
            "The file is not RIS, BibTeX, PubMed nbib or XML, Web of Science text, CSL-JSON or JSON Lines, "
            "nor a table with a column named Title, DOI or PMID."
        )
    header = table.header
    field_map = _COLUMNS if "TI" not in header else WOS if {"ORN", "VN", "UI"}.isdisjoint(header) else _OVID
    if header[0] == "TITLE" and '\n"AUTHOR NAMES"' in (file.head if not file.is_zip else ""):
        raise BadInput("The table has a field in each row. Export it from Embase again with “Fields by: Column”.")
    if not any(target[0] in ("title", "doi", "pmid") for target in map(field_map.target, header) if target):
        raise BadInput(f"The table has no column named Title, DOI or PMID. Its columns are: {', '.join(header[:20])}.")
    names = [name or f"column {number}" for number, name in enumerate(header, 1)]
    # Data frames write 12 as 12.0 in a column that has gaps. Our own exports, which have extras, never do.
    floats = "extras" not in header
    rows = table.rows
    return (BadEntry(row.line, row.problem) if row.problem else _entry(row, names, field_map, floats) for row in rows)


def _entry(row: Row, names: list[str], field_map: FieldMap, floats: bool) -> Entry:
    entry = Entry(row.line, field_map)
    unknown = ("", "0") if "GSRank" in names else ("",)  # Publish or Perish writes 0 for a number that it lacks
    for name, cell in zip(names, row.cells, strict=True):
        if cell in unknown:
            continue
        if field_map is _OVID and name == "UI" and any(each.startswith("Ovid MEDLINE") for each in row.cells):
            entry.fallbacks["pmid"] = cell
        if is_citation_column(name) or (field_map is _OVID and name == "SO"):
            read_citation(entry, name, cell)
        elif floats and cell.endswith(".0") and _WHOLE_NUMBER.fullmatch(cell) and field_map.target(name):
            entry.fields.append((name, cell[:-2]))
        else:
            entry.fields.append((name, unescape_formula(cell)))
    return entry
