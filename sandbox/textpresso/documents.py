"""Papers as Textpresso stores them."""

import re
from dataclasses import dataclass
from functools import cached_property

from florilegium.sandbox.papers import Paper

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


@dataclass
class Document:
    paper: Paper
    number: int

    @property
    def name(self) -> str:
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
    def summary(self) -> dict[str, str]:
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
