"""The addresses of resources, and the body and headers of a reply."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from florilegium.sandbox.cantus.catalogue import Catalogue
from florilegium.sandbox.cantus.options import Options
from florilegium.sandbox.cantus.records import ANY_TYPE, TARGETS, TYPES, Record

BROWSE_PATHS = {name: kind.plural for name, kind in TYPES.items()} | {"source_status": "statii", ANY_TYPE: "browse"}
_DRUPAL = "https://cantus.example.org"
_UNLISTED = ("feast_desc", "drupal_path")
_LINKS = {f"{link}_id": link for link in TARGETS}


@dataclass(frozen=True)
class Addresses:
    """The URLs of resources below one root."""

    root: str
    documented: bool

    def view(self, type_name: str, record_id: str) -> str:
        if self.documented:
            return f"{self.root}/{type_name}-view/{record_id}"
        return f"{self.root}/{BROWSE_PATHS[type_name]}/{record_id}/"

    def discovery(self) -> dict[str, Any]:
        keys = {name: name if self.documented else kind.plural for name, kind in TYPES.items()}
        browse = {key: f"{self.root}/{BROWSE_PATHS[name]}/" for name, key in (keys | {ANY_TYPE: "all"}).items()}
        return {"resources": {"browse": browse, "view": {key: self.view(name, "id?") for name, key in keys.items()}}}


def envelope(
    records: list[Record], options: Options, catalogue: Catalogue, addresses: Addresses
) -> tuple[dict[str, Any], dict[str, str]]:
    body: dict[str, Any] = {}
    resources = {}
    for record in records:
        body[record["id"]], resources[record["id"]] = _shown(record, options.fields, catalogue, addresses)
    counts = Counter(field for shown in body.values() for field in shown if field not in _UNLISTED)
    headers = {
        "X-Cantus-Fields": ",".join(field for field, count in counts.items() if count == len(body)),
        "X-Cantus-Extra-Fields": ",".join(field for field, count in counts.items() if count < len(body)),
        "X-Cantus-Include-Resources": str(options.include_resources).lower(),
    }
    # Only `sort_order` gives the order, so the members are put in another.
    body = {**dict(sorted(body.items())), "sort_order": list(body)}
    if options.include_resources:
        body["resources"] = resources
    return body, {name: value for name, value in headers.items() if value}


def _shown(record: Record, fields: set[str], catalogue: Catalogue, addresses: Addresses) -> tuple[Record, Record]:
    """A reference is a display string in the record. Its id and address are only among the resources."""
    shown: Record = {}
    resources: Record = {"self": addresses.view(record["type"], record["id"])}
    for field, value in record.items():
        if field == "drupal_path":
            shown[field] = _DRUPAL + value if value.startswith("/") else value
        elif field in fields and field in _LINKS:
            _add_reference(_LINKS[field], value, shown, resources, catalogue, addresses)
        elif field in fields:
            shown[field] = value
    return shown, resources


def _add_reference(
    link: str, value: str | list[str], shown: Record, resources: Record, catalogue: Catalogue, addresses: Addresses
) -> None:
    name, many = TARGETS[link], isinstance(value, list)
    label = "description" if name == "genre" and not addresses.documented else TYPES[name].shown_by
    ids = value if isinstance(value, list) else [value]
    found = [
        (target.get(label, ""), addresses.view(name, each), each)
        for each in ids
        if (target := catalogue.by_id.get((name, each)))
    ]
    if not found:
        return
    shown[link], resources[link], resources[f"{link}_id"] = zip(*found, strict=True) if many else found[0]
    if link in ("feast", "source_status") and (description := catalogue.by_id[name, ids[0]].get("description")):
        shown[f"{link}_desc"] = description
