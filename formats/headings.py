"""MeSH headings in MEDLINE's notation: "*Genomics/history" or "Genomics/*history/methods"."""

from functools import lru_cache

from florilegium.model.records import Keyword


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Keyword:
    value, *qualifiers = (part.strip(" *") for part in text.split("/"))
    # A few headings hold a slash. Qualifiers, unlike what follows it there, are in lower case.
    while qualifiers and qualifiers[0] and not qualifiers[0][0].islower():
        value += "/" + qualifiers.pop(0)
    return Keyword(value, assigned=True, major="*" in text, qualifiers=tuple(filter(None, qualifiers)))


def heading_text(heading: Keyword) -> str:
    return "*" * heading.major + "/".join((heading.value, *heading.qualifiers))
