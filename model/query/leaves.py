"""One token as a leaf of the query tree."""

import re

from florilegium.model.errors import BadInput
from florilegium.model.query.tokens import Token
from florilegium.model.query.tree import Everything, Field, Node, Phrase, Term, Years
from florilegium.model.text import words

_AROUND = ".,;:!?¿¡'`\\/|<>=~^-–—…·•、。，"
_YEARS = re.compile(
    r"(?P<relation>[<>]=?)\s*(?P<bound>[0-9]{1,4})"
    r"|(?P<only>[0-9]{4})"
    r"|(?P<open>[\[{])?\s*(?:(?P<first>[0-9]{1,4})|\*)?\s*(?:\.\.|[-–—:]|TO|to)\s*(?:(?P<last>[0-9]{1,4})|\*)?"
    r"\s*(?P<close>[\]}])?"
)
_LUCENE_SUFFIX = re.compile(r"(?<![0-9])[~^][0-9.]*$")
_FIELD_LIKE = re.compile(r"([A-Za-z]{2,}):(?!//)(?:[^\W\d]|[0-9]{4}$)")


def word_leaf(token: Token, field: Field | None, warnings: list[str]) -> Node | None:
    """None for mere punctuation."""
    text = token.text
    if text in ("or", "not"):
        warnings.append(
            f"`{text}` at position {token.position} was searched as a word. The operator is {text.upper()}."
        )
    if text.isalnum() and text.isascii():
        return Term(text, field)
    where = f"at position {token.position}"
    if text in ("*", "*:*"):
        if field:
            raise syntax_error(f"`{field}:*` needs some letters before the `*`", token)
        return Everything()
    if suffix := _LUCENE_SUFFIX.search(text):
        text = text[: suffix.start()]
        if len(suffix[0]) > 1 or text:
            warnings.append(f"Fuzzy search, proximity and boosts are not supported; `{suffix[0]}` {where} was ignored.")
    if named := _FIELD_LIKE.match(text):
        warnings.append(
            f"`{named[1]}:` {where} is not a field, so it was searched as text. "
            "The fields are title, author, journal, year, doi and pmid."
        )
    text = _trimmed(text)
    if text.startswith("*") and words(text):
        warnings.append(f"A word cannot start with `*`; the one {where} was ignored.")
        text = _trimmed(text.lstrip("*" + _AROUND))
    text, star, rest = text.partition("*")
    if words(rest):
        if any(map(str.isdigit, rest[:1])):  # an allele, such as HLA-B*27 or CYP2D6*4
            return Phrase(f"{text} {rest.replace('*', ' ')}".strip(), field)
        warnings.append(f"`*` works only at the end of a word; the word {where} was searched as `{text}*`.")
    text = _trimmed(text)
    if text in ("AND", "OR", "NOT"):
        text = text.lower()
    return Term(text, field, bool(star)) if words(text) else None


def phrase_leaf(token: Token, field: Field | None, warnings: list[str]) -> Node | None:
    if re.search(r"\w\*(?!\w)", token.text):
        warnings.append(f"`*` has no effect inside the quotes at position {token.position}.")
    return Phrase(token.text, field) if words(token.text) else None


def years_leaf(token: Token, warnings: list[str]) -> Years:
    found = _YEARS.fullmatch(token.text) or _YEARS.fullmatch(token.text.rstrip(".,;"))
    if found is None:
        raise syntax_error(
            f"{token.text[:30]!r} is not a year or a range. Write year:2015, year:2010..2015 or year:>=2010", token
        )
    if found["only"]:
        return Years(int(found["only"]), int(found["only"]))
    if relation := found["relation"]:
        bound, strict = int(found["bound"]), len(relation) == 1
        return Years(bound + strict, None) if relation[0] == ">" else Years(None, max(bound - strict, 0))
    if found["open"] and not found["close"]:
        warnings.append(f"The range at position {token.position} is never closed; it was closed after its last year.")
    start, end = found["first"], found["last"]
    if start and end and len(start) == 4 and len(end) == 2:  # 2010-15
        end = start[:2] + end
    first, last = int(start) if start else None, int(end) if end else None
    if first is not None and last is not None and first > last:
        warnings.append(f"The years at position {token.position} run backwards; they were read as {last}..{first}.")
        first, last = last, first
    return Years(
        None if first is None else first + (found["open"] == "{"),
        None if last is None else max(last - (found["close"] == "}"), 0),
    )


def syntax_error(reason: str, token: Token) -> BadInput:
    return BadInput(f"The query cannot be read at position {token.position}: {reason}.", position=token.position)


def _trimmed(text: str) -> str:
    """Without the sentence's punctuation. Brackets stay where they pair up inside the word, as in [Ca2+]i."""
    while True:
        shorter = text.strip(_AROUND)
        for opener, closer in ("[]", "{}"):
            if shorter.startswith(opener) and closer not in shorter[:-1]:
                shorter = shorter[1:]
            if shorter.endswith(closer) and opener not in shorter:
                shorter = shorter[:-1]
        if shorter == text:
            return text
        text = shorter
