"""Papers as Textpresso stores them."""

import re
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Literal, TypeAlias

from florilegium.sandbox.papers import Paper

Form: TypeAlias = Literal["wormbase", "alliance", "pmc"]

WORM, SUPPLEMENTS, OTHER = CORPORA = ("C. elegans", "C. elegans Supplementals", "PMCOA")

# Invented, with names in the real form. A category is a vocabulary that is marked up in the text.
CATEGORIES = {
    "Gene (SBX:0000001)": re.compile(r"\b(?:[a-z]{3,4}|[A-Z]{3,4})-\d+\b"),
    "Disease (SBX:0000002)": re.compile(r"(?i)\b(?:cancer|colitis|cystic fibrosis|disease|neoplasm|tumou?r)s?\b"),
    "Organism (SBX:0000003)": re.compile(r"(?i)\b(?:C\. elegans|Drosophila|human|mice|mouse|yeast|zebrafish)\b"),
    "Cell part (SBX:0000004)": re.compile(r"(?i)\b(?:membrane|mitochondria|nucleus|synapse|vesicle)s?\b"),
}
_SENTENCE_END = re.compile(r"(?<=[.?!])(?<!\b[A-Z]\.)\s+(?=[A-Z(])")
_TYPES = {"research-article": "Journal_article", "review-article": "Review"}
_MEDLINE_TYPES = {
    "research-article": "Journal Article ; English Abstract",
    "review-article": "Journal Article ; Review",
}
_SPECIES = re.compile(r"C\. elegans|Drosophila")
_INDENT = " " * 5  # what is left of a line break in PubMed Central's indented XML


@dataclass
class Document:
    """A paper in the form of one supplier's records. `ascii_metadata` loses characters as the real indexer does."""

    paper: Paper
    number: int
    form: Form = "wormbase"
    ascii_metadata: bool = False

    @property
    def name(self) -> str:
        """The name of its folder and its file."""
        if self.form == "pmc":
            return f"Sandbox_{self.paper.year}_({self.number})"
        return f"AGRKB:{101_000_000_000_000 + self.number}" if self.form == "alliance" else self._wormbase_id

    @property
    def _wormbase_id(self) -> str:
        return f"WBPaper{90_000_000 + self.number}"

    @property
    def corpus(self) -> str:
        return WORM if "C. elegans" in self.paper.organisms else OTHER

    @property
    def year(self) -> str:
        year, month = self.paper.year, self.paper.month
        if year is None:
            return ""
        return (str(year), f"{year}-{month:02}", f"{year}-{month:02}-15")[self.number % 3] if month else str(year)

    @cached_property
    def fulltext(self) -> str:
        return "\n".join(filter(None, self.paper.passages))

    @cached_property
    def sentences(self) -> list[str]:
        paper = self.paper
        found = [paper.title, *_SENTENCE_END.split(paper.abstract or ""), "; ".join(paper.terms)]
        return [re.sub("<[^<>]*>", "", sentence) for sentence in found if sentence.strip()]

    @cached_property
    def abstract(self) -> str:
        return self._stored(self.paper.abstract or "")

    @cached_property
    def summary(self) -> dict[str, str]:
        fields = self._wormbase_fields()
        if self.form != "wormbase":
            fields |= self._alliance_fields() if self.form == "alliance" else self._pmc_fields()
        return {key: self._stored(value) for key, value in fields.items()}

    def _stored(self, text: str) -> str:
        """The indexer deletes each byte outside ASCII, but the reader of PMC's XML has made it a space by then."""
        if not self.ascii_metadata:
            return text
        return re.sub(rb"[\x80-\xff]", b" " if self.form == "pmc" else b"", text.encode()).decode()

    def _alliance_fields(self) -> dict[str, str]:
        paper = self.paper
        ids = {"PMID": paper.pmid, "DOI": paper.doi, "PMCID": f"PMC{9_000_000 + self.number}", "WB": self._wormbase_id}
        return {
            "doc_type": _MEDLINE_TYPES.get(paper.type or "", paper.type or "Journal Article"),
            "title": _SPECIES.sub(r"<i>\g<0></i>", paper.title),
            "accession": " ".join([*(f"{label}:{value}" for label, value in ids.items() if value), self.name]),
        }

    def _pmc_fields(self) -> dict[str, str]:
        paper = self.paper
        title = _SPECIES.sub(rf"{_INDENT}<italic>\g<0></italic>{_INDENT}", escape(paper.title, quote=False))
        return {
            "doc_type": paper.type or "Not available",
            "title": f"{_INDENT}{title}    ",
            "author": ", ".join(f"{author.surname} {author.given}" for author in paper.authors if author.given),
            "accession": f"PMID       {paper.pmid}" if paper.pmid else f"PMC       {9_000_000 + self.number}",
            "journal": escape(paper.journal or "", quote=False),
            "year": str(paper.year or ""),
        }

    def _wormbase_fields(self) -> dict[str, str]:
        paper = self.paper
        doi = re.sub("([/;])", r"\\\1", paper.doi or "")
        other = " ".join(filter(None, [f"cgc{self.number}" * (self.number % 5 == 0), doi and f"doi:{doi}"]))
        kind = paper.type or "Not available"
        return {
            "doc_type": _TYPES.get(kind, kind) if self.corpus == WORM else kind,
            "title": paper.title.replace("/", r"\/"),
            "author": " ; ".join(f"{author.surname} {author.initials}".strip() for author in paper.authors),
            "accession": f"{other and f' Other:{other}'}{f' PMID:{paper.pmid}' if paper.pmid else ''}  {self.name}",
            "journal": paper.journal or "",
            "year": self.year,
        }


def categories_in(text: str) -> list[str]:
    return [name for name, pattern in CATEGORIES.items() if pattern.search(text)]
