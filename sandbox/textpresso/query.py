"""A request's `query`, and the Lucene text that the real server pastes together from it."""

import re

import msgspec

SECTIONS = (
    "abstract",
    "acknowledgments",
    "background",
    "conclusion",
    "design",
    "discussion",
    "introduction",
    "materials and methods",
    "references",
    "result",
    "title",
)


class Query(msgspec.Struct):
    """The `query` object of a request."""

    type: str
    keywords: str | msgspec.UnsetType = msgspec.UNSET
    exclude_keywords: str = ""
    year: str = ""
    author: str = ""
    journal: str = ""
    accession: str = ""
    paper_type: str = ""
    corpora: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    categories_and_ed: bool = True
    case_sensitive: bool = False
    sort_by_year: bool = False
    exact_match_author: bool = False
    exact_match_journal: bool = False

    @property
    def field(self) -> str:
        return self.type.split()[0] if self.type in (*SECTIONS, "sentence") else "fulltext"

    def lucene(self, *, grouped: bool) -> str:
        """Version H means to escape its group around the keywords; being escaped twice makes it a real one."""
        keywords = "" if self.keywords is msgspec.UNSET else rf"\({self.keywords}\)" if grouped else self.keywords
        # A search of one section looks for exclusions and categories in fields that only sentences have.
        marked = "fulltext" if self.field == "fulltext" else "sentence"
        values = {
            self.field: _escaped(keywords),
            f"-{marked}": _escaped(self.exclude_keywords),
            "year": _escaped(self.year),
            "accession": _escaped(self.accession).replace(" ", " OR accession:"),
            "type": _escaped(self.paper_type),
            "author": _escaped(_exact(self.author) if self.exact_match_author else self.author),
            "journal": _escaped(_exact(self.journal) if self.exact_match_journal else self.journal),
        }
        clauses = [f"{field}:{value}" for field, value in values.items() if value]
        if self.categories:
            joiner = " AND " if self.categories_and_ed else " OR "
            clauses.append("(" + joiner.join(f'{marked}_cat:"{name}"' for name in self.categories) + ")")
        return " AND ".join(clauses)


def _escaped(value: str) -> str:
    return re.sub(r"([!(){}\[\]^~:])", r"\\\1", value)


def _exact(value: str) -> str:
    return value and '"BEGIN ' + value.removeprefix('"').removesuffix('"') + ' END"'
