"""From a query as people type it to the strict Lucene syntax that luqum parses."""

import re

from florilegium.model.errors import BadInput

_MAX_DEPTH = 10
_MAX_TERMS = 200
_TIDY = str.maketrans({"“": '"', "”": '"', "„": '"'} | {chr(code): " " for code in (*range(32), 127)})
_PHRASE = r'"(?:\\.|[^"\\])*"'
_BOUND = rf"{_PHRASE}|[^\s\]}}\"]+"
_TOKEN = re.compile(
    rf"""
      (?P<operator>&&|\|\||(?:AND|OR|NOT)(?![^\s("]))
    | (?P<sign>[-+!])(?=\S)
    | (?P<field>[A-Za-z_]+):(?=\S)
    | (?P<range>(?P<opening>[\[{{])\s*(?P<low>{_BOUND})\s+TO\s+(?P<high>{_BOUND})\s*(?P<closing>[\]}}]))
    | (?P<phrase>{_PHRASE})
    | (?P<unclosed>".*)
    | (?P<open>\()
    | (?P<close>\))
    | (?P<suffix>[~^](?:\d+(?:\.\d+)?)?)
    | (?P<word>(?:\\.|(?!&&|\|\|)[^\s()"~^])+)
    """,
    re.VERBOSE,
)
# Directly after a field's colon, a hyphen or a second colon is part of the value, as in Volpiano and Cantus IDs.
_VALUE = re.compile(r'(?P<word>(?![\[{].*\sTO\s)(?:\\.|(?!&&|\|\|)[^\s()"~^])+)')
_SPECIAL = re.compile(r"\\.|[^\w*?]|^[AONT]")
_SPELLED = {"&&": "AND", "||": "OR", "!": "NOT", "-": "NOT", "+": ""}


def strict(query: str, warnings: list[str]) -> str:
    """Escape the punctuation in words, spell the operators out, and join terms that stand side by side with AND.

    A term with `+` or `-` binds its whole group: `a OR b -c` is `(a OR b) AND NOT c`. So each group is written as
    bracketed runs, and such a term ends one run and starts the next.
    """
    text = query.translate(_TIDY).encode(errors="replace").decode().rstrip()
    text = re.sub(r"(?<![^\s(])\*:\*(?![^\s)])", "*  ", text)  # Solr's way to ask for everything
    parts: list[str] = []
    opened: list[int] = []
    signed = [False]  # for each open group, whether its last term had a sign
    last, at, terms = "start", 0, 0
    while at < len(text):
        found = (_VALUE.match(text, at) if last == "field" else None) or _TOKEN.match(text, at)
        if found is None:  # white space
            at += 1
            continue
        kind, token = str(found.lastgroup), found[0]
        token = _SPELLED.get(token, token) if kind in ("operator", "sign") else token
        kind = "sign" if kind == "operator" and token == "NOT" else kind
        after_term = last in ("word", "phrase", "unclosed", "range", "close", "suffix")
        if kind in ("operator", "suffix", "close"):
            if not after_term:
                raise _syntax_error(f"{found[0]!r} needs a term before it", at)
        elif after_term:
            parts.append(") AND (" if signed[-1] or found.lastgroup == "sign" else "AND")
        if kind not in ("suffix", "close") and last not in ("sign", "field"):
            signed[-1] = found.lastgroup == "sign"
        if kind == "open":
            opened.append(at)
            signed.append(False)
            token = "(("
        elif kind == "close":
            if not opened:
                raise _syntax_error("this bracket closes nothing", at)
            opened.pop()
            signed.pop()
            token = "))"
        elif kind == "unclosed":
            warnings.append(f"The quotation mark at position {at + 1} was not closed, so the phrase runs to the end.")
            token = token.rstrip("\\") + '"'
        elif kind == "word":
            token = _escaped(token)
        elif kind == "range":
            token = f"{found['opening']}{_bound(found['low'])} TO {_bound(found['high'])}{found['closing']}"
        terms += kind not in ("operator", "close")
        if len(opened) > _MAX_DEPTH or terms > _MAX_TERMS:
            raise _syntax_error(f"a query may have {_MAX_TERMS} terms and {_MAX_DEPTH} levels of brackets", at)
        parts.append(token)
        last, at = kind, found.end()
    if opened:
        raise _syntax_error("this bracket is not closed", opened[-1])
    if last in ("operator", "sign"):
        raise _syntax_error("the last operator needs a term after it", len(text) - 1)
    return f"({' '.join(parts)})" if parts else ""


def _escaped(word: str) -> str:
    return _SPECIAL.sub(lambda found: found[0] if len(found[0]) == 2 else "\\" + found[0], word)


def _bound(bound: str) -> str:
    return bound if bound.startswith('"') else _escaped(bound)


def _syntax_error(fact: str, at: int) -> BadInput:
    return BadInput(f"The query cannot be read at position {at + 1}: {fact}.", position=at + 1)
