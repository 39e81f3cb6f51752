"""MathML's fractions and powers, which say by their layout what plain text must say with a sign."""

import re

from florilegium.model.spacing import exponent

_PREFIX = r"(?:\w{1,10}:)?"
# An atomic group, since Python before 3.11.5 matches a possessive group such as `(?:ab)*+` wrongly.
_INNERMOST = re.compile(
    rf"<{_PREFIX}(mfrac|msup)\b[^<>]*>((?>(?:[^<]|<(?!/?{_PREFIX}(?:mfrac|msup)\b))*))</{_PREFIX}\1>",
)
_TAG = re.compile(r"(</?[a-z][^<>]*>)")
_OPERATOR = re.compile(r".[-−+/ ]")
_DEEPEST = 4


def with_operators(markup: str) -> str:
    """The markup with each fraction and power as one token, so that 1/2 does not become 12, nor 10⁶ become 106."""
    for _ in range(_DEEPEST if "mfrac" in markup or "msup" in markup else 0):
        markup = _INNERMOST.sub(_as_token, markup)
    return markup


def _as_token(element: re.Match[str]) -> str:
    parts = _children(element[2])
    if len(parts) != 2:
        return f"<mrow>{element[2]}</mrow>"
    if element[1] == "mfrac":
        text = "/".join(f"({part})" if _OPERATOR.search(part) else part for part in parts)
    else:
        text = parts[0] + exponent(*parts)
    return f"<mn>{text}</mn>"


def _children(content: str) -> list[str]:
    """The text of each child element."""
    texts: list[str] = []
    depth = 0
    for at, part in enumerate(_TAG.split(content)):
        if at % 2 == 0:
            if texts and not part.isspace():
                texts[-1] += part
        elif part.startswith("</"):
            depth -= 1
        else:
            texts += [""] * (depth == 0)
            depth += not part.endswith("/>")
    return texts
