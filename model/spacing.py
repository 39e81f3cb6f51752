"""The spaces around inline markup, which publishers' systems both lose and add.

Some strip every space beside a tag, and give `between<i>Chlamydia</i>Infection`. Others indent their XML, and give
`CO`, `<sub>2</sub>` on separate lines. Words must come apart, while CO2, EcoRI and pKa stay whole.
"""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from florilegium.model.english import FUNCTION_WORDS


class Style(Enum):
    """What an inline element does to its text."""

    EMPHASIS = "emphasis"
    SUBSCRIPT = "subscript"
    SUPERSCRIPT = "superscript"
    FORMULA = "formula"


class Piece(NamedTuple):
    """A stretch of text in one style, or in none."""

    text: str
    style: Style | None


_SCRIPTS = (Style.SUBSCRIPT, Style.SUPERSCRIPT)
_CONTEXT = 40  # characters that are looked at on each side of an element
_LAST_WORD = re.compile(r"[^\W_]*$")
_FIRST_WORD = re.compile(r"[^\W_]*")
_WHOLE_WORDS = re.compile(r"[^\W\d_]{4}|\w\.? \w")
_ENDS_IN_WORD = re.compile(r"[A-Za-z][a-z]$")
_ENDS_IN_SYMBOL = re.compile(r"(?:\b[A-Z][a-z]?|[A-Z0-9)\]])\s+$")
_STARTS_WITH_SYMBOL = re.compile(r"\s+(?!(?:In|As|At|A|I) )(?:[A-Z][a-z]?){1,3}\b")
_EXPONENT = re.compile(r"[-−–+]?[0-9]{1,3}(\.[0-9]{1,3})?")
_RAISED = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")
_GREEK_SUFFIXES = frozenset("αβγδε")  # as in IL-1β; μ starts the name of a unit
_MASS_NUMBER = re.compile(r"[0-9]{1,3}m?")
_ELEMENT = re.compile(r"[A-Z][a-z]?(?![a-z])")
_POSSIBLE_START = re.compile(r"[AEIOUYS].|.[aeiouyhlrw]|Mc|[GKP]n|Ps|Ts")  # of a word: China, but not Rpackage


def joined(pieces: Sequence[Piece]) -> str:
    """The pieces as one text, with spaces where the author had them."""
    if len(pieces) == 1:
        return pieces[0].text
    texts = ["", *(piece.text for piece in pieces), ""]
    styled = [(at, piece.style) for at, piece in enumerate(pieces, 1) if piece.style]
    # One space beside any element shows that this text kept its spaces.
    stripped = not any(texts[at - 1][-1:].isspace() or texts[at + 1][:1].isspace() for at, _ in styled)
    for at, style in styled:
        before, inner, after = _unindented(texts[at - 1], texts[at], texts[at + 1], style)
        if style is Style.SUPERSCRIPT:
            inner = exponent(before, inner)
            left = stripped and _is_isotope_after_word(before[-_CONTEXT:], inner, after)
        else:
            left = style is not Style.SUBSCRIPT and _lost_space_before(before[-_CONTEXT:], inner, stripped)
        right = _lost_space_after(inner, after[:_CONTEXT], style, stripped, left)
        texts[at - 1 : at + 2] = before, " " * left + inner + " " * right, after
    return "".join(texts)


def exponent(base: str, superscript: str) -> str:
    """A superscript as plain text. A number is kept apart from a number before it: 10⁶ must not become 106."""
    if not (base[-1:].isdigit() and (found := _EXPONENT.fullmatch(superscript))):
        return superscript
    return f"^{superscript}" if found[1] else superscript.translate(_RAISED)


def _is_isotope_after_word(before: str, inner: str, after: str) -> bool:
    word = _word(_LAST_WORD, before)
    is_word = word.lower() in FUNCTION_WORDS or (len(word) > 3 and word.isalpha() and word[1:].islower())
    return is_word and bool(_MASS_NUMBER.fullmatch(inner) and _ELEMENT.match(after))


def _unindented(before: str, inner: str, after: str, style: Style) -> tuple[str, str, str]:
    """An element and its neighbours, without the line breaks that only lay out the XML."""
    if style in _SCRIPTS and "\n" in inner:
        inner = inner.strip()
    kept = before.rstrip()
    if "\n" in before[len(kept) :]:
        ends_formula = style is Style.SUPERSCRIPT and _ENDS_IN_SYMBOL.search(before[-_CONTEXT * 2 :])
        if style is Style.SUBSCRIPT or ends_formula or kept.endswith(("(", "[", "/", "-", "‐", "“")):
            before = kept
    kept = after.lstrip()
    if "\n" in after[: len(after) - len(kept)]:
        continues_formula = style in _SCRIPTS and _STARTS_WITH_SYMBOL.match(after)
        if continues_formula or kept.startswith((*".,;:?!)]/-‐”",)):
            after = kept
    return before, inner, after


def _word(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return found[0] if found else ""


def _lost_space_before(before: str, inner: str, stripped: bool) -> bool:
    if not before or not inner or before[-1].isspace() or inner[0].isspace():
        return False
    is_words = inner[0].isalpha() and _WHOLE_WORDS.search(inner) is not None
    if before[-1] in ",;:.":
        return is_words
    word = _word(_LAST_WORD, before)
    if _ENDS_IN_WORD.search(word) or word == "a":
        is_name = is_words and inner[0].isupper() and not inner.isupper()
        # Tn5 and IS6110 are written with their numbers in italics.
        is_numbered = inner[0].isdigit() and len(word) <= 2 and word not in FUNCTION_WORDS
        return is_name or (stripped and inner[0] not in ".,;:)-" and not is_numbered)
    return stripped and is_words and len(word) > 1


def _lost_space_after(inner: str, after: str, style: Style, stripped: bool, lost_before: bool) -> bool:
    word = _word(_FIRST_WORD, after)
    if not inner or inner[-1].isspace() or inner[-1] in "-‐/(":
        return False
    is_words = style is Style.EMPHASIS and _WHOLE_WORDS.search(inner) is not None
    if not word:
        return is_words and stripped and after.startswith("(")
    is_capitalised = len(word) > 2 and word.isalpha() and word.istitle()
    if is_words:
        if word in ("s", "es"):
            return False
        may_be_prefix = inner.isalpha() and inner.islower()  # trans, in transmembrane
        return is_capitalised or lost_before or " " in inner or (stripped and not may_be_prefix)
    if not stripped or not (is_capitalised or (word.islower() and (len(word) > 2 or word in FUNCTION_WORDS))):
        return False
    if is_capitalised or style is not Style.EMPHASIS:
        return True
    if len(inner) == 1 and inner.isupper():  # Wiley marks the capital of a name: <scp>C</scp>hina.
        return not _POSSIBLE_START.match(inner + word)
    return lost_before or not inner.isalpha() or (inner in _GREEK_SUFFIXES and len(word) > 3)
