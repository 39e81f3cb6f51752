"""Text to and from the LaTeX of BibTeX fields."""

import re
import unicodedata
from functools import cache

_ACCENTS = {
    "`": "\u0300", "'": "\u0301", "^": "\u0302", "~": "\u0303", "=": "\u0304", "u": "\u0306", ".": "\u0307",
    '"': "\u0308", "r": "\u030a", "H": "\u030b", "v": "\u030c", "d": "\u0323", "c": "\u0327", "k": "\u0328",
    "b": "\u0331",
}  # fmt: skip
_NAMED = {
    "\\": "textbackslash", "{": "textbraceleft", "}": "textbraceright", "~": "textasciitilde", "^": "textasciicircum",
}  # fmt: skip
_COMMANDS = {name: character for character, name in _NAMED.items()} | {"TeX": "TeX", "LaTeX": "LaTeX", "par": "\n"}
_STYLES = frozenset(("em", "it", "bf", "sc", "rm", "tt", "sl", "sf", "itshape", "bfseries", "relax", "protect"))
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": " "}
_CONTROL_SYMBOLS = {"\\": " ", ",": " ", ";": " ", "-": "", "/": "", "!": "", "(": "", ")": "", "@": ""}
_TOKEN = re.compile(
    r"""\\(?P<accent>[`'^~=."]|[urHvdckb](?![A-Za-z]))\s*\{*(?P<letter>\\[ij](?![A-Za-z])\s?|[^\W\d_])
    |\\(?:url|path)\{(?P<verbatim>[^{}]*)\}
    |\\(?P<command>[A-Za-z]+)(?P<after>\s*\{?)
    |\\(?P<sign>.)
    |\$(?P<math>(?=[^$]*[\\^_])[^\s$](?:[^$]{0,200}[^\s$\\])?|[^\s$\\]{1,20})\$(?!\d)
    |(?P<ligature>---?|``|''|(?<=[\w.,}])~)
    |[{}]""",
    re.VERBOSE,
)
_HAS_LATEX = re.compile(r"[\\${}~`]|--|''")
_SPECIAL = re.compile(r"[\\{}~^&%$#_]|-(?=-)|'(?=')|`(?=`)|^@", re.MULTILINE)


def from_latex(text: str) -> str:
    # pylatexenc's own converter takes a millisecond a field, and drops what follows a bare "%".
    return _TOKEN.sub(_plain, text) if _HAS_LATEX.search(text) else text


def _plain(token: re.Match[str]) -> str:
    match token.lastgroup:
        case "letter":
            return unicodedata.normalize("NFC", token["letter"].strip("\\ \n") + _ACCENTS[token["accent"]])
        case "verbatim":
            return token["verbatim"]
        case "after":
            name = token["command"]
            if name in _STYLES:
                return ""
            # An unknown command with an argument is taken for a style, such as \emph.
            return _COMMANDS.get(name) or _symbols().get(name) or ("" if "{" in token["after"] else token[0])
        case "sign":
            return _CONTROL_SYMBOLS.get(token["sign"], token["sign"])
        case "math":
            return from_latex(re.sub(r"(?<!\\)[_^]", "{}", token["math"]))
        case "ligature":
            return _LIGATURES[token[0]]
    return ""


@cache
def _symbols() -> dict[str, str]:
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    symbols = {"aa": "å", "AA": "Å", "textquotesingle": "'", "dots": "…", "ldots": "…", "le": "≤", "ge": "≥", "mu": "μ"}
    for code, latex in sorted(get_builtin_uni2latex_dict().items()):
        if found := re.fullmatch(r"\\([A-Za-z]+)|\\ensuremath\{\\([A-Za-z]+)\}", latex):
            symbols.setdefault(found[1] or found[2], chr(code))
    return symbols


def to_latex(text: str) -> str:
    """Letters stay Unicode. Braces become commands, because BibTeX counts even escaped ones."""
    return _SPECIAL.sub(_escaped, text).replace("\n", "\n\n")


def _escaped(found: re.Match[str]) -> str:
    character = found[0]
    if character in _NAMED:
        return f"\\{_NAMED[character]}{{}}"
    return f"{{{character}}}" if character in "-'`@" else f"\\{character}"


def is_verbatim(field: str) -> bool:
    """Whether a field holds an address or a path, in which LaTeX's signs mean nothing."""
    return field.partition("-")[0] in ("doi", "file", "eprint", "pdf") or ("url" in field and field != "urldate")
