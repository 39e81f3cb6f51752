"""Titles and abstracts in JATS or HTML, as plain text.

Publishers' markup is often ill-formed, escaped once more, or mixed with a bare "p < 0.05", so no XML parser is used.
"""

import html
import re

_BLOCKS = "p|sec|div|br|list|list-item|li|ul|ol|abstract|disp-quote|disp-formula|def-item|caption|tr|break"
_HEADINGS = "title|h[1-6]"
_INLINE = (
    "i|b|u|a|em|strong|su[bp]|inf|scp?|span|font|tt|ovl|italic|bold|underline|monospace|roman|email|uri|ext-link|xref|"
    "label|inline-formula|inline-graphic|named-content|styled-content|alternatives|tex-math|math|m[ino]|mrow|msu[bp]"
)
# Only known names and prefixed ones are tags: "a<b and c>d" and "<T>" are text.
_TAG = re.compile(
    rf"""<(/?)(?:[a-z]\w{{0,9}}:([\w.-]+)|({_BLOCKS}|{_HEADINGS}|{_INLINE}))"""
    r"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*/?>""",
    re.IGNORECASE,
)
_BLOCK, _HEADING = re.compile(_BLOCKS), re.compile(_HEADINGS)
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_WRAPPING = re.compile(r"<!\[CDATA\[|\]\]>|<\?[^<>]*\?>|<!--[^<>]*-->")
_SAYS_NOTHING = ("abstract", "summary")
_ESCAPINGS = 2


def plain(markup: str | None) -> str | None:
    """A line for each paragraph. A section's heading starts its first one, as in "Methods: We…"."""
    if not markup or ("<" not in markup and "&" not in markup):
        return markup or None
    for _ in range(_ESCAPINGS):
        markup = _ENTITY.sub(lambda found: html.unescape(found[0]), markup)
    lines: list[str] = []
    heading = ""
    for is_heading, block in _blocks(_WRAPPING.sub("", markup)):
        if not is_heading:
            lines.append(heading + block)
            heading = ""
        elif lines or heading or block.rstrip(":.").lower() not in _SAYS_NOTHING:
            heading += block + (" " if block[-1] in ":.?!" else ": ")
    return "\n".join([*lines, heading.rstrip(": ")]).strip() or None


def plain_line(markup: str | None) -> str | None:
    found = plain(markup)
    return found and found.replace("\n", " ")


def _blocks(markup: str) -> list[tuple[bool, str]]:
    """Each stretch of text between block tags, and whether it is a heading."""
    blocks: list[tuple[bool, list[str]]] = [(False, [])]
    done = 0
    # A formula may come as both TeX and MathML, of which one is enough.
    alternatives = hidden = False
    for tag in _TAG.finditer(markup):
        if not hidden:
            blocks[-1][1].append(markup[done : tag.start()])
        done, name, opens = tag.end(), (tag[2] or tag[3]).lower(), not (tag[1] or tag[0].endswith("/>"))
        if name == "alternatives":
            alternatives = opens and "math" in markup[done : done + 5000].replace("tex-math", "")
        hidden = opens and (name == "annotation" or (name == "tex-math" and alternatives))
        if _HEADING.fullmatch(name) or _BLOCK.fullmatch(name):
            blocks.append((opens and not _BLOCK.fullmatch(name), []))
    blocks[-1][1].append(markup[done:])
    return [(is_heading, line) for is_heading, parts in blocks if (line := " ".join("".join(parts).split()))]
