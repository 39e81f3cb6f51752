"""Retractions and other notices in the fields of reference files."""

from msgspec.structs import replace

from florilegium.model.notices import RETRACTED_LINE, has_retracted_title, is_link, with_link
from florilegium.model.records import Record
from florilegium.model.work_types import is_retracted

_NBIB_LINKS = {
    "nbib:RIN": "Retraction in",
    "nbib:ROF": "Retraction of",
    "nbib:ECI": "Expression of concern in",
    "nbib:ECF": "Expression of concern for",
    "nbib:EIN": "Erratum in",
    "nbib:EFR": "Erratum for",
    "nbib:RPI": "Retracted and republished in",
    "nbib:CRI": "Corrected and republished in",
    "nbib:PRIN": "Partial retraction in",
    "nbib:PROF": "Partial retraction of",
}


def _mentions_notice(text: str) -> bool:
    return "etract" in text or "ETRACT" in text or "rratum" in text or "oncern" in text or "epublished" in text


def with_notices(record: Record) -> Record:
    """The record with what its notes, extras and title say of notices. Notes that say only this are taken out."""
    notes = []
    for note in record.notes:
        name, colon, citation = note.partition(":")
        if note == RETRACTED_LINE:
            record = replace(record, retracted=True)
        elif colon and is_link(name):
            record = with_link(record, name, citation)
        else:
            notes.append(note)
    retracted = has_retracted_title(record.title)
    mentioned = _mentions_notice("\n".join([value for _, value in record.extras]))
    for name, value in record.extras:
        if name in _NBIB_LINKS:
            record = with_link(record, _NBIB_LINKS[name], value)
        elif mentioned and _mentions_notice(value):
            # Types stand in lists, as in "Article; Retracted Publication". Ovid gives links in a field of comments.
            retracted = retracted or is_retracted(value.split(";"))
            for line in value.splitlines():
                record = with_link(record, *line.partition(":")[::2]) if ":" in line else record
    if len(notes) < len(record.notes) or retracted:
        record = replace(record, notes=tuple(notes), retracted=record.retracted or retracted)
    return record
