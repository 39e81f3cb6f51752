"""The few values that only Cantus Database's HTML pages tell, under the names that its JSON has for them."""

import re
from html import unescape

from florilegium.adapters.cantusdb.rows import Row

_TAG = re.compile(r"<[^<>]*>")
_BREAK = re.compile(r"<(?:br|/p|/li|/div)\b[^<>]*>")


def _entry(label: str) -> str:
    return rf"<dt>{label}</dt>\s*<dd[^<>]*>(.*?)</dd>"


_TITLE = r"<title>([^<]*)\| Cantus Database\s*</title>"
# A page is recognised by the first value of its kind.
_PATTERNS = {
    "chant": {
        "source_id": r'<dt>Source</dt>\s*<dd>\s*<a href="/source/(\d+)"',
        "indexing_notes": _entry("Indexing Notes"),
    },
    "feast": {"name": _TITLE},
    "source": {
        "short_heading": _entry("Cantus Siglum"),
        "heading": _TITLE,
        "summary": _entry("Summary"),
        "liturgical_occasions": _entry("Liturgical Occasions"),
        "description": _entry("Description"),
        "indexing_notes": _entry("Notes on the Inventory"),
        "provenance__name": r'Provenance: <b><a href="/provenance/\d+">([^<]*)</a>',
        "date": r"\sDate:(?:[^<]|</?a\b[^<>]*>|</?b>(?=<a)|(?<=a>)</b>)*<b>([^<]*)</b>\s*<br>",
        "provenance_notes": r"Provenance notes: <b>([^<]*)</b>",
        "cursus": r"Cursus: <b>([^<]*)</b>",
        "image_link": r'<a href="([^"]*)"[^<>]*>View images on external site',
    },
}


def read_page(page: str, kind: str) -> Row:
    """The values on the page of a chant, source or feast. There are none if it is some other page."""
    row: dict[str, str | None] = {}
    for name, pattern in _PATTERNS[kind].items():
        found = re.search(pattern, page, re.DOTALL)
        if not found and not row:
            break
        row[name] = unescape(_TAG.sub("", _BREAK.sub(" ", found[1]))) if found else None
    return row
