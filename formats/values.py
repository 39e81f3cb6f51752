"""Lists of keywords and spreadsheet cells, as reference files spell them."""

import re
from collections.abc import Sequence

from florilegium.model.text import join_list, split_list

_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")


def split_terms(text: str) -> list[str]:
    """Keywords are parted by semicolons, or else by commas."""
    return split_list(text if ";" in text else text.replace("\n" if "\n" in text else ",", ";"))


def join_terms(terms: Sequence[str]) -> str:
    return join_list(terms) + (";" if len(terms) == 1 and "," in terms[0] else "")


def escape_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    if text[0] == "'" and _FORMULA.match(text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
