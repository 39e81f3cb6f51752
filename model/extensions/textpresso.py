"""What only Textpresso is asked and tells."""

from enum import Enum

from msgspec import Struct


class TextpressoScope(Enum):
    """The part of a paper that is searched. Each value is the server's own name."""

    DOCUMENT = "document"
    SENTENCE = "sentence"
    TITLE = "title"
    ABSTRACT = "abstract"
    INTRODUCTION = "introduction"
    BACKGROUND = "background"
    DESIGN = "design"
    METHODS = "materials and methods"
    RESULTS = "result"
    DISCUSSION = "discussion"
    CONCLUSION = "conclusion"
    ACKNOWLEDGMENTS = "acknowledgments"
    REFERENCES = "references"

    @property
    def is_section(self) -> bool:
        return self is not TextpressoScope.DOCUMENT and self is not TextpressoScope.SENTENCE


class TextpressoOptions(Struct, frozen=True):
    """The options of a search that only Textpresso takes."""

    scope: TextpressoScope = TextpressoScope.DOCUMENT
    corpora: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    all_categories: bool = True
    case_sensitive: bool = False
    paper_type: str | None = None


class TextpressoDetails(Struct, frozen=True, omit_defaults=True, gc=False):
    """What Textpresso tells of a paper beyond the common fields."""

    identifier: str
    accession: str | None = None
    doc_type: str | None = None
    full_text: str | None = None
    matched_sentences: tuple[str, ...] | None = None
    all_sentences: tuple[str, ...] | None = None

    @property
    def corpus(self) -> str | None:
        folder, slash, _ = self.identifier.partition("/")
        return folder if folder and slash else None
