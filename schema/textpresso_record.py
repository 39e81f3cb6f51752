"""What Textpresso tells of a paper."""

import strawberry

from florilegium.schema.common import field


@strawberry.type(description="What Textpresso tells of a paper beyond the common fields.")
class TextpressoRecord:
    identifier: str = field("Textpresso's identifier, which is the path of its file.")
    corpus: str | None = field("The corpus that holds it.")
    accession: str | None = field("All its accessions in one string, such as its DOI and PMID.")
    doc_type: str | None = field("The kind of paper, in the server's own words.")
    full_text: str | None = field("The full text. It needs a superuser's token.")
    matched_sentences: list[str] | None = field("The sentences that match, in order. It needs the scope SENTENCE.")
    all_sentences: list[str] | None = field("Every sentence, in order. It needs a superuser's token.")
