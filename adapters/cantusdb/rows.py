"""Chants and manuscripts from rows, whose columns each route names in its own way."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

from msgspec import structs

from florilegium.adapters.values import markup_line, number, text
from florilegium.model.chants.fields import BARE
from florilegium.model.chants.records import Chant, Feast, Genre, Manuscript, Office, Provenance, Term

Row: TypeAlias = Mapping[str, Any]

NUMBER = re.compile(r"[1-9][0-9]{0,8}")
_FIRST_NEW_NUMBER = 1_000_000
_LINK = re.compile(r"https?://\S+", re.IGNORECASE)

# Each attribute, with its names in the CSV, `json-cid`, the detail pages and `json-node`.
_TEXTS = {
    "incipit": ("incipit",),
    "full_text": ("fulltext_standardized", "full_text", "fulltext", "manuscript_full_text_std_spelling"),
    "full_text_manuscript": ("fulltext_ms", "manuscript_full_text"),
    "full_text_syllabized": ("syllabized_full_text", "manuscript_syllabized_full_text"),
    "volpiano": ("volpiano", "melody"),
    "image_link": ("image_link", "image"),
    "notes": ("indexing_notes",),
    **{
        name: (name,)
        for name in "folio position marginalia cantus_id mode finalis differentia differentiae_database "  # noqa: SIM905
        "melody_id addendum extra cao_concordances".split()
    },
}
_FLAGS = {
    "proofread_full_text": "manuscript_full_text_std_proofread",
    "proofread_full_text_manuscript": "manuscript_full_text_proofread",
    "proofread_volpiano": "volpiano_proofread",
}
_TERMS: dict[str, tuple[type[Term], tuple[str, ...]]] = {
    "feast": (Feast, ("feast", "feast__name")),
    "genre": (Genre, ("genre", "genre__name")),
    "office": (Office, ("service", "office", "service__name")),
}
_SEQUENCE = ("sequence", "c_sequence")
_NUMBERED = {"feast": "feast_id", "genre": "genre_id", "service": "service_id", "differentiae_database": "diff_db_id"}

AVAILABLE = frozenset({*_TEXTS, *_FLAGS, *_TERMS, "sequence", "manuscript", "siglum"})
"""The attributes of a chant that any route gives."""

IN_INVENTORY = AVAILABLE - {*_FLAGS, "notes", "cao_concordances"}
IN_CONCORDANCES = frozenset(
    {*_TERMS, "manuscript", "siglum", "folio", "sequence", "position", "incipit", "full_text"}
    | {"cantus_id", "mode", "volpiano", "image_link"}
)


def has_node(key: str) -> bool:
    """Whether `json-node` serves this number. From 1,000,000 on, records of different types share numbers."""
    return bool(NUMBER.fullmatch(key)) and int(key) < _FIRST_NEW_NUMBER


def linked_number(link: str | None) -> str | None:
    last = (link or "").rstrip("/").rpartition("/")[2]
    return last if NUMBER.fullmatch(last) else None


def web_link(link: str | None) -> str | None:
    return link if link and _LINK.fullmatch(link) else None


def attributes(row: Row, source: str) -> dict[str, Any]:
    """What a row tells of a chant. A blank column tells that there is no value, and an absent one nothing."""
    found: dict[str, Any] = {}
    for name, columns in _TEXTS.items():
        if column := next((each for each in columns if each in row), None):
            found[name] = text(row, column)
    for name, (kind, columns) in _TERMS.items():
        if column := next((each for each in columns if each in row), None):
            # Rows name these and never number them, so the name is the key.
            label = text(row, column)
            found[name] = label and kind(source=source, key=label, name=label, held=BARE | {"name"})
    found |= {
        name: row[column] if type(row[column]) is bool else None for name, column in _FLAGS.items() if column in row
    }
    if column := next((each for each in _SEQUENCE if each in row), None):
        found["sequence"] = number(row, column) or None
    if "image_link" in found:
        found["image_link"] = web_link(found["image_link"])
    return found


def chant(key: str, found: dict[str, Any], source: str, root: str) -> Chant:
    return Chant(source=source, key=key, link=f"{root}/chant/{key}", database="CD", held=frozenset(found), **found)


def stored_chant(key: str, row: Row, source: str, root: str) -> Chant:
    """A chant from `json-node` or its own page. A reference that is given only by number is left to other routes."""
    columns = {name: value for name, value in row.items() if name != "differentiae_database"}  # a disused column
    columns |= {name: None for name, column in _NUMBERED.items() if column in row and row[column] is None}
    if row.get("s_sequence") and not row.get("c_sequence"):
        columns["sequence"] = row["s_sequence"]
    found = attributes(columns, source)
    if NUMBER.fullmatch(book := text(row, "source_id") or ""):
        found["manuscript"] = manuscript_reference(book, None, source)
    return chant(key, found, source, root)


def missing(chant: Chant, fields: frozenset[str]) -> frozenset[str]:
    """Those of the fields that the routes asked so far have not told."""
    return frozenset() if chant.held is None else (fields & AVAILABLE) - chant.held


def merged(chant: Chant, other: Chant) -> Chant:
    """One chant with what two routes have told of it."""
    told = other.held or frozenset()
    return structs.replace(chant, held=told.union(chant.held or ()), **{name: getattr(other, name) for name in told})


def as_sequence(chant: Chant, book: str, root: str) -> Chant:
    """Sequences have pages of their own. A new one shares its number with a chant, so its key names its book too."""
    key = chant.key if has_node(chant.key) else f"{book}/{chant.key}"
    return structs.replace(chant, key=key, link=f"{root}/sequence/{chant.key}")


def manuscript_reference(key: str, siglum: str | None, source: str) -> Manuscript:
    held = BARE | {"source_id"} | ({"siglum"} if siglum else set())
    return Manuscript(source=source, key=key, siglum=siglum, held=held)


def manuscript(key: str, row: Row, source: str, root: str) -> Manuscript:
    """A manuscript from its page and `json-node`. The site no longer keeps up the latter's `title` and `siglum`."""
    place, siglum = text(row, "provenance__name"), text(row, "short_heading") or text(row, "siglum")
    library = siglum and siglum.partition(" ")[0]
    plain = ("date", "summary", "cursus", "liturgical_occasions", "indexing_date")
    texts: dict[str, Any] = {name: text(row, name) for name in plain}
    texts |= {name: markup_line(row, name) for name in ("description", "indexing_notes")}  # The site stores HTML.
    return Manuscript(
        source=source,
        key=key,
        link=f"{root}/source/{key}",
        title=text(row, "heading") or text(row, "title"),
        siglum=siglum,
        rism=None if library == "Cantus" else library,  # "Cantus" stands in where the owner has no siglum
        provenance=Provenance(source=source, key=place, name=place) if place else None,
        provenance_detail=text(row, "provenance_notes"),
        image_link=web_link(text(row, "image_link")),
        **texts,
    )


def foreign_chant(row: dict[str, Any], cantus_id: str, source: str) -> Chant | None:
    """A chant of another database in the Index. Its key holds what is needed to find it there again."""
    link, book, siglum = web_link(text(row, "chantlink")), web_link(text(row, "srclink")), text(row, "siglum")
    if link is None:
        return None
    return Chant(
        source=source,
        key=f"{cantus_id} {link}",
        link=link,
        database=text(row, "db"),
        siglum=siglum,
        manuscript=Manuscript(source=source, key=book, link=book, siglum=siglum) if book else None,
        **attributes({**row, "cantus_id": cantus_id}, source),
    )
