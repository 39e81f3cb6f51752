"""The records of an XML file, each cut out and parsed alone.

So a broken record spoils no other, and since the parser never sees a document type, no entity can be declared, expanded
or fetched.
"""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ErrorString

from florilegium.formats.entries import CUT_SHORT, BadEntry, Entry
from florilegium.formats.text import InputFile

_ROOT = '<r xmlns:mml="http://www.w3.org/1998/Math/MathML" xmlns:xlink="http://www.w3.org/1999/xlink">'


def read_xml_records(
    file: InputFile,
    container: str,
    opening: re.Pattern[str],
    prepare: Callable[[str], str],
    build: Callable[[Element, int], Entry],
) -> Iterator[Entry | BadEntry]:
    """`opening` finds a record's start tag, with its name as group 1. `prepare` edits its text before it is parsed."""
    in_container = f"<{container}" in file.head
    for line, text, last in file.sections(opening):
        item = None
        if found := opening.match(text):
            parsed = _parse(text, f"</{found[1]}>", prepare, line, last)
            yield (item := parsed if isinstance(parsed, BadEntry) else build(parsed, line))
        closed = f"</{container}>" in text or f"<{container}/>" in text
        if last and in_container and not closed and not isinstance(item, BadEntry):
            yield BadEntry(line + text.count("\n"), f"The file is cut short: </{container}> is missing.")


def _parse(text: str, closing: str, prepare: Callable[[str], str], line: int, last: bool) -> Element | BadEntry:
    body, closed, _ = text.rpartition(closing)
    if not closed:
        return BadEntry(line, CUT_SHORT if last else f"The record has no {closing}.")
    try:
        return fromstring(f"{_ROOT}{prepare(body)}{closing}</r>")[0]
    except ParseError as error:
        return BadEntry(line, f"The XML is broken on line {line + error.position[0] - 1}: {ErrorString(error.code)}.")
