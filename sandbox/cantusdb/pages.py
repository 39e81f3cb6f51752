"""Cantus Database's HTML pages, cut down to the markup around the values that a client can use."""

from html import escape

from starlette.responses import HTMLResponse

from florilegium.sandbox.cantus.records import Record

_SOURCE_ENTRIES = {
    "Cantus Siglum": "siglum",
    "Summary": "summary",
    "Liturgical Occasions": "liturgical_occasions",
    "Description": "description",
    "Notes on the Inventory": "indexing_notes",
}


def page(title: str, body: str = "") -> HTMLResponse:
    head = f"<head><title>{escape(title)} | Cantus Database</title></head>"
    return HTMLResponse(f"\n<!DOCTYPE html>\n<html>{head}<body>{body}</body></html>")


def chant_page(chant: Record) -> HTMLResponse:
    link = f'<a href="/source/{chant.get("source_id")}">The book</a>'
    notes = f"<dt>Indexing Notes</dt>\n<dd>{escape(chant['notes'])}</dd>" if "notes" in chant else ""
    return page(chant.get("incipit", ""), f"<dl><dt>Source</dt>\n<dd>\n{link}</dd>{notes}</dl>")


def source_page(source: Record, provenance: str | None) -> HTMLResponse:
    shown = {name: escape(value) for name, value in source.items() if isinstance(value, str)}
    body = "".join(
        f"<dt>{label}</dt>\n<dd>{shown[name]}</dd>" for label, name in _SOURCE_ENTRIES.items() if name in shown
    )
    body = f"<dl>{body}</dl>"
    if "image_link" in shown:
        body += f'<a href="{shown["image_link"]}" target="_blank">View images on external site</a>'
    if provenance:
        body += f'Provenance: <b><a href="/provenance/{shown["provenance_id"]}">{escape(provenance)}</a></b><br>'
    if "date" in shown:
        body += f'\nDate:\n<b><a href="/century/1">A century</a></b>\n|\n<b>{shown["date"]}</b>\n<br>'
    return page(source.get("title", ""), body)
