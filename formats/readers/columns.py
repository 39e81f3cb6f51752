"""The names that databases give to columns, and flat JSON records to their keys."""

import re
from functools import lru_cache

from florilegium.formats.entries import Entry, Target, targets
from florilegium.model.text import fold

_TARGETS = targets(
    id="sourceid id key recordid refid citationkey eid utuniquewosid publicationid lensid pui centralid storeid",
    accession="accessionnumber embaseaccessionid",
    kind="entrytype itemtype type referencetype typeofreference documentidentifier",
    label="documenttype publicationtype publicationtypes genre doctypes contenttype",
    title="title articletitle documenttitle itemtitle primarytitle papertitle displayname titel titre",
    abstract="abstract abstractnote abstracttext notesabstract summary text",
    authors="authorfullnames authors author authornames creators autoren authorshipsauthordisplayname "
    "authorshipsrawauthorname contributors",
    group="groupauthors corporateauthors",
    editors="editors editor bookeditors",
    affiliation="affiliations addresses",
    orcid="orcids",
    journal="journal sourcetitle publicationtitle journalbook sourcetitleanthologytitle journalname journaltitle "
    "containertitle secondarytitle booktitle anthologytitle publication venue pubtitle "
    "primarylocationsourcedisplayname journalabbreviation",
    year="year publicationyear pubyear publishedyear yearpublished jahr",
    date="date publicationdate dateofpublication pubdate datepublished published publicationdateprint "
    "publicationdateonline month publishedmonth",
    day="day",
    volume="volume vol journalvolume bibliovolume",
    issue="issue number issuenumber journalissue biblioissue",
    pages="pages page pagination pagerange pageinfo",
    first_page="pagestart startpage firstpage bibliofirstpage",
    last_page="pageend endpage lastpage bibliolastpage",
    article_number="artno articlenumber elocation elocationid",
    doi="doi itemdoi digitalobjectidentifier",
    pmid="pmid pubmedid medlinepmid idspmid",
    pmcid="pmcid pmc idspmcid",
    number="issn issns eissn isbn isbns",
    url="url link sourcelinkout pdflink embaselink dimensionsurl documenturl articleurl externalurl plink",
    link="doilink fulltextlink",
    language="language languageoforiginaldocument articlelanguage",
    publisher="publisher",
    note="notes note extra",
    keywords="keywords authorkeywords indexkeywords indexedkeywords keywordsplus manualtags automatictags tags "
    "ieeeterms emtreemedicalindextermsmajorfocus emtreemedicalindexterms emtreedrugindextermsmajorfocus "
    "emtreedrugindexterms subjectterms identifierkeywords",
    heading="mesh meshterms meshheadings",
    extras="extras",
)
_NOT_ALPHANUMERIC = re.compile(r"[^a-z0-9]")
_DATABASES = (
    "scopus",
    "pubmed",
    "medline",
    "embase",
    "crossref",
    "web of science",
    "wos",
    "openalex",
    "med",
    "pmc",
    "ppr",
)
# "Journal. 1974 Nov. 63(6). P 843-8.", "Journal. 2020 Feb;63(2):10-9." and "Journal. 63(2):10-9, 2020 Feb."
_CITATION = re.compile(
    r"(?P<journal>.+?)\. +(?:(?P<date>\d{4}[^.;]{0,20})[.;] ?)?(?P<volume>\d+[^(:.]{0,12})(?:\((?P<issue>[^)]+)\))?"
    r"(?:(?::|\. P )(?P<pages>[\w-]+))?"
)
_EMBASE_CITATION = re.compile(
    r"(?P<journal>.+?) \((?P<date>\d{4})\)(?: (?P<volume>\w+)(?::(?P<issue>[\w-]+))?)?(?: \((?P<pages>[\w-]+)\))?"
)


def _key(name: str) -> str:
    return _NOT_ALPHANUMERIC.sub("", fold(name))


@lru_cache(maxsize=1024)
def column_target(name: str) -> Target | None:
    return _TARGETS.get(_key(name))


@lru_cache(maxsize=1024)
def is_citation_column(name: str) -> bool:
    return _key(name) in ("source", "citation")


def read_citation(entry: Entry, name: str, value: str) -> None:
    """A column named Source holds a journal's name, a whole citation, or the name of the database."""
    if found := _EMBASE_CITATION.match(value[:300]) or _CITATION.match(value[:300]):
        entry.fallbacks |= {target: text for target, text in found.groupdict().items() if text}
    elif _key(name) == "source" and value.lower() not in _DATABASES:
        entry.fallbacks["journal"] = value
    entry.fields.append((name, value))
