"""Taking e-mail addresses out of free text."""

import re

_DOMAIN = r"[\w-]+(?:\.[\w-]+)*\.[^\W\d_]{2,}>?"
_AT_DOMAIN = re.compile(rf"(?:@|%40|\[at\] ?|\(at\) ?){_DOMAIN}")
# Matched backwards from the @: the mailbox, or a group of them in braces, and the words that announce it.
_MAILBOX_BACKWARDS = re.compile(
    r" ?(?:\}[^{}]+\{|[\w.+'’-]+)(?::otliam)?<?(?: ?:?(?:sserdda cinortcele|(?:(?:se)?sserdda )?liam-?e)\b)? ?[,;]?",
    re.IGNORECASE,
)


def without_emails(text: str) -> str:
    if "@" not in text and "%40" not in text and "at]" not in text and "at)" not in text:
        return text
    kept, done = "", 0
    for found in _AT_DOMAIN.finditer(text):
        before = kept[-200:] + text[done : found.start()]
        mailbox = _MAILBOX_BACKWARDS.match(before[:-201:-1])
        if mailbox and (before[-1] != " " or found[0][0] in "[("):
            kept, done = (kept + text[done : found.start()])[: -mailbox.end()], found.end()
            if kept[-1:] + text[done : done + 1] in ("..", "()"):
                kept, done = kept.removesuffix("(").rstrip(), done + 1
    return (kept + text[done:]).strip(" ,;") if done else text
