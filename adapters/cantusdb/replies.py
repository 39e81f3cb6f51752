"""The replies of Cantus Database and Cantus Index."""

import csv
from collections.abc import Iterable, Mapping
from io import StringIO
from typing import Any

from msgspec import Struct, structs

from florilegium.adapters.cantusdb import records
from florilegium.adapters.cantusdb.records import NUMBER, linked_number
from florilegium.adapters.http import Reply
from florilegium.adapters.values import at, items, text
from florilegium.model.chants.records import Chant, Feast, Genre, Manuscript, Office, Term
from florilegium.model.errors import BadReply


class Chants(Struct, frozen=True):
    found: tuple[Chant, ...] = ()
    unreadable: int = 0


def _chants(rows: Iterable[Chant | None]) -> Chants:
    every = list(rows)
    found = tuple(filter(None, every))
    return Chants(found, len(every) - len(found))


def _list(body: Any, *path: str) -> list[Any]:
    found = at(body, *path)
    if not isinstance(found, list):
        raise BadReply("The source's reply does not hold the expected list.")
    return found


def parse_inventory(reply: Reply, book: Manuscript, root: str) -> Chants:
    """A manuscript's CSV. Its columns have been renamed before, so only `node_id` is required."""

    def read(row: dict[Any, Any]) -> Chant | None:
        key = text(row, "node_id") or ""
        if None in row or not NUMBER.fullmatch(key):
            return None
        found = records.attributes(row, book.source) | {"manuscript": book, "siglum": book.siglum}
        return structs.replace(records.chant(key, found, book.source, root), held=None)

    rows = csv.DictReader(StringIO(reply.text(), newline=""))
    try:
        if "node_id" not in (rows.fieldnames or ()):
            raise BadReply("The source's reply is not a manuscript's inventory in CSV.")
        return _chants(map(read, rows))
    except csv.Error:
        raise BadReply("The source sent malformed CSV.") from None


def parse_concordances(reply: Reply, source: str, root: str) -> Chants:
    def read(row: Any) -> Chant | None:
        key, book, siglum = (
            linked_number(text(row, "chantlink")),
            linked_number(text(row, "srclink")),
            text(row, "siglum"),
        )
        if not key or not book:
            return None
        found = {"manuscript": records.manuscript_named(book, siglum, source), "siglum": siglum}
        return records.chant(key, records.attributes(row, source) | found, source, root)

    return _chants(read(at(row, "chant")) for row in _list(reply.json(), "chants"))


def parse_brief(reply: Reply, under: str, source: str, root: str) -> Chants:
    """The short rows of the melody search and the search bar, which do not number their manuscripts."""

    def read(row: Any) -> Chant | None:
        key = text(row, "id") or ""
        if not NUMBER.fullmatch(key):
            return None
        parts = (text(row, "source__holding_institution__siglum") or "Cantus", text(row, "source__shelfmark"))
        found = {"siglum": " ".join(filter(None, parts)) if parts[1] else None}
        return records.chant(key, records.attributes(row, source) | found, source, root)

    return _chants(map(read, _list(reply.json(), under)))


def parse_row(reply: Reply, under: tuple[str, ...]) -> Mapping[str, Any] | None:
    """One record's columns. None if it does not exist, or its manuscript is not published."""
    if reply.status >= 400:
        return None
    row = at(reply.json(), *under)
    if not isinstance(row, dict) or "id" not in row:
        raise BadReply("The source's reply does not hold the expected record.")
    return row


def parse_numbers(reply: Reply) -> tuple[str, ...]:
    body = reply.json()
    if not isinstance(body, dict):
        raise BadReply("The source's reply is not a list of manuscripts.")
    return tuple(sorted(filter(NUMBER.fullmatch, body), key=int))


def parse_terms(reply: Reply, under: str, source: str) -> tuple[Term, ...]:
    def read(row: Any, name: str) -> Term:
        common: dict[str, Any] = {"source": source, "key": name, "name": name, "number": text(row, "id")}
        if under == "services":
            return Office(description=text(row, "description"), **common)
        uses = tuple(filter(None, map(str.strip, (text(row, "mass_office") or "").split(","))))
        return Genre(description=text(row, "description"), mass_or_office=uses, **common)

    rows = [] if reply.status == 404 else _list(reply.json(), under)
    return tuple(read(row, name) for row in rows if (name := text(row, "name")))


def _index_json(reply: Reply) -> Any:
    """The Index starts with one or two byte-order marks, and may send nothing more where it found nothing."""
    body = reply.text().lstrip("\ufeff \r\n")
    return structs.replace(reply, body=body.encode()).json() if body else []


def parse_foreign(reply: Reply, cantus_id: str, source: str) -> Chants | None:
    """The Index's chants from its other databases. None after a 500, which is also its answer to an unknown id."""
    if reply.status == 500:
        return None
    body = _index_json(reply)
    if not isinstance(body, list) and not (isinstance(body, dict) and body.keys() & {"info", "chants"}):
        raise BadReply("Cantus Index's reply does not hold chants.")
    # PHP writes a list with gaps as an object.
    rows = list(found.values()) if isinstance(found := at(body, "chants"), dict) else items(body, "chants")
    others = (row for row in rows if text(row, "db") != "CD")
    return _chants(records.foreign_chant(row, cantus_id, source) if isinstance(row, dict) else None for row in others)


def parse_texts(reply: Reply, source: str) -> tuple[Chant, ...]:
    """Standard texts, each as a chant whose key is its Cantus ID."""
    rows = _list(_index_json(reply))
    return tuple(
        Chant(source=source, key=key, full_text=text(row, "fulltext")) for row in rows if (key := text(row, "cid"))
    )


def parse_feasts(reply: Reply, source: str) -> tuple[Term, ...]:
    return tuple(
        Feast(
            source=source,
            key=name,
            name=name,
            description=text(row, "description"),
            date=text(row, "feastdate"),
            feast_code=text(row, "feastcode"),
        )
        for row in _list(_index_json(reply))
        if (name := text(row, "feastname"))
    )
