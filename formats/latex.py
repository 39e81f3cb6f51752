"""Text to and from the LaTeX of BibTeX fields."""

import re
import unicodedata
from functools import cache, lru_cache

from florilegium.model.spacing import Piece, Style, joined

_ACCENTS = {
    "`": "\u0300", "'": "\u0301", "^": "\u0302", "~": "\u0303", "=": "\u0304", "u": "\u0306", ".": "\u0307",
    '"': "\u0308", "r": "\u030a", "H": "\u030b", "v": "\u030c", "d": "\u0323", "c": "\u0327", "k": "\u0328",
    "b": "\u0331",
}  # fmt: skip
_NAMED = {
    "\\": "textbackslash", "{": "textbraceleft", "}": "textbraceright", "~": "textasciitilde", "^": "textasciicircum",
}  # fmt: skip
# The commands that pylatexenc's tables lack, or give another meaning. Some are BibLaTeX's.
_COMMANDS = {name: character for character, name in _NAMED.items()} | {
    "TeX": "TeX", "LaTeX": "LaTeX", "LaTeXe": "LaTeX2e", "BibTeX": "BibTeX", "par": "\n", "newline": " ",
    "textless": "<", "textgreater": ">", "lt": "<", "gt": ">", "textbar": "|", "vert": "|", "textunderscore": "_",
    "textdollar": "$", "textquotedbl": '"', "dq": '"', "textquotesingle": "'", "textasciigrave": "`",
    "textampersand": "&", "textpercent": "%", "textnumbersign": "#", "textequals": "=", "textplus": "+",
    "textasteriskcentered": "*", "ast": "*", "backslash": "\\", "lbrace": "{", "rbrace": "}", "lbrack": "[",
    "rbrack": "]", "slash": "/", "addslash": "/", "hyphen": "-", "nbhyphen": "-", "texthyphen": "-", "adddot": ".",
    "addcomma": ",", "addcolon": ":", "addsemicolon": ";", "colon": ":", "space": " ", "addspace": " ",
    "addnbspace": " ", "nobreakspace": " ", "thinspace": " ", "enspace": " ", "quad": " ", "qquad": " ",
    "bibrangedash": "–", "aa": "å", "AA": "Å", "dots": "…", "ldots": "…", "le": "≤", "ge": "≥", "ne": "≠", "mu": "μ",
    "to": "→", "sim": "~", "textendash": "–", "textemdash": "—",
} | {name: name for name in ("log", "ln", "exp", "sin", "cos", "tan", "min", "max", "lim")}  # fmt: skip
_STYLES = frozenset((
    "em", "it", "bf", "sc", "rm", "tt", "sl", "sf", "cal", "itshape", "bfseries", "scshape", "upshape", "slshape",
    "mdseries", "rmfamily", "sffamily", "ttfamily", "normalfont", "small", "footnotesize", "large", "relax", "protect",
    "xspace", "unskip", "nobreak", "allowbreak", "hyphenate", "linebreak", "noindent", "left", "right", "displaystyle",
))  # fmt: skip
_FONT_COMMAND = re.compile(r"emph|[mh]box|ensuremath|text(?:it|bf|sc|rm|tt|sl|sf|up|su(?:b|per)script)?|math[a-z]{2,4}")
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": " "}
_CONTROL_SYMBOLS = {"\\": " ", ",": " ", ";": " ", "-": "", "/": "", "!": "", "(": "", ")": "", "@": ""}
_TOKEN = re.compile(
    r"""(?=[\\${}~`'-])(?:\\(?P<accent>[`'^~=."]|[urHvdckb](?![A-Za-z]))\s*\{*(?P<letter>\\[ij](?![A-Za-z])\s?|[^\W\d_])
    |\\(?:url|path)\{(?P<verbatim>[^{}]*)\}
    |(?<=(?<!\d)10)(?:\$\^\{?|\\textsuperscript\{)(?P<exponent>-?\d{1,3})\}?\$?(?<=[}$])
    |\\(?:href|textcolor|color|foreignlanguage|noopsort|[hv]space\*?|label|index)\{[^{}]*\}
    |\\[dt]?frac\{(?P<numerator>[^{}]*)\}\{(?P<denominator>[^{}]*)\}
    |\\(?:enquote|mkbibquote)\{(?P<quoted>(?:[^{}]|\{[^{}]*\})*)\}
    |(?:\{\\textbackslash\}|\$\\backslash\$)(?P<escaped_twice>textless|textgreater)
    |\\(?P<command>[A-Za-z]+)(?P<after>\s*(?:\{\}?)?)
    |\\(?P<sign>.)
    |\$(?P<math>(?=[^$]*[\\^_])[^\s$](?:[^$]{0,200}[^\s$\\])?|[^\s$\\]{1,20})\$(?!\d)
    |(?P<ligature>---?|``|''|(?<=[\w.,}])~)
    |[{}])""",
    re.VERBOSE,
)
_POWER_OF_TEN = re.compile(r"(?<=(?<!\d)10)\^(?:\{(-?\d{1,3})\}|(\d))")
_HAS_LATEX = re.compile(r"[\\${}~`]")
_SPECIAL = re.compile(r"[\\{}~^&%$#_]|-(?=-)|'(?=')|`(?=`)|^@", re.MULTILINE)


def from_latex(text: str) -> str:
    # pylatexenc's own converter takes a millisecond a field, and drops what follows a bare "%".
    return _TOKEN.sub(_plain, text) if _HAS_LATEX.search(text) or "--" in text or "''" in text else text


def _plain(token: re.Match[str]) -> str:
    match token.lastgroup:
        case "letter":
            return unicodedata.normalize("NFC", token["letter"].strip("\\ \n") + _ACCENTS[token["accent"]])
        case "verbatim":
            return token["verbatim"]
        case "exponent":
            return _raised(token["exponent"])
        case "denominator":
            parts = (from_latex(token[part]) for part in ("numerator", "denominator"))
            return "/".join(part if part.isalnum() else f"({part})" for part in parts)
        case "quoted":
            return f"“{from_latex(token['quoted'])}”"
        case "escaped_twice":  # by a second program, which took the first one's command for text
            return _COMMANDS[token["escaped_twice"]]
        case "after":
            name = token["command"]
            if name in _STYLES:
                return ""
            # An unknown command with an argument is taken for a style, such as \emph. Any other stays as it is.
            is_style = token["after"].endswith("{") or (token["after"].endswith("}") and _FONT_COMMAND.fullmatch(name))
            return _COMMANDS.get(name) or _symbols().get(name) or ("" if is_style else token[0])
        case "sign":
            return _CONTROL_SYMBOLS.get(token["sign"], token["sign"])
        case "math":
            math = _POWER_OF_TEN.sub(lambda power: _raised(power[1] or power[2]), token["math"])
            return from_latex(re.sub(r"(?<!\\)[_^]", "{}", math))
        case "ligature":
            return _LIGATURES[token[0]]
    return ""


def _raised(exponent: str) -> str:
    """The exponent of a power of ten, spelled as it is when it comes from HTML."""
    return joined([Piece("10", None), Piece(exponent, Style.SUPERSCRIPT)]).removeprefix("10")


@cache
def _symbols() -> dict[str, str]:
    from pylatexenc.latex2text import get_default_latex_context_db
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    symbols: dict[str, str] = {}
    for code, latex in sorted(get_builtin_uni2latex_dict().items()):
        if found := re.fullmatch(r"\\([A-Za-z]+)|\\ensuremath\{\\([A-Za-z]+)\}", latex):
            symbols.setdefault(found[1] or found[2], chr(code))
    for macro in get_default_latex_context_db().iter_macro_specs():
        if isinstance(macro.simplify_repl, str) and len(macro.simplify_repl) == 1:
            symbols.setdefault(macro.macroname, macro.simplify_repl)
    return symbols


def to_latex(text: str) -> str:
    """Letters stay Unicode. Braces become commands, because BibTeX counts even escaped ones."""
    # pandoc runs a field's paragraphs together, so each one ends in a space that cannot be dropped.
    return _SPECIAL.sub(_escaped, text).replace("\n", "{ }\n\n")


def _escaped(found: re.Match[str]) -> str:
    character = found[0]
    if character in _NAMED:
        return f"\\{_NAMED[character]}{{}}"
    return f"{{{character}}}" if character in "-'`@" else f"\\{character}"


@lru_cache(maxsize=256)
def is_verbatim(field: str) -> bool:
    """Whether a field holds an address or a path, in which LaTeX's signs mean nothing."""
    return field.partition("-")[0] in ("doi", "file", "eprint", "pdf") or ("url" in field and field != "urldate")
