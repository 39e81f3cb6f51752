"""What only Textpresso offers."""

from typing import TYPE_CHECKING, Annotated

import strawberry

from florilegium.model import textpresso as model
from florilegium.resolvers import papers
from florilegium.resolvers.selection import selected
from florilegium.schema.common import Info, arg, described_enum, field, resolver, served

if TYPE_CHECKING:
    from florilegium.schema.document import Document

described_enum(
    model.TextpressoScope,
    "Where Textpresso looks for the words. Older servers have only DOCUMENT and SENTENCE.",
    DOCUMENT="Anywhere in the full text.",
    SENTENCE="All within one sentence.",
    TITLE="In the title.",
    ABSTRACT="In the abstract.",
    INTRODUCTION="In the introduction.",
    BACKGROUND="In the section on background.",
    DESIGN="In the section on the study's design.",
    METHODS="In the materials and methods.",
    RESULTS="In the results.",
    DISCUSSION="In the discussion.",
    CONCLUSION="In the conclusion.",
    ACKNOWLEDGMENTS="In the acknowledgments.",
    REFERENCES="In the list of references.",
)


@strawberry.input(description="How Textpresso sources search. Other sources ignore it.")
class TextpressoOptions:
    scope: model.TextpressoScope = field("Where to look for the words.", default=model.TextpressoScope.DOCUMENT)
    corpora: list[str] | None = field("Names from `textpressoCorpora`; by default as configured, or all.", default=None)
    categories: list[str] | None = field("Categories that the text must mention: `label (PREFIX:id)`.", default=None)
    all_categories: bool = field("Whether it must mention every category, or just one.", default=True)
    case_sensitive: bool = field("Whether words, and names beside them, must match in case.", default=False)
    paper_type: str | None = field("The server's name for a kind of paper, as in `docType`.", default=None)

    def to_model(self) -> model.TextpressoOptions:
        corpora, categories = tuple(self.corpora or ()), tuple(self.categories or ())
        return model.TextpressoOptions(
            self.scope, corpora, categories, self.all_categories, self.case_sensitive, self.paper_type
        )


@strawberry.type(description="What Textpresso tells of a paper beyond the common fields.")
class TextpressoRecord:
    identifier: str = field("Textpresso's identifier, which is the path of its file.")
    corpus: str | None = field("The corpus that holds it.")
    accession: str | None = field("All its accessions in one string, such as its DOI and PMID.")
    doc_type: str | None = field("The kind of paper, in the server's own words.")
    full_text: str | None = field("The full text. It needs a superuser's token.")
    matched_sentences: list[str] | None = field("The sentences that match, in order. It needs the scope SENTENCE.")
    all_sentences: list[str] | None = field("Every sentence, in order. It needs a superuser's token.")


@strawberry.type(description="What Textpresso holds under an accession.")
class TextpressoLookup:
    documents: list[Annotated["Document", strawberry.lazy("florilegium.schema.document")]] = field(
        "The paper, its supplements and its copies in other corpora, unmerged; at most 50."
    )
    warnings: list[str] = field("What was asked for and is missing.")


SourceName = Annotated[str | None, arg("The name of a Textpresso source; by default the first.")]


@strawberry.type
class TextpressoQueries:
    @resolver("The corpora of a Textpresso source. It is null, with an error, if the source fails.")
    async def textpresso_corpora(self, info: Info, source: SourceName = None) -> list[str] | None:
        return served(await papers.textpresso_corpora(info.context, source))

    @resolver("Look up a paper in a Textpresso source. It is null, with an error, if the source fails.")
    async def textpresso_lookup(
        self,
        info: Info,
        accession: Annotated[str, arg("A DOI, PMID or PMC id, the server's name for a paper, or a whole `accession`.")],
        source: SourceName = None,
    ) -> TextpressoLookup | None:
        return served(await papers.textpresso_lookup(info.context, selected(info), source, accession))
