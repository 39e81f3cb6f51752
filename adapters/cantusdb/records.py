"""Chants and manuscripts from rows, whose columns each route names in its own way."""

import re
from typing import Any

from florilegium.adapters.values import number, text
from florilegium.model.chants.fields import BARE
from florilegium.model.chants.records import Chant, Feast, Genre, Manuscript, Office, Provenance, Term

NUMBER = re.compile(r"[1-9][0-9]{0,8}")
_LINK = re.compile(r"https?://\S+", re.IGNORECASE)

# Each attribute, with its names in the CSV, `json-cid`, the detail pages and `json-node`.
_TEXTS = {
    "incipit": ("incipit",),
    "full_text": ("fulltext_standardized", "full_text", "fulltext", "manuscript_full_text_std_spelling"),
    "full_text_manuscript": ("fulltext_ms", "manuscript_full_text"),
    "volpiano": ("volpiano", "melody"),
    "image_link": ("image_link", "image"),
    **{
        name: (name,)
        for name in "folio position marginalia cantus_id mode finalis differentia differentiae_database "  # noqa: SIM905
        "melody_id addendum extra".split()
    },
}
_TERMS: dict[str, tuple[type[Term], tuple[str, ...]]] = {
    "feast": (Feast, ("feast", "feast__name")),
    "genre": (Genre, ("genre", "genre__name")),
    "office": (Office, ("service", "office", "service__name")),
}
_SEQUENCE = ("sequence", "c_sequence")

OFFERED = frozenset({*_TEXTS, *_TERMS, "sequence", "manuscript", "siglum"})
"""The attributes of a chant that any route gives."""

NODE_ONLY = ("incipit", "image_link", "melody_id", "addendum", "extra")
"""Those that a chant's own page lacks."""


def linked_number(link: str | None) -> str | None:
    last = (link or "").rstrip("/").rpartition("/")[2]
    return last if NUMBER.fullmatch(last) else None


def web_link(link: str | None) -> str | None:
    return link if link and _LINK.fullmatch(link) else None


def attributes(row: dict[str, Any], source: str) -> dict[str, Any]:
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
    if column := next((each for each in _SEQUENCE if each in row), None):
        found["sequence"] = number(row, column) or None
    if "image_link" in found:
        found["image_link"] = web_link(found["image_link"])
    return found


def chant(key: str, found: dict[str, Any], source: str, root: str) -> Chant:
    held = None if found.keys() >= OFFERED else frozenset(found)
    return Chant(source=source, key=key, link=f"{root}/chant/{key}", database="CD", held=held, **found)


def manuscript_named(key: str, siglum: str | None, source: str) -> Manuscript:
    held = BARE | {"source_id"} | ({"siglum"} if siglum else set())
    return Manuscript(source=source, key=key, siglum=siglum, held=held)


def manuscript(key: str, row: Any, source: str, root: str) -> Manuscript:
    """From its own page, which lacks the `manuscript_notes`."""
    place = text(row, "provenance__name")
    return Manuscript(
        source=source,
        key=key,
        link=f"{root}/source/{key}",
        title=text(row, "heading"),
        siglum=text(row, "short_heading"),
        date=text(row, "date"),
        description=text(row, "description"),
        provenance=Provenance(source=source, key=place, name=place) if place else None,
        held=BARE | {"source_id", "link", "title", "siglum", "date", "description", "provenance"},
    )


def manuscript_notes(node: Any) -> dict[str, str | None]:
    names = ("summary", "cursus", "liturgical_occasions", "indexing_notes", "indexing_date")
    found = {name: text(node, name) for name in names}
    return found | {
        "provenance_detail": text(node, "provenance_notes"),
        "image_link": web_link(text(node, "image_link")),
    }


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
