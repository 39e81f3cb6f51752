"""Keywords and MeSH headings, as reference files spell them."""

import re
from collections.abc import Sequence
from functools import lru_cache

from florilegium.model.records import Keyword
from florilegium.model.text import join_list, split_list

_OVID_QUALIFIER = re.compile(r"(?<=[/*, ])[a-z]{2} \[(.+?)\]")


def split_terms(text: str) -> list[str]:
    """Keywords are parted by semicolons, or else by commas."""
    return split_list(text if ";" in text else text.replace("\n" if "\n" in text else ",", ";"))


def join_terms(terms: Sequence[str]) -> str:
    return join_list(terms) + (";" if len(terms) == 1 and "," in terms[0] else "")


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Keyword:
    """A heading in MEDLINE's notation: "*Genomics/history" or "Genomics/*history/methods"."""
    value, *qualifiers = (part.strip(" *") for part in text.split("/"))
    # A few headings hold a slash. Qualifiers, unlike what follows it there, are in lower case.
    while qualifiers and qualifiers[0] and not qualifiers[0][0].islower():
        value += "/" + qualifiers.pop(0)
    return Keyword(value, assigned=True, major="*" in text, qualifiers=tuple(filter(None, qualifiers)))


def parse_ovid_heading(text: str) -> Keyword:
    """A heading whose qualifiers have their codes before them: "*Lung/pa [Pathology]"."""
    return parse_heading(_OVID_QUALIFIER.sub(lambda found: found[1].lower(), text))


def heading_text(heading: Keyword) -> str:
    return "*" * heading.major + "/".join((heading.value, *heading.qualifiers))
