"""XML as Summa writes it, which is not always as the standard has it."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from xml.sax.saxutils import escape

from florilegium.model.markup import plain_line

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORBIDDEN_REFERENCE = re.compile(r"&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));", re.IGNORECASE)
_DECLARATION = re.compile(r"<\?xml\s[^<>]*>")
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9A-Fa-f]+);)")


def xml_safe(text: str) -> str:
    """Without the characters that XML forbids."""
    return _FORBIDDEN.sub(" ", text)


def repaired(text: str) -> str:
    """Without the faults that come of pasting one document into another."""
    return _BARE_AMPERSAND.sub("&amp;", _FORBIDDEN_REFERENCE.sub(" ", _DECLARATION.sub("", xml_safe(text))))


def tree(text: str) -> Element | None:
    """None if it is ill-formed. Prefixes are left unresolved, because old servers never declare `dc`."""
    found = _tree(text)
    return _tree(repaired(text)) if found is None else found


def _tree(text: str) -> Element | None:
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = _refuse  # and with it every entity definition
    try:
        parser.Parse(text.strip(), True)
    except (expat.ExpatError, ValueError):
        return None
    return builder.close()


def _refuse(*declaration: object) -> None:
    raise ValueError("a document type is not allowed")


def local(name: str) -> str:
    return name.rpartition(":")[2]


def text_of(element: Element) -> str:
    """On one line, since replies may have been indented."""
    return " ".join(("".join(element.itertext()) if len(element) else element.text or "").split())


def prose_of(element: Element) -> str:
    """Like `text_of`, but elements inside it are read as markup, so that italics and paragraphs part words."""
    if not len(element):
        return text_of(element)
    pieces: list[str] = []
    ahead: list[Element | str] = [element]
    while ahead:
        if isinstance(item := ahead.pop(), str):
            pieces.append(item)
            continue
        pieces.append(escape(item.text or ""))
        for child in reversed(item):
            tag = f"x:{local(child.tag)}"  # with a prefix, any name is taken for a tag
            ahead += (f"</{tag}>{escape(child.tail or '')}", child, f"<{tag}>")
    return plain_line("".join(pieces)) or ""
