"""Textpresso's search options, its corpora, and look-ups by accession."""

from typing import Annotated

import strawberry

from florilegium.model.extensions import textpresso as model
from florilegium.resolvers import textpresso
from florilegium.resolvers.selection import selected
from florilegium.schema.common import Info, arg, as_declared, described_enum, field, resolver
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


@strawberry.type(description="What Textpresso holds under an accession.")
class TextpressoLookup:
    documents: list[Document] = field(
        "The paper, its supplements and its copies in other corpora, unmerged; at most 50."
    )
    warnings: list[str] = field("What was asked for and is missing.")


SourceName = Annotated[str | None, arg("The name of a Textpresso source; by default the first.")]


@strawberry.type
class TextpressoQueries:
    """The fields of `Query` for Textpresso."""

    @resolver("The corpora of a Textpresso source. It is null, with an error, if the source fails.")
    async def textpresso_corpora(self, info: Info, source: SourceName = None) -> list[str] | None:
        return as_declared(await textpresso.source(info.context, source).corpora())

    @resolver("Look up a paper in a Textpresso source. It is null, with an error, if the source fails.")
    async def textpresso_lookup(
        self,
        info: Info,
        accession: Annotated[str, arg("A DOI, PMID or PMC id, the server's name for a paper, or a whole `accession`.")],
        source: SourceName = None,
    ) -> TextpressoLookup | None:
        return as_declared(await textpresso.look_up(info.context, selected(info), source, accession))
