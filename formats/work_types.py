"""The names of types of work, in each format and database."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from florilegium.model.records import WorkType
from florilegium.model.text import fold


class TypeNames(NamedTuple):
    """The names of one type of work in each written format, and the other names that files give it."""

    ris: str
    bibtex: str
    csl: str
    label: str  # added where the format's own name is too broad
    others: str = ""


# Of several labels on one record, the first here decides. A name that stands twice means its last type.
NAMES = {
    WorkType.ERRATUM: TypeNames(
        "JOUR", "article", "article-journal", "Erratum",
        "publishederratum correction corrigendum retraction retractionofpublication retractionnotice "
        "expressionofconcern",
    ),
    WorkType.PREPRINT: TypeNames(
        "UNPB", "unpublished", "article", "Preprint", "postedcontent manuscript unpublishedwork"
    ),
    WorkType.MEETING_ABSTRACT: TypeNames(
        "ABST", "inproceedings", "paper-conference", "Meeting Abstract", "conferenceabstract"
    ),
    WorkType.REVIEW: TypeNames(
        "JOUR", "article", "article-journal", "Review", "reviewarticle systematicreview metaanalysis shortsurvey"
    ),
    WorkType.LETTER: TypeNames("JOUR", "article", "article-journal", "Letter"),
    WorkType.EDITORIAL: TypeNames(
        "JOUR", "article", "article-journal", "Editorial", "editorialmaterial articlecommentary comment discussion"
    ),
    WorkType.CONFERENCE_PAPER: TypeNames(
        "CPAPER", "inproceedings", "paper-conference", "Conference Paper",
        "conf conference proceeding proceedings proceedingspaper proceedingsarticle conferenceproceedings "
        "ieeeconferences meetingpaper speechesmeetingpapers c",
    ),
    WorkType.CHAPTER: TypeNames(
        "CHAP", "incollection", "chapter", "Book Chapter", "echap inbook booksection electronicbooksection"
    ),
    WorkType.BOOK: TypeNames(
        "BOOK", "book", "book", "Book",
        "ebook electronicbook edbook editedbook books monograph collection mvbook booklet b",
    ),
    WorkType.THESIS: TypeNames(
        "THES", "phdthesis", "thesis", "Thesis",
        "mastersthesis dissertation dissertationthesis dissertationthesisunpublished dissertationstheses",
    ),
    WorkType.PROPOSAL: TypeNames("GRANT", "misc", "document", "Proposal", "grnt"),
    WorkType.REPORT: TypeNames(
        "RPRT", "techreport", "report", "Report", "technicalreport reports govdoc governmentdocument"
    ),
    WorkType.PATENT: TypeNames("PAT", "patent", "patent", "Patent", "p"),
    WorkType.DATASET: TypeNames("DATA", "dataset", "dataset", "Dataset", "dbase aggr"),
    WorkType.SOFTWARE: TypeNames("COMP", "software", "software", "Software", "computerprogram"),
    WorkType.NEWSPAPER: TypeNames("NEWS", "article", "article-newspaper", "Newspaper Article"),
    WorkType.WEBPAGE: TypeNames(
        "ELEC", "online", "webpage", "Web Page", "web www electronic blog blogpost post postweblog"
    ),
    WorkType.ARTICLE: TypeNames(
        "JOUR", "article", "article-journal", "Article",
        "ejour jfull mgzn inpr journal journalarticle researcharticle articleinpress magazinearticle articlemagazine "
        "ieeejournals ieeemagazines ieeeearlyaccessarticles journalarticles journalelectronic electronicarticle j",
    ),
    WorkType.OTHER: TypeNames("GEN", "misc", "document", "Other"),
}  # fmt: skip
UNTYPED = TypeNames("GEN", "misc", "document", "")
_BROAD = (None, WorkType.ARTICLE, WorkType.OTHER)
_NOT_LETTERS = re.compile(r"[^a-z]")


def _key(name: str) -> str:
    return _NOT_LETTERS.sub("", fold(name))


_TYPES: dict[str, WorkType | None] = {
    _key(name): kind for kind, names in NAMES.items() for name in (*names[:4], *names.others.split())
} | dict.fromkeys(("gen", "generic", "misc", "document", ""))
_ORDER = list(NAMES)


def work_type(kind: str | None, labels: Iterable[str] = ()) -> WorkType | None:
    """The type that a format's own name (JOUR) gives, narrowed by the record's labels (Review)."""
    return _work_type(kind or "", ";".join(labels))


@lru_cache(maxsize=1024)
def _work_type(kind: str, labels: str) -> WorkType | None:
    broad = _TYPES.get(_key(kind)) or _first(kind) or _TYPES.get(_key(kind), WorkType.OTHER)
    narrow = _first(labels)
    if narrow and (broad in _BROAD or (broad, narrow) == (WorkType.CONFERENCE_PAPER, WorkType.MEETING_ABSTRACT)):
        return narrow
    return broad


def _first(labels: str) -> WorkType | None:
    types = (_TYPES.get(_key(label)) for label in re.split("[;,]", labels))
    return min(filter(None, types), key=_ORDER.index, default=None)
