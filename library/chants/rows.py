"""What the columns of Cantus Database exports, CantusCorpus files and Cantus API tables mean."""

import hashlib
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from florilegium.library.chants.tables import STORED
from florilegium.model.chants.fields import FIELDS, KINDS, MANY, REFERENCES, cantus_name, label_field
from florilegium.model.chants.records import Chant, Feast, Genre, Indexer, Kind, Manuscript
from florilegium.model.errors import BadInput
from florilegium.model.text import fold

_LONGEST_KEY = 500
_INDEXED = ("folio", "cantus_id", "mode", "siglum")
_RENAMED = {
    "node_id": "id",
    "drupal_path": "link",
    "chantlink": "link",
    "service": "office",
    "service_id": "office_id",
    "fulltext_standardized": "full_text",
    "fulltext": "full_text",
    "fulltext_ms": "full_text_manuscript",
    "syllabized_full_text": "full_text_syllabized",
    "differentia_new": "differentiae_database",
    "melody": "volpiano",
    "image": "image_link",
    "db": "database",
    "genre_name": "name",
}
_COLUMNS = {name: field for fields in FIELDS.values() for field in fields for name in (field, cantus_name(field))}
_COLUMNS |= {f"{name}_id": f"{field}_id" for name, field in _COLUMNS.items() if field in REFERENCES}
_COLUMNS |= {name: name for name in ("id", "link", "srclink", "shelfmark", "holding_institution")} | _RENAMED
_COLUMNS = {name.replace("_", ""): field for name, field in _COLUMNS.items()}

# The columns that identify a table's type. The rest have only ids and names, and are told by their file's name.
_IDENTIFYING_COLUMNS: list[tuple[Kind, set[str]]] = [
    (Chant, {"incipit", "cantus_id", "full_text", "volpiano"}),
    (Manuscript, {"title", "shelfmark", "srclink"}),
    (Feast, {"feast_code"}),
    (Genre, {"mass_or_office"}),
    (Indexer, {"family_name", "display_name"}),
]
_STEMS = {"centur": "century", "sigl": "siglum", "portfoli": "portfolio", "stat": "source_status", "service": "office"}
_PAGE = re.compile(r"(?:https?://(?:www\.)?([^/]+))?(?:/[\w-]+)*/([0-9]+)/?")
_CANTUS_DATABASE = (None, "cantusdatabase.org", "cantus.uwaterloo.ca")
_WHOLE_NUMBER = re.compile(r"([0-9]{1,9})(?:[.,]0+)?")  # pandas writes 7 as 7.0 in a column with gaps
_TOTAL = re.compile(r"(?:grand |sub)?(?:total|sum)s?:?", re.IGNORECASE)  # a spreadsheet's last row
_EXPORT_NAME = re.compile(r"[0-9]{6,7}(?![0-9])")
_INSTITUTION = re.compile(r"(.*?)\s*\(([^()]+)\)")
_ZERO_PADDED = {"cantus_id": 6, "feast_code": 8}  # Spreadsheets drop the zeros in front.


class Reference(NamedTuple):
    """A row's reference to another resource. Its `values` fill gaps in the target, and replace nothing."""

    kind: Kind
    key: str
    aliases: tuple[str, ...] = ()
    values: tuple[tuple[str, str], ...] = ()


class Entry(NamedTuple):
    """One parsed row. `values` has its non-empty attributes, where a link is a `Reference` or a list of them."""

    kind: Kind
    key: str
    values: dict[str, Any]
    aliases: tuple[str, ...] = ()


def column(heading: str) -> str | None:
    return _COLUMNS.get(re.sub("[^a-z]", "", heading.lower()))


class RowParser:
    """Turns the rows of one file into entries."""

    def __init__(self, header: Sequence[str], file_name: str) -> None:
        columns = [column(heading) for heading in header]
        self.kind = _kind(set(columns), file_name.lower())
        self._columns = [(at, name) for at, name in enumerate(columns) if name]
        fields = STORED if self.kind is Chant else ("link", *FIELDS[self.kind])
        self._own = {field for field in fields if field not in REFERENCES}
        self._references = [field for field in fields if field in REFERENCES]
        # An export has no column for its manuscript's number, but the site starts the file's name with it.
        self._number = found[0] if (found := _EXPORT_NAME.match(file_name)) else None
        self._numbered_siglum: str | None = None

    def entry(self, cells: Sequence[str], notes: list[str]) -> Entry:
        """Parse one row, adding to `notes` any value that is left out. Raises BadInput if the row cannot be kept."""
        row = {name: cells[at].replace("\0", "").replace("\xa0", " ") for at, name in self._columns if cells[at]}
        if "shelfmark" in row:
            _name_manuscript(row)
        values: dict[str, Any] = {field: value for field, value in row.items() if field in self._own}
        _convert(values, notes)
        for field in self._references:
            if reference := self._manuscript(row) if field == "manuscript" else _reference(field, row):
                values[field] = reference
        if self.kind is Manuscript and "srclink" in row:
            values["link"] = row["srclink"]
        key = _page_key(values.get("link"))
        if self.kind is not Chant:
            return _resource(self.kind, key, _plain_id(row.get("id")), values)
        key = key or _plain_id(row.get("id"))
        if (not key or _TOTAL.fullmatch(key)) and _IDENTIFYING_COLUMNS[0][1].isdisjoint(values):
            raise BadInput("The row has no id, incipit, text, Cantus ID or melody.")
        _check_lengths(key, *map(values.get, _INDEXED))
        return Entry(Chant, key or _derived_key(values), values)

    def _manuscript(self, row: dict[str, str]) -> Reference | None:
        siglum, link = row.get("siglum"), row.get("srclink")
        key = _page_key(link) or _plain_id(row.get("manuscript_id"))
        if key is None and self._number:
            self._numbered_siglum = self._numbered_siglum or siglum
            key = self._number if siglum == self._numbered_siglum else None
        return _manuscript(key or link, siglum, row.get("title") or row.get("manuscript"), link)


def _kind(columns: set[str | None], file_name: str) -> Kind:
    for kind, identifying in _IDENTIFYING_COLUMNS:
        if columns & identifying:
            return kind
    for kind, name in reversed(KINDS.items()):
        stems = [name, *(stem for stem, meant in _STEMS.items() if meant == name)]
        if "name" in columns and "name" in FIELDS[kind] and any(stem in file_name for stem in stems):
            return kind
    raise BadInput(
        "Its columns are not those of chants or manuscripts. A list of names must say in its file's name what they "
        "are, as in offices.csv, centuries.csv or provenances.csv."
    )


def _name_manuscript(row: dict[str, str]) -> None:
    """Derive a siglum and title from the `City, Library (RISM siglum)` and shelfmark that newer exports give."""
    institution, shelfmark = row.get("holding_institution", ""), row["shelfmark"]
    found = _INSTITUTION.fullmatch(institution)
    name, rism = found.groups() if found else (institution, institution)
    row.setdefault("siglum", f"{rism} {shelfmark}".strip())
    row.setdefault("title", f"{name}, {shelfmark}" if name else shelfmark)


def _convert(values: dict[str, Any], notes: list[str]) -> None:
    if "sequence" in values:
        if found := _WHOLE_NUMBER.fullmatch(fold(values["sequence"])):
            values["sequence"] = int(found[1])
        else:
            notes.append(f"The sequence {values.pop('sequence')[:40]!r} is not a whole number; the rest is kept.")
    for field, width in _ZERO_PADDED.items():
        if field in values and (found := _WHOLE_NUMBER.fullmatch(values[field])) and len(found[1]) < width:
            values[field] = found[1].zfill(width)
    if "mass_or_office" in values:
        values["mass_or_office"] = re.findall(r"\w+(?: \w+)*", values["mass_or_office"])


def _resource(kind: Kind, page_key: str | None, given_id: str | None, values: dict[str, Any]) -> Entry:
    if kind is Indexer and (whole := " ".join(filter(None, map(values.get, ("given_name", "family_name"))))):
        values.setdefault("display_name", whole)
    name = values.get("siglum" if kind is Manuscript else "name")
    number = given_id if given_id and given_id.isdigit() else None
    if kind is Manuscript:  # Two databases may each have an inventory of one book, so its name comes last.
        key = page_key or given_id or values.get("link") or name or values.get("title")
    else:
        key = number or page_key or name or given_id or values.get(label_field(kind))
    if key is None:
        raise BadInput("The row has neither an id nor a name.")
    _check_lengths(key, given_id, name)
    return Entry(kind, key, values, tuple(dict.fromkeys(filter(None, (given_id, name)))))


def _reference(field: str, row: dict[str, str]) -> Reference | list[Reference] | None:
    given, name = row.get(f"{field}_id"), row.get(field)
    if field in MANY:
        return [Reference(Indexer, key) for key in re.findall(r"[\w-]{1,100}", given or name or "")]
    return _term(field, given, name, row.get("feast_code") if field == "feast" else None)


@lru_cache(maxsize=4096)
def _term(field: str, given: str | None, name: str | None, feast_code: str | None) -> Reference | None:
    key = _plain_id(given) or name
    _check_lengths(key, name)
    values = {"name": name, "feast_code": feast_code}
    known = tuple((each, value) for each, value in values.items() if value)
    return Reference(REFERENCES[field], key, (name,) if name else (), known) if key else None


@lru_cache(maxsize=4096)
def _manuscript(key: str | None, siglum: str | None, title: str | None, link: str | None) -> Reference | None:
    key = key or siglum or title
    _check_lengths(key, siglum)
    known = tuple((field, value) for field, value in (("siglum", siglum), ("title", title), ("link", link)) if value)
    return Reference(Manuscript, key, (siglum,) if siglum else (), known) if key else None


def _page_key(link: str | None) -> str | None:
    """Derive a key from a page's address. Sister databases reuse Cantus Database's numbers, so theirs get the host."""
    found = _PAGE.fullmatch(link) if link else None
    return None if not found else found[2] if found[1] in _CANTUS_DATABASE else f"{found[1]}/{found[2]}"


def _plain_id(given: str | None) -> str | None:
    return found[1] if given and (found := _WHOLE_NUMBER.fullmatch(given)) else given


def _derived_key(values: dict[str, Any]) -> str:
    """Derive a key for a chant with no id: from its place in its manuscript, or else from its whole row."""
    place = [values.get(field) for field in ("manuscript", "folio", "sequence")]
    facts: Sequence[object] = [place[0].key, *place[1:]] if place[0] and all(each is not None for each in place) else []
    facts = facts or sorted((field, value.key if field in REFERENCES else value) for field, value in values.items())
    return hashlib.blake2s(repr(facts).encode(), digest_size=10).hexdigest()


def _check_lengths(*values: str | None) -> None:
    for value in values:
        if value and len(value) > _LONGEST_KEY:
            raise BadInput(f"{value[:40]!r}… is too long for an id, a name or a folio. Are the columns shifted?")
