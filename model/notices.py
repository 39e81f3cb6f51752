"""Retractions, corrections and expressions of concern, read from and written as MEDLINE's lines.

A line names the link and cites its other end: "Retraction in: J Tides. 2020;3:1. doi: 10.5555/t.9. PMID: 99000009".
"""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from florilegium.model.identifiers import normalise_doi
from florilegium.model.records import Notice, NoticeKind, Record, WorkType
from florilegium.model.text import one_line

# The names of each kind of link: on the work, and on the notice.
_NAMES = {
    NoticeKind.RETRACTION: ("Retraction in", "Retraction of"),
    NoticeKind.EXPRESSION_OF_CONCERN: ("Expression of concern in", "Expression of concern for"),
    NoticeKind.CORRECTION: ("Erratum in", "Erratum for"),
}
_LINKS = {
    name.replace(" ", "").lower(): (kind, bool(on_notice))
    for kind, names in _NAMES.items()
    for on_notice, name in enumerate(names)
} | {
    "retractedandrepublishedin": (NoticeKind.RETRACTION, False),
    "correctedandrepublishedin": (NoticeKind.CORRECTION, False),
    "partialretractionin": (NoticeKind.CORRECTION, False),  # The rest of the work stands.
    "partialretractionof": (NoticeKind.CORRECTION, True),
}
RETRACTED_LINE = "Retracted publication."
_PMID = re.compile(r" ?\bPMID: ?(\d{1,9})\b(?: \[http[^\]]*\])?\.?")
_DOI = re.compile(r" ?\bdoi: ?(10\.\S+)", re.IGNORECASE)
# Publishers put these on the work itself. "Retracted:" is not among them, since some give that title to the notice.
_RETRACTED_TITLE = re.compile(
    r"RETRACTED:|(?i:retracted (?:article|chapter):|.*[\[(]retracted(?: article\. see .*)?[\])]\.?$)"
)
# "Correction to" and "Correction for" also start the titles of papers, so a quote or a capital must follow.
_NOTICE_TITLE = re.compile(
    r"(?i:errat(?:um|a)|corrigend(?:um|a)|(?:author |publisher )?correction|retraction(?: note| notice)?"
    r"|(?:editorial )?expression of concern)"
    r"(?:\.?$| ?[:—]| (?i:to|for)(?::| [“\"‘])| to (?!The )[A-Z]| for [^,]{1,40} et al\b)"
    r"|(?i:erratum|corrigendum) (?i:to|for) "
)


def is_link(name: str) -> bool:
    """Whether MEDLINE's name of a link, such as "Erratum in" or RetractionOf, is that of a notice."""
    return name.replace(" ", "").lower() in _LINKS


def with_link(record: Record, name: str, citation: str | None, pmid: str | None = None) -> Record:
    """The record with one more link. A link that is not about a notice, such as "Comment in", changes nothing."""
    if not is_link(name):
        return record
    kind, on_notice = _LINKS[name.replace(" ", "").lower()]
    text = citation or ""
    found_pmid, found_doi = _PMID.search(text), _DOI.search(text)
    notice = Notice(
        kind,
        doi=normalise_doi(found_doi[1]) if found_doi else None,
        pmid=pmid or (found_pmid[1] if found_pmid else None),
        citation=one_line(_DOI.sub("", _PMID.sub("", text))).rstrip(" .;") or None,
    )
    if on_notice:
        return replace(record, notice_for=distinct_notices((*record.notice_for, notice)))
    retracted = record.retracted or kind is NoticeKind.RETRACTION
    return replace(record, notices=distinct_notices((*record.notices, notice)), retracted=retracted)


def distinct_notices(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each link once, with all that its sources know of it."""
    kept: list[Notice] = []
    for notice in notices:
        at = next((at for at, other in enumerate(kept) if _is_same(notice, other)), None)
        if at is None:
            kept.append(notice)
        else:
            old = kept[at]
            kept[at] = Notice(old.kind, old.doi or notice.doi, old.pmid or notice.pmid, old.citation or notice.citation)
    return tuple(kept)


def _is_same(a: Notice, b: Notice) -> bool:
    return a == b or (a.kind is b.kind and bool((a.doi and a.doi == b.doi) or (a.pmid and a.pmid == b.pmid)))


def notice_lines(record: Record) -> list[str]:
    """The record's retraction and links, as notes that a person can read and `with_link` can read back."""
    lines = [RETRACTED_LINE] if record.retracted else []
    for on_notice, links in enumerate((record.notices, record.notice_for)):
        for link in links:
            parts = (link.citation, link.doi and f"doi: {link.doi}", link.pmid and f"PMID: {link.pmid}")
            lines.append(f"{_NAMES[link.kind][on_notice]}: {'. '.join(filter(None, parts))}".rstrip())
    return lines


def has_retracted_title(title: str | None) -> bool:
    return bool(title and ("etracted" in title or "ETRACTED" in title) and _RETRACTED_TITLE.match(title[:2000]))


def type_by_title(kind: WorkType | None, title: str | None) -> WorkType | None:
    """For sources that call a notice an article, and tell it apart by its title alone."""
    return WorkType.ERRATUM if kind is WorkType.ARTICLE and title and _NOTICE_TITLE.match(title) else kind
