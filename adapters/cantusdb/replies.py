"""The replies of Cantus Database and Cantus Index."""

import csv
import re
from collections.abc import Iterable
from io import StringIO
from typing import Any

from msgspec import Struct, structs

from florilegium.adapters.cantusdb import rows
from florilegium.adapters.cantusdb.pages import read_page
from florilegium.adapters.cantusdb.rows import NUMBER, Row, linked_number
from florilegium.adapters.http import Reply
from florilegium.adapters.http.errors import RequestFailure
from florilegium.adapters.values import at, items, text
from florilegium.model.chants.records import Chant, Feast, Genre, Manuscript, Office, Term
from florilegium.model.errors import BadReply

_MARKUP = re.compile(rb"(?:\s|\xef\xbb\xbf)*<")


class HtmlReply(BadReply, RequestFailure):
    """An HTML page in place of data. The server is up and its other routes may work, so the breaker stays closed."""

    def __init__(self, message: str = "The source sent an HTML page where data was expected.") -> None:
        super().__init__(message)


class ChantRows(Struct, frozen=True):
    """The chants of one reply, and the number of its rows that could not be read."""

    found: tuple[Chant, ...] = ()
    unreadable: int = 0


def _data(reply: Reply) -> Reply:
    if _MARKUP.match(reply.body):
        raise HtmlReply
    return reply


def _chants(listed: Iterable[Chant | None]) -> ChantRows:
    every = list(listed)
    found = tuple(filter(None, every))
    return ChantRows(found, len(every) - len(found))


def _list(body: Any, *path: str) -> list[Any]:
    found = at(body, *path)
    if not isinstance(found, list):
        raise BadReply("The source's reply does not hold the expected list.")
    return found


def parse_inventory(reply: Reply, book: Manuscript, root: str) -> ChantRows:
    """A manuscript's CSV. Its columns have been renamed before, so only `node_id` is required."""

    def read(row: dict[Any, Any]) -> Chant | None:
        key = text(row, "node_id") or ""
        if None in row or not NUMBER.fullmatch(key):
            return None
        found = rows.attributes(row, book.source) | {"manuscript": book}
        return rows.chant(key, found | ({"siglum": book.siglum} if book.siglum else {}), book.source, root)

    listed = csv.DictReader(StringIO(_data(reply).text(), newline=""))
    try:
        if "node_id" not in (listed.fieldnames or ()):
            raise BadReply("The source's reply is not a manuscript's inventory in CSV.")
        return _chants(map(read, listed))
    except csv.Error:
        raise BadReply("The source sent malformed CSV.") from None


def parse_concordances(reply: Reply, source: str, root: str) -> ChantRows:
    def read(row: Any) -> Chant | None:
        key, book, siglum = (
            linked_number(text(row, "chantlink")),
            linked_number(text(row, "srclink")),
            text(row, "siglum"),
        )
        if not key or not book:
            return None
        found = {"manuscript": rows.manuscript_reference(book, siglum, source), "siglum": siglum}
        return rows.chant(key, rows.attributes(row, source) | found, source, root)

    return _chants(read(at(row, "chant")) for row in _list(_data(reply).json(), "chants"))


def parse_brief(reply: Reply, source: str, under: str, root: str) -> ChantRows:
    """The short rows of the melody search and the search bar, which do not number their manuscripts."""

    def read(row: Any) -> Chant | None:
        key = text(row, "id") or ""
        if not NUMBER.fullmatch(key):
            return None
        library, shelfmark = text(row, "source__holding_institution__siglum"), text(row, "source__shelfmark")
        chant = rows.chant(key, rows.attributes(row, source), source, root)
        # This siglum may lack a closing "(fragment)", so it does not count as held.
        return structs.replace(chant, siglum=shelfmark and f"{library or 'Cantus'} {shelfmark}")

    return _chants(map(read, _list(_data(reply).json(), under)))


def parse_node(reply: Reply) -> Row | None:
    """One record's columns. None if it does not exist, or its manuscript is not published."""
    return None if reply.status >= 400 else _row(_data(reply).json())


def parse_page(reply: Reply, kind: str) -> Row | None:
    """The values on a detail page, in JSON or HTML. None if the record does not exist or is not published."""
    if reply.status >= 400:
        return None
    return read_page(reply.text(), kind) if _MARKUP.match(reply.body) else _row(at(reply.json(), kind))


def _row(row: Any) -> Row:
    if not isinstance(row, dict) or "id" not in row:
        raise BadReply("The source's reply does not hold the expected record.")
    return row


def parse_numbers(reply: Reply) -> tuple[str, ...]:
    body = _data(reply).json()
    if not isinstance(body, dict):
        raise BadReply("The source's reply is not a list of manuscripts.")
    return tuple(sorted(filter(NUMBER.fullmatch, body), key=int))


def parse_terms(reply: Reply, source: str, under: str) -> tuple[Term, ...]:
    def read(row: Any, name: str) -> Term:
        common: dict[str, Any] = {"source": source, "key": name, "name": name, "number": text(row, "id")}
        if under == "services":
            return Office(description=text(row, "description"), **common)
        uses = tuple(filter(None, map(str.strip, (text(row, "mass_office") or "").split(","))))
        return Genre(description=text(row, "description"), mass_or_office=uses, **common)

    listed = [] if reply.status == 404 else _list(_data(reply).json(), under)
    return tuple(read(row, name) for row in listed if (name := text(row, "name")))


def _index_json(reply: Reply) -> Any:
    """The Index starts with one or two byte-order marks, and may send nothing more where it found nothing."""
    body = _data(reply).text().lstrip("\ufeff \r\n")
    return structs.replace(reply, body=body.encode()).json() if body else []


def parse_foreign(reply: Reply, source: str, cantus_id: str) -> ChantRows | None:
    """The Index's chants from its other databases. None after a 500, which is also its answer to an unknown id."""
    if reply.status == 500:
        return None
    body = _index_json(reply)
    if not isinstance(body, list) and not (isinstance(body, dict) and body.keys() & {"info", "chants"}):
        raise BadReply("Cantus Index's reply does not hold chants.")
    # PHP writes a list with gaps as an object.
    listed = list(found.values()) if isinstance(found := at(body, "chants"), dict) else items(body, "chants")
    others = (row for row in listed if text(row, "db") != "CD")
    return _chants(rows.foreign_chant(row, cantus_id, source) if isinstance(row, dict) else None for row in others)


def parse_texts(reply: Reply, source: str) -> ChantRows:
    """Standard texts, each as a chant whose key is its Cantus ID."""
    listed = _list(_index_json(reply))
    return _chants(
        Chant(source=source, key=key, full_text=text(row, "fulltext")) for row in listed if (key := text(row, "cid"))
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
