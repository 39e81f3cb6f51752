"""A MeSH descriptor, as editions store it."""

import re
import unicodedata

from msgspec import Struct

DESCRIPTOR_ID = re.compile(r"D(\d{6}|\d{9})")
TREE_NUMBER = re.compile(r"[A-Z]\d+(\.\d+)*")
_INVISIBLE = re.compile(r"[\x00-\x1f\x7f\ufeff]")


def tidy(text: str) -> str:
    """One line with single spaces and composed accents."""
    line = " ".join(text.split())
    if not line.isprintable():
        line = " ".join(_INVISIBLE.sub(" ", line).split())
    return unicodedata.normalize("NFC", line)


class Descriptor(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """A MeSH descriptor. Its fields are stored by position, so a new one must go last."""

    ui: str
    heading: str
    tree_numbers: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()
    concepts: tuple[int, ...] = ()  # of each synonym; 0 is the heading's own, and empty means that all are
    scope_notes: tuple[str, ...] = ()
    historical_notes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    related: tuple[str, ...] = ()
    qualifiers: tuple[str, ...] = ()  # each is an abbreviation, a space and a name
    classification_codes: tuple[str, ...] = ()
    creation_year: int | None = None

    @property
    def fault(self) -> str | None:
        if not DESCRIPTOR_ID.fullmatch(self.ui):
            return f"has the id {self.ui[:20]!r}, which is no descriptor's" if self.ui else "has no id"
        if not self.heading:
            return "has no heading"
        wrong = next((number for number in self.tree_numbers if not TREE_NUMBER.fullmatch(number)), None)
        return None if wrong is None else f"has the malformed tree number {wrong[:40]!r}"
