"""Single values and lists of them, as reference files spell them."""

import html
import re
import unicodedata
from collections.abc import Sequence

_UNPRINTABLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_TAGS = r"jats:[\w-]+|mml:\w+|i|b|u|p|em|strong|su[bp]|inf|scp?|span|div|italic|bold|h[1-6]"
_CLOSING_TAG = re.compile(rf"</(?:{_TAGS})>", re.IGNORECASE)
_BLOCK_TAG = re.compile(r"</(?:(?:jats:)?p|jats:title|div|h[1-6])>|<br ?/?>", re.IGNORECASE)
_TAG = re.compile(rf"""</?(?:{_TAGS})(?:\s+[\w:-]+=(?:"[^"<]*"|'[^'<]*'))*\s*/?>""", re.IGNORECASE)
_ENTITY = re.compile(r"&(?:[A-Za-z]{2,8}|#[0-9]{2,6}|#x[0-9A-Fa-f]{2,5});")
_ITEM = re.compile(r"(?:\\[\\;]|[^;])+")
_ESCAPE = re.compile(r"\\([\\;])")
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")


def one_line(text: str) -> str:
    if "  " in text or not text.isprintable():
        text = " ".join(text.split())
        if not text.isprintable():
            text = " ".join(_UNPRINTABLE.sub("", text).split())
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.strip())


def paragraphs(text: str) -> str:
    """Like `one_line`, but line breaks stay."""
    return "\n".join(filter(None, map(one_line, text.split("\n")))) if "\n" in text else one_line(text)


def without_markup(text: str) -> str:
    """Publishers leave HTML and JATS in titles and abstracts, at times escaped twice. A lone "<b>" is text."""
    for _ in range(3 if "<" in text or "&" in text else 0):
        if "</" in text and _CLOSING_TAG.search(text):
            text = _TAG.sub("", _BLOCK_TAG.sub("\n", text))
        if "&" in text:
            text = _ENTITY.sub(lambda found: html.unescape(found[0]), text)
    return text


def split_list(text: str) -> list[str]:
    """The items between semicolons. A backslash protects a semicolon."""
    items = [_ESCAPE.sub(r"\1", item) for item in _ITEM.findall(text)] if "\\" in text else text.split(";")
    return [item for item in map(str.strip, items) if item]


def join_list(items: Sequence[str]) -> str:
    return "; ".join(item.replace("\\", "\\\\").replace(";", "\\;") for item in items)


def split_terms(text: str) -> list[str]:
    """Keywords are parted by semicolons, or else by commas."""
    return split_list(text if ";" in text else text.replace("\n" if "\n" in text else ",", ";"))


def join_terms(terms: Sequence[str]) -> str:
    return join_list(terms) + (";" if len(terms) == 1 and "," in terms[0] else "")


def guard_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard_cell(text: str) -> str:
    if text[0] == "'" and _FORMULA.match(text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
