"""The calls of the Cantus API."""

import orjson
from msgspec import Struct

from florilegium.adapters.http import Call
from florilegium.model.chants.fields import FIELDS, FLAGS, REFERENCES, cantus_name
from florilegium.model.chants.records import Chant, Kind, Manuscript
from florilegium.model.chants.source import Order

MAX_PAGE = 100

_ACCEPT = (("Accept", "application/json"), ("Accept-Charset", "utf-8"))
_NOT_IN_CANTUS = {"full_text_syllabized", "differentiae_database", "addendum", "extra", "database", "cursus"}
_NOT_IN_ABBOT = {"image_link", "proofreader", *FLAGS}  # asking for one gives 400
_FOLLOWS = {"feast_description": "feast", "status_description": "status"}  # these come with their reference

DISCOVERY = Call(operation="discovery", path="/", headers=_ACCEPT)


class Listing(Struct, frozen=True):
    """A search or a plain listing, of which any page can be asked for."""

    url: str
    kind: Kind | None
    query: str | None
    order: tuple[Order, ...] = ()
    fields: frozenset[str] | None = None


def page(listing: Listing, number: int, size: int, documented: bool) -> Call:
    options = {"Per-Page": str(size), "Page": str(number), **_selection(listing, documented)}
    keys = [(_sort_name(key.field), "desc" if key.descending else "asc") for key in listing.order]
    if keys:
        options["Sort"] = ",".join(map(";".join, keys))
    body = None if listing.query is None else {"query": listing.query}
    if body and documented and keys:  # The search page turns the header page's punctuation round.
        body["sort"] = ";".join(map(",".join, keys))
        del options["Sort"]
    headers = (*_ACCEPT, *((f"X-Cantus-{name}", value) for name, value in options.items()))
    return Call(
        operation="search" if body else "browse",
        path=listing.url,
        method="SEARCH" if body else "GET",
        headers=(*headers, ("Content-Type", "application/json")) if body else headers,
        body=orjson.dumps(body) if body else None,
        accept=(404, 409),  # no match, and a page past the end
    )


def view(template: str, key: str) -> Call:
    return Call(operation="view", path=template.replace("id?", key), headers=_ACCEPT, accept=(404,))


def _sort_name(field: str) -> str:
    return "id" if field == "key" else cantus_name(field)


def _selection(listing: Listing, documented: bool) -> dict[str, str]:
    """The small types are fetched whole, so that every query shares their cached pages."""
    if listing.kind not in (Chant, Manuscript) or listing.fields is None:
        return {}
    wanted = {_FOLLOWS.get(field, field) for field in listing.fields} - _NOT_IN_CANTUS
    names = [field for field in FIELDS[listing.kind] if field in wanted and (documented or field not in _NOT_IN_ABBOT)]
    return {
        "Fields": ",".join(["id", *map(cantus_name, names)]),
        "Include-Resources": "false" if REFERENCES.keys().isdisjoint(names) else "true",
    }
