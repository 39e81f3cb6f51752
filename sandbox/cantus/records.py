"""The thirteen resource types, and their records as read from a folder of CSV files."""

import csv
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from hashlib import sha256
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from florilegium.sandbox.errors import SandboxError

Record = dict[str, Any]
"""A reference `feast` is held as `feast_id`. A many-valued field is a list, and `sequence` an integer."""


class ResourceType(NamedTuple):
    """One type of Cantus resource, and the fields that Abbot sends for it."""

    plural: str
    own: str = "name description"
    links: str = ""
    shown_by: str = "name"

    @property
    def fields(self) -> list[str]:
        return [*self.own.split(), *(f"{link}_id" for link in self.links.split())]


TYPES = {
    "chant": ResourceType(
        "chants",
        "incipit folio sequence position marginalia siglum cantus_id mode finalis differentia full_text "
        "full_text_manuscript full_text_simssa volpiano notes cao_concordances melody_id",
        "source feast office genre",
    ),
    "source": ResourceType(
        "sources",
        "title rism siglum date provenance_detail summary description liturgical_occasions indexing_notes "
        "indexing_date source_status_desc",
        "provenance century notation_style segment source_status editors indexers proofreaders",
        shown_by="title",
    ),
    "feast": ResourceType("feasts", "name description date feast_code"),
    "genre": ResourceType("genres", "name description mass_or_office"),
    "indexer": ResourceType(
        "indexers", "display_name given_name family_name institution city country", shown_by="display_name"
    ),
    "office": ResourceType("offices"),
    "century": ResourceType("centuries"),
    "notation": ResourceType("notations"),
    "provenance": ResourceType("provenances"),
    "siglum": ResourceType("sigla"),
    "segment": ResourceType("segments"),
    "portfolio": ResourceType("portfolia"),
    "source_status": ResourceType("source_statii"),
}
ANY_TYPE = "*"
PEOPLE = ("editors", "indexers", "proofreaders")
TARGETS = (
    {link: link for kind in TYPES.values() for link in kind.links.split()}
    | dict.fromkeys(PEOPLE, "indexer")
    | {"notation_style": "notation"}
)
"""The type that each reference leads to."""


def fields_of(type_name: str) -> set[str]:
    kinds = TYPES.values() if type_name == ANY_TYPE else [TYPES[type_name]]
    return {"id", "type", *(field for kind in kinds for field in kind.fields)}


def read_records(data: Path, hashed_ids: bool) -> list[Record]:
    """Every file but `chants.csv` may be absent."""
    folder = data / "cantus"
    if not (folder / "chants.csv").is_file():
        raise SandboxError(f"{folder} holds no chants: put chants.csv there.")
    paths = {name: folder / f"{kind.plural}.csv" for name, kind in TYPES.items()}
    records = [record for name, path in paths.items() if path.is_file() for record in _read_table(path, name)]
    return [_hashed(record) for record in records] if hashed_ids else records


def _read_table(path: Path, type_name: str) -> list[Record]:
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise SandboxError(f"{path}, line {line}: this is not UTF-8. Save the file as UTF-8.") from None
    header = text.partition("\n")[0]
    rows = csv.reader(StringIO(text, newline=""), delimiter=max(",;\t", key=header.count), strict=True)
    try:
        columns = ["_".join(column.lower().split()) for column in next(rows, [])]
        if "id" not in columns:
            raise SandboxError("the first row must name the columns, one of them id")
        cells = (dict(zip(columns, map(str.strip, row), strict=False)) for row in rows)
        return [_record(type_name, row) for row in cells if any(row.values())]
    except (SandboxError, csv.Error) as error:
        raise SandboxError(f"{path}, line {rows.line_num}: {error}.") from None


def _record(type_name: str, row: dict[str, str]) -> Record:
    record: Record = {column: value for column, value in row.items() if value} | {"type": type_name}
    if "id" not in record:
        raise SandboxError("each row needs an id")
    if "sequence" in record:
        if not record["sequence"].isdecimal():
            raise SandboxError(f"sequence must be a whole number or empty, not {record['sequence']!r}")
        record["sequence"] = int(record["sequence"])
    if "mass_or_office" in record:
        record["mass_or_office"] = record["mass_or_office"].split(", ")
    for role in record.keys() & PEOPLE:
        record[f"{role}_id"] = record.pop(role).split()
    if type_name == "indexer":
        record.setdefault("display_name", f"{row.get('given_name', '')} {row.get('family_name', '')}".strip())
    return record


def _hashed(record: Record) -> Record:
    """Abbot's importer leaves people unhashed and hashes a notation under another name, so neither link resolves."""
    name = record["type"]
    record.setdefault("drupal_path", f"/{name}/{record['id']}")
    prefixes = {"id": name, "melody_id": "melody"} | {f"{link}_id": link for link in TARGETS if link not in PEOPLE}
    return record | {
        field: sha256(f"{prefix}{record[field]}".encode()).hexdigest()
        for field, prefix in prefixes.items()
        if field in record
    }
