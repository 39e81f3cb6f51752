"""The rows of a CSV, TSV or XLSX file, under a header that may stand below a title."""

import csv
import datetime
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple, TypeAlias

from florilegium.formats.text import InputFile
from florilegium.model.errors import BadInput

_DELIMITERS = ",\t;|"
_HEADER_WITHIN = 50  # rows
_LONGEST_CELL = 1 << 24
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")

IsColumnName: TypeAlias = Callable[[str], object]


class Row(NamedTuple):
    """One row of a table. It has a trimmed cell for each column, unless it has a `problem`."""

    line: int
    cells: list[str]
    problem: str | None = None


class Table(NamedTuple):
    """A table's column names, and its rows as a stream."""

    header: list[str]
    rows: Iterator[Row]  # without empty rows and repeats of the header


def read_table(file: InputFile, known: IsColumnName) -> Table | None:
    """Find the header: the early row with the most names that are `known`. None if no row has any."""
    if file.is_zip:
        return _read_workbook(file, known)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    lines = list(islice(io.StringIO(file.head), _HEADER_WITHIN))
    candidates = [(at, mark, _split(line, mark)) for at, line in enumerate(lines, 1) for mark in _DELIMITERS]
    best = max(candidates, key=lambda candidate: _score(candidate[2], known), default=None)
    if best is None or not _score(best[2], known):
        return None
    line, delimiter, header = best
    rows = _delimited_rows(islice(file.text, line, None), line, delimiter, len(header))
    return Table(header, _padded_rows(rows, header))


def _score(cells: list[str], known: IsColumnName) -> int:
    return sum(1 for cell in set(cells) if cell and known(cell))


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _delimited_rows(lines: Iterator[str], line: int, delimiter: str, width: int) -> Iterator[Row]:
    taken: list[str] = []
    again: deque[str] = deque()

    def feed() -> Iterator[str]:
        while text := (again.popleft() if again else next(lines, "")):
            taken.append(text)
            yield text

    while True:
        with suppress(csv.Error):
            for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True):
                if len(cells) != width and len(taken) > 1 and _is_whole_row(taken[-1], delimiter, width):
                    break
                cut = len(cells) < width and not taken[-1].endswith("\n") and any(map(str.strip, cells))
                problem = f"The last row has {len(cells)} of {width} cells: the file is cut short." if cut else None
                yield Row(line + 1, [cell.strip() for cell in cells], problem)
                line += len(taken)
                taken.clear()
        if not taken:
            return
        # A stray quotation mark must not swallow the rows after it: its line is read alone, and the others again.
        line += 1
        yield _misquoted_row(taken[0], line, delimiter, width)
        again.extendleft(reversed(taken[1:]))
        taken.clear()


def _is_whole_row(text: str, delimiter: str, width: int) -> bool:
    return len(_split(text, delimiter)) == width


def _misquoted_row(text: str, line: int, delimiter: str, width: int) -> Row:
    plain = [cell.strip() for cell in text.split(delimiter)]
    if delimiter == "\t" and len(plain) >= width - 1:  # Web of Science and others never quote.
        return Row(line, plain)
    if text.count('"') % 2 == 0 and len(cells := _split(text, delimiter)) == width:
        return Row(line, cells)
    return Row(line, plain, "A quotation mark is not closed: the row is damaged, or the file is cut short.")


def _padded_rows(rows: Iterable[Row], header: list[str]) -> Iterator[Row]:
    width = len(header)
    for row in rows:
        cells = row.cells
        if (
            not any(cells)
            or cells[0] == "```"
            or (  # the fence of a table pasted from Markdown
                cells[-1] == header[-1] and [cells[0].lstrip('\ufeff"').rstrip('"'), *cells[1:]] == header
            )
        ):
            continue
        if len(cells) == width or row.problem:
            yield row
        elif any(cells[width:]):
            cause = f"The row has {len(cells)} cells, but the header has {width}. Quote cells that hold the delimiter."
            yield Row(row.line, cells, cause)
        else:
            yield Row(row.line, (cells + [""] * width)[:width])


def _read_workbook(file: InputFile, known: IsColumnName) -> Table | None:
    from openpyxl import load_workbook

    try:
        sheets = load_workbook(file.binary, read_only=True, data_only=True, keep_links=False).worksheets
    except Exception:  # openpyxl lets through whatever zipfile and its XML parser raise.
        raise BadInput("The file is a ZIP archive, but no whole XLSX workbook. Unpack it, or save it again.") from None
    found = []
    for sheet in sheets:
        sheet.reset_dimensions()  # Some exporters state a size of one cell.
        early = islice(_sheet_rows(sheet.iter_rows(values_only=True)), _HEADER_WITHIN)
        header = max(early, key=lambda row: _score(row.cells, known), default=Row(0, []))
        if score := _score(header.cells, known):
            found.append((score, sheet, header))
    if not found:
        return None
    _, chosen, header = max(found, key=lambda candidate: candidate[0])
    file.warnings.extend(
        f"Only the sheet “{chosen.title}” was read. To read “{sheet.title}”, save it as a file of its own."
        for _, sheet, _ in found
        if sheet is not chosen
    )
    rows = islice(_sheet_rows(chosen.iter_rows(values_only=True)), header.line, None)
    width = len(header.cells)
    return Table(header.cells, _padded_rows((Row(row.line, row.cells[:width]) for row in rows), header.cells))


def _sheet_rows(rows: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    try:
        for line, values in enumerate(rows, 1):
            yield Row(line, [_cell_text(value) for value in values])
    except Exception:
        raise BadInput("The workbook is damaged. Save or download it again.") from None


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).replace("_x000D_", "").strip()


def escape_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    if text[0] == "'" and _FORMULA.match(text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
