"""The names of types of work, in each format and database."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from florilegium.model.records import WorkType
from florilegium.model.text import fold


class Names(NamedTuple):
    ris: str
    bibtex: str
    csl: str
    label: str  # added where the format's own name is too broad
    others: str = ""


# Of several labels on one record, the first here decides. A name that stands twice means its last type.
NAMES = {
    WorkType.ERRATUM: Names(
        "JOUR", "article", "article-journal", "Erratum",
        "publishederratum correction corrigendum retraction retractionofpublication retractionnotice "
        "expressionofconcern",
    ),
    WorkType.PREPRINT: Names("UNPB", "unpublished", "article", "Preprint", "postedcontent manuscript"),
    WorkType.MEETING_ABSTRACT: Names(
        "ABST", "inproceedings", "paper-conference", "Meeting Abstract", "conferenceabstract"
    ),
    WorkType.REVIEW: Names(
        "JOUR", "article", "article-journal", "Review", "reviewarticle systematicreview metaanalysis shortsurvey"
    ),
    WorkType.LETTER: Names("JOUR", "article", "article-journal", "Letter"),
    WorkType.EDITORIAL: Names(
        "JOUR", "article", "article-journal", "Editorial", "editorialmaterial articlecommentary comment discussion"
    ),
    WorkType.CONFERENCE_PAPER: Names(
        "CPAPER", "inproceedings", "paper-conference", "Conference Paper",
        "conf conference proceeding proceedings proceedingspaper proceedingsarticle conferenceproceedings "
        "ieeeconferences c",
    ),
    WorkType.CHAPTER: Names("CHAP", "incollection", "chapter", "Book Chapter", "echap inbook booksection"),
    WorkType.BOOK: Names(
        "BOOK", "book", "book", "Book", "ebook edbook editedbook monograph collection mvbook booklet b"
    ),
    WorkType.THESIS: Names("THES", "phdthesis", "thesis", "Thesis", "mastersthesis dissertation dissertationthesis"),
    WorkType.PROPOSAL: Names("GRANT", "misc", "document", "Proposal", "grnt"),
    WorkType.REPORT: Names("RPRT", "techreport", "report", "Report", "technicalreport govdoc"),
    WorkType.PATENT: Names("PAT", "patent", "patent", "Patent", "p"),
    WorkType.DATASET: Names("DATA", "dataset", "dataset", "Dataset", "dbase aggr"),
    WorkType.SOFTWARE: Names("COMP", "software", "software", "Software", "computerprogram"),
    WorkType.NEWSPAPER: Names("NEWS", "article", "article-newspaper", "Newspaper Article"),
    WorkType.WEBPAGE: Names(
        "ELEC", "online", "webpage", "Web Page", "web www electronic blog blogpost post postweblog"
    ),
    WorkType.ARTICLE: Names(
        "JOUR", "article", "article-journal", "Article",
        "ejour jfull mgzn inpr journal journalarticle researcharticle articleinpress magazinearticle articlemagazine "
        "ieeejournals ieeemagazines ieeeearlyaccessarticles j",
    ),
    WorkType.OTHER: Names("GEN", "misc", "document", "Other"),
}  # fmt: skip
UNTYPED = Names("GEN", "misc", "document", "")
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
    broad = _first(kind) or _TYPES.get(_key(kind), WorkType.OTHER)
    narrow = _first(labels)
    if narrow and (broad in _BROAD or (broad, narrow) == (WorkType.CONFERENCE_PAPER, WorkType.MEETING_ABSTRACT)):
        return narrow
    return broad


def _first(labels: str) -> WorkType | None:
    types = (_TYPES.get(_key(label)) for label in re.split("[;,]", labels))
    return min(filter(None, types), key=_ORDER.index, default=None)
