"""From arguments to a source and a query tree."""

import re
from collections.abc import Mapping

from florilegium.model.chants import clauses as c
from florilegium.model.chants.fields import KINDS, REFERENCES
from florilegium.model.chants.records import Kind
from florilegium.model.errors import BadInput
from florilegium.model.ids import decode_id

KIND_NAMED = {kind.__name__: kind for kind in KINDS}

_SHORT_FOLIO = re.compile(r"[0-9]{1,2}(?![0-9])")
_LONGEST_VALUE = 1_000


def checked(text: str) -> str:
    """A value that every source can be given."""
    if len(text) > _LONGEST_VALUE or not text.strip().isprintable():
        raise BadInput(f"The value {text[:40]!r} must be one line of at most {_LONGEST_VALUE} characters.")
    return text.strip()


def located(given: str, kind: Kind, source: str | None) -> tuple[str | None, str]:
    """The source and key of an opaque id. Anything else is taken as a source's own id, in `source`."""
    given = checked(given)
    try:
        type_name, named, key = decode_id(given)
    except BadInput:
        return source, given
    if not type_name.isalpha():
        return source, given
    decode_id(given, kind.__name__)
    if source not in (None, named):
        raise BadInput(f"The id of this {kind.__name__} belongs to the source {named[:60]!r}, not {source!r}.")
    return named, checked(key)


def filtered(values: Mapping[str, object], source: str | None) -> tuple[str | None, c.Clause]:
    """The source that a filter's ids pick, and its clause. The names are attributes, or a reference and `_id`."""
    clauses: list[c.Clause] = []
    for name, value in values.items():
        field = name.removesuffix("_id")
        if isinstance(value, c.Melody):
            clauses.append(value)
        elif name == "has_melody" and value is not None:
            clauses.append(c.Present("volpiano") if value else c.Not(c.Present("volpiano")))
        elif not isinstance(value, str):
            continue
        elif name in REFERENCES:
            clauses.append(c.Named(name, c.Words(None, checked(value))))
        elif field in REFERENCES:
            source, key = located(value, REFERENCES[field], source)
            clauses.append(c.Linked(field, (key,)))
        else:
            clauses.append(c.any_of(c.Equals(name, each) for each in _padded_too(name, checked(value))))
    return source, c.all_of(clauses)


def _padded_too(field: str, value: str) -> list[str]:
    """Cantus pads folio numbers to three digits, and people leave the zeros out."""
    short = _SHORT_FOLIO.match(value) if field == "folio" else None
    return [value, "0" * (3 - len(short[0])) + value] if short else [value]
