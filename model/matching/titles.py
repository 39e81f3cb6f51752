"""Parsing titles, and removing the notes and markup that databases add to them."""

import html
import re
import string
from functools import lru_cache

from msgspec import Struct

from florilegium.model.text import words

_LANGUAGE = (
    "arabic|bulgarian|chinese|croatian|czech|danish|dutch|english|finnish|french|german|greek|hebrew|hungarian|"
    "icelandic|italian|japanese|korean|lithuanian|norwegian|persian|polish|portuguese|romanian|russian|serbian|slovak|"
    "slovene|spanish|swedish|turkish|ukrainian"
)
_MARKUP = re.compile(
    r"</?(?:[a-z]+:[a-z]+|i|b|u|em|strong|su[bp]|inf|scp?|italic|bold|span|p|br|title)(?:\s[^<>]{0,200})?/?>"
    r"|\\(?:text[a-z]{2}|emph|math[a-z]{2})\b",
    re.IGNORECASE,
)
_LANGUAGE_NOTE = re.compile(
    rf"[\[(](?:(?:article )?in )?(?:{_LANGUAGE})(?:, ?(?:{_LANGUAGE}))*[\])]|\] LA: \w+|<original>.*"
    r"|\(author'?s'? transl\)",
    re.IGNORECASE,
)
_MEETING_NOTE = re.compile(r"[\[(](?:meeting |conference )?abstract\b[^\])]{0,30}(?:[\])]|$)", re.IGNORECASE)
# Medline and Web of Science note on an article what later happened to it. The note is often cut off.
_NOTE = re.compile(
    r"(?<=.)(?:[\[(](?:published err|errat\w+ (?:app|in\b)|err[a-z ]*$|corrected\]|retract(?:ed|ion in)|see comment).*"
    r"|\[(?:review|letter|editorial|news|\d+ refs|\d{1,2}(?=\]\W*$))\]|\(review\))",
    re.IGNORECASE,
)
_STATUS = re.compile(r"(?:retracted(?: article)?|withdrawn)\s*:", re.IGNORECASE)
# The ways to title an erratum: "Erratum: Author Correction: Title", 'Corrigendum to "Title" [J Biol 12 (2003) 30]'.
_ERRATUM_LABEL = re.compile(
    r"(?:\[?(?:(?:author|publisher)'?s? )?(?:errat(?:um|a)|corrigend(?:um|a)|corrections?)"
    r"(?:(?: to| for| in)?\s*(?:[:.\]–—]|- |(?=[\"“'‘]))| to\b)\s*)+(?=\W*\w)",
    re.IGNORECASE,
)
# Embase and Scopus add "(Journal (2003) 12 (30-35))" to it.
_CORRECTED_CITATION = re.compile(r"[(\[](?:[^()\[\]]{0,150}\(|[^()\[\]]{0,150}[ ,;])(?:19|20)\d\d\b.*")
# How Web of Science titles an erratum.
_CORRECTED_PLACE = re.compile(r"\(vol\.? ?\w+, ?(?:pg|pp?|art)\b.*", re.IGNORECASE)
_ANY_NOTE = re.compile(
    r"(?=[\[\](<])(?:"
    + "|".join(note.pattern for note in (_LANGUAGE_NOTE, _MEETING_NOTE, _NOTE, _CORRECTED_PLACE))
    + ")",
    re.IGNORECASE,
)
_GREEK_LETTER = re.compile("[Α-Ωα-ωµ]")
GREEK_NAME = re.compile("alpha|beta|gamma|delta|epsilon|kappa|lambda|sigma|theta|omega|zeta")
_NOT_ALPHANUMERIC = (string.punctuation + string.whitespace).encode()
_ARTICLES = ("the ", "a ", "an ")

_OPENING = re.compile(
    r"(?:(?P<erratum>(?:(?:author|publisher)s? )?(?:errat(?:um|a)|corrigend(?:um|a)|corrections?(?! of)|addendum))"
    r"|(?P<retraction>(?:notice of )?retraction|(?:editorial )?expression of concern)"
    r"|(?P<reply>(?:the |in )?(?:authors? )?(?:reply|replies|response to|rejoinder)|authors? response)"
    r"|(?P<comment>(?:editorial |invited )?comment(?:ary|s)?|letter (?:to the editor )?(?:re|regarding|on)))\b"
)
_CLOSING = re.compile(
    r"\b(?:(?P<erratum>erratum|corrigendum)|(?P<reply>reply|authors? respon\w+)|(?P<comment>comment(?:ary)?))$"
)
_PART = re.compile(r"\b(?:part|pt|chapter|volume|vol|teil|partie|parte) (\d+|[a-h])\b")
_NUMBERS = {
    word: str(number)
    for spelling in ("i ii iii iv v vi vii viii ix x xi xii", "one two three four five six seven eight nine ten")
    for number, word in enumerate(spelling.split(), 1)
}
# Titles made of these words alone name a section of a journal, not a work.
_SECTION = re.compile(
    r"(?:the|an?|to|of|in|from|for|and|this|our|no|not|guest|invited|editorials?|editors?|letters?|authors?|reply|"
    r"replies|responses?|responds?|comments?|commentary|correspondence|discussion|introduction|preface|foreword|"
    r"conclusions?|summary|corrections?|errat(?:um|a)|corrigendum|retraction|news|notes?|views|briefs?|books?|"
    r"reviews?|abstracts?|posters?|oral|sessions?|presentations?|contents|table|index|issue|highlights|untitled|"
    r"title|available|unknown|obituary|memoriam|announcements?|acknowledge?ments?|message|president|board|cover|"
    r"front|back|matter|case|reports?|annual|research|month|week|update|s)+"
)

# A label that is set off before a title ("Clinical practice. ", "Hot topic - "), or an abstract's code ("P-123 ").
_LABELS = (
    re.compile(r"\W*[^:.?]{1,60}?(?:[:.]+|\s[-–—]+|--)\s"),
    re.compile(r"\W*[A-Za-z]{0,4}[-.]?\d[\d.-]*(?: POSTER| ORAL)?\s"),
)
# Labels that name the section in which the work itself stands. "Editorial: " and "Update: " may announce another work.
_OWN_SECTION = re.compile(
    r"(?:(?:original|research|review|regular|special|feature|full|length|brief|short|rapid|concise|clinical|case|"
    r"technical|scientific|invited|mini)+(?:article|paper|research|report|communication|investigation|contribution|"
    r"practice|review|note)s?|review|article)"
)
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")
_ENGLISH_WORDS = frozenset({"the", "of", "and", "for", "with", "to", "from", "by", "on", "after", "as"})
_FOREIGN_WORDS = frozenset((
    "der", "die", "das", "des", "und", "fur", "bei", "mit", "von", "zur", "zum", "nach", "im", "eine", "einer",
    "le", "la", "les", "du", "de", "et", "dans", "chez", "pour", "sur", "une", "el", "los", "las", "del", "en", "con",
    "para", "por", "em", "da", "dos", "di", "della", "nel", "nella", "het", "een", "van", "bij", "voor", "och", "og",
))  # fmt: skip


class Title(Struct, frozen=True, gc=False):
    """A normalised title, with what its wording and notes say about the work."""

    text: str  # without notes and markup
    words: tuple[str, ...]  # with small numbers in figures
    letters: str  # the words run together
    notice: str | None  # erratum, retraction, reply or comment
    parts: tuple[str, ...]
    generic: bool
    translated: bool
    meeting: bool
    cut: bool  # it ends in an ellipsis


def without_notes(text: str) -> str:
    if status := _STATUS.match(text):
        text = text[status.end() :]
    if "<" in text or "&" in text or "\\" in text:
        text = _MARKUP.sub("", html.unescape(text))
    if label := _ERRATUM_LABEL.match(text):
        text = _CORRECTED_CITATION.sub("", text[label.end() :])
    if "(" in text or "[" in text or "<" in text:
        return _ANY_NOTE.sub(" ", text)
    return text


@lru_cache(maxsize=4096)
def stem(text: str) -> str:
    """The letters that all copies of a title should share: none of a leading article, and no Greek symbols."""
    text = without_notes(text).lower().lstrip("\"'[“ ")
    if text.startswith(_ARTICLES):
        text = text.partition(" ")[2]
    if text.isascii():
        letters = text.encode().translate(None, _NOT_ALPHANUMERIC).decode()
    else:
        latin, symbols = _GREEK_LETTER.subn("", text)
        in_greek = symbols > len(text) / 2
        letters = "".join(words(re.sub("['’]", "", text if in_greek else latin)))
    return GREEK_NAME.sub("", letters)


def is_generic(letters: str) -> bool:
    return len(letters) < 32 and (not letters or _SECTION.fullmatch(letters) is not None)


def _notice(text: str, spaced: str) -> str | None:
    if _ERRATUM_LABEL.match(text) or ("(" in text and _CORRECTED_PLACE.search(text)):
        return "erratum"
    if text.lstrip('["').lower().startswith(("re:", "re.")):
        return "comment"
    # Searching a whole title costs more than all else, and only its ends tell.
    found = _OPENING.match(spaced) or _CLOSING.search(spaced, max(len(spaced) - 20, 0))
    return found.lastgroup if found else None


@lru_cache(maxsize=2048)
def parse_title(text: str) -> Title:
    plain = without_notes(text)
    found = tuple([_NUMBERS.get(word, word) for word in words(plain)])
    spaced = " ".join(found)
    noted = plain != text
    notice = _notice(text, spaced)
    if notice == "erratum" and len(found) > 1 and found[-1] in ("erratum", "corrigendum"):
        found = found[:-1]
    return Title(
        text=plain,
        words=found,
        letters="".join(found),
        notice=notice,
        parts=tuple(_PART.findall(spaced)),
        generic=is_generic(stem(text)),
        translated=text.lstrip('" ').startswith("[") or (noted and _LANGUAGE_NOTE.search(text) is not None),
        meeting=noted and _MEETING_NOTE.search(text) is not None,
        cut=plain.rstrip().endswith(("...", "…")),
    )


def is_label(title: Title, opening: tuple[str, ...]) -> bool:
    """Whether the opening words of a title are a label before it, and not a part of its first phrase."""
    found = filter(None, (label.match(title.text) for label in _LABELS))
    return any(len(words(each[0])) == len(opening) for each in found) or is_generic("".join(opening))


def names_own_section(label: tuple[str, ...]) -> bool:
    """Whether a label only names the kind of article, as "Brief report" does."""
    return len(label) <= 4 and _OWN_SECTION.fullmatch("".join(label)) is not None


def bracketed_words(title: Title) -> set[str]:
    """The words in brackets, which mostly define abbreviations."""
    return {word for found in _IN_BRACKETS.findall(title.text) for word in words(found)}


def _is_foreign(title: Title) -> bool:
    letters = [character for character in title.text if character.isalpha()]
    if 2 * sum(character > "\u036f" for character in letters) > len(letters):
        return True  # not in Latin script
    return _ENGLISH_WORDS.isdisjoint(title.words) and not _FOREIGN_WORDS.isdisjoint(title.words)


def may_be_translations(a: Title, b: Title) -> bool:
    """Whether a title is marked as a translation, or only one of the two reads as English."""
    return a.translated or b.translated or _is_foreign(a) != _is_foreign(b)
