"""CSV, TSV and XLSX, with a record in each row."""

import re
from collections.abc import Iterator

from florilegium.formats.entries import BadEntry, Entry
from florilegium.formats.readers.columns import is_citation_column, read_citation
from florilegium.formats.readers.layouts import Layout, is_column, table_layout
from florilegium.formats.tables import Row, Table, read_table, unescape_formula
from florilegium.formats.text import InputFile
from florilegium.model.errors import BadInput
from florilegium.model.identifiers import find_year

_FLOAT = re.compile(r"(\d+)\.0|(\d)\.(\d+)E\+0(\d)")
_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?total(?:s|e|en|es)?|sum|summe|gesamt(?:ergebnis|summe)?|insgesamt|totaal|total général)"
    r"(?: (?:number of |no\. of )?(?:records|results|rows|papers|articles|references|studies|items))?"
    r"[ :=(]*(?:n ?= ?)?(?:\d[\d,. ]*(?:records|results|rows|papers|articles|references|studies|items)?\)?)?",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"[\d\s,.'%$€£+-]*|=.*|\d+ [a-z]+")


def read_rows(file: InputFile) -> Iterator[Entry | BadEntry]:
    table = read_table(file, is_column)
    if table is None:
        raise BadInput(
            "The file is not RIS, BibTeX, nbib, CSL-JSON, JSON Lines or an export of PubMed, EndNote, RefWorks, Ovid "
            "or Web of Science, nor a table with a column named Title, DOI or PMID."
        )
    header = table.header
    layout = table_layout(header)
    if header[0] == "TITLE" and '\n"AUTHOR NAMES"' in (file.head if not file.is_zip else ""):
        raise BadInput("The table has a field in each row. Export it from Embase again with “Fields by: Column”.")
    if not any(target[0] in ("title", "doi", "pmid") for target in map(layout.field_map.target, header) if target):
        raise BadInput(f"The table has no column named Title, DOI or PMID. Its columns are: {', '.join(header[:20])}.")
    return _entries(table, layout, file.warnings)


def _entries(table: Table, layout: Layout, warnings: list[str]) -> Iterator[Entry | BadEntry]:
    names = [name or f"column {number}" for number, name in enumerate(table.header, 1)]
    # Data frames write 12 as 12.0 in a column that has gaps, and spreadsheets add totals. Our own exports do neither.
    foreign = "extras" not in names
    warned = False
    for row in table.rows:
        if foreign and _is_total(row, names, layout):
            if not warned:
                warnings.append(f"Line {row.line} is a row of totals. Such rows were left out.")
            warned = True
        else:
            yield BadEntry(row.line, row.problem) if row.problem else _entry(row, names, layout, foreign)


def _is_total(row: Row, names: list[str], layout: Layout) -> bool:
    """Whether the row has a label such as "Total", and otherwise only figures. With a year, it is a work so titled."""
    for label in row.cells:
        if _TOTAL.fullmatch(label):
            break
        if not _FIGURE.fullmatch(label):
            return False
    else:
        return False
    for name, cell in zip(names, row.cells, strict=False):
        target = layout.field_map.target(name)
        if target and target[0] in ("year", "date") and cell != label and find_year(cell):
            return False
    return all(cell == label or _FIGURE.fullmatch(cell) for cell in row.cells)


def _entry(row: Row, names: list[str], layout: Layout, floats: bool) -> Entry:
    entry = Entry(row.line, layout.field_map)
    unknown = ("", "0") if "GSRank" in names else ("",)  # Publish or Perish writes 0 for a number that it lacks
    for name, cell in zip(names, row.cells, strict=True):
        if cell in unknown:
            continue
        if is_citation_column(name):
            read_citation(entry, name, cell)
        elif floats and len(cell) < 20 and "." in cell and (number := _FLOAT.fullmatch(cell)):
            entry.fields.append((name, _whole_number(number) if layout.field_map.target(name) else cell))
        else:
            entry.fields.append((name, unescape_formula(cell)))
    layout.finish(entry)
    return entry


def _whole_number(number: re.Match[str]) -> str:
    """12.0 and 1.2E+01 are 12. A spreadsheet's 1.23E+07 has lost digits, and stays as it is."""
    if number[1]:
        return number[1]
    return number[2] + number[3] if len(number[3]) == int(number[4]) else number[0]
