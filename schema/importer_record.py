"""What a publication importer is asked in a search, and what it tells of a document."""

import strawberry

from florilegium.model.confidence import Confidence
from florilegium.model.extensions import importer as model
from florilegium.resolvers.importer import checked_options
from florilegium.resolvers.importer_links import Linked, linked
from florilegium.resolvers.list_costs import within_cost_limit
from florilegium.schema.common import Info, as_declared, described_enum, field, resolver

described_enum(
    Confidence,
    "How sure a source is of a value, from least to most.",
    TODO="It has not been checked, or the source does not say.",
    FOUND="It was found, and may be wrong.",
    CONFIDENT="It is probably right.",
    SURE="It is certain.",
)
described_enum(
    model.ImporterDocumentType,
    "The kind of an importer's document.",
    PROPOSAL="A proposal for an experiment.",
    PUBLICATION="An article.",
    PROCEEDING="A paper in conference proceedings.",
    MEETING_ABSTRACT="The abstract of a talk or poster.",
    REVIEW="A review article.",
    LETTER="A letter.",
    THESIS="A thesis.",
    PATENT="A patent.",
    UNKNOWN="Any other kind.",
)
described_enum(
    model.ImporterDocumentSubType,
    "The version of an importer's document.",
    PREPRINT="Before peer review.",
    FINAL="As published.",
    UNKNOWN="Any other version.",
)


@strawberry.input(description="A filter of one importer's own, sent as a URL parameter.")
class ImporterFilter:
    name: str = field("The parameter's name.")
    value: str = field("Its value.")


@strawberry.input(description="What narrows a request to an importer. The gateway enforces the dates itself too.")
class ImporterOptions:
    start_id: str | None = field("Begin after this `sourceId`, where the importer can.", default=None)
    start_year: int | None = field("Only documents from this year on. Undated ones are left out.", default=None)
    start_month: int | None = field("With `startYear`: from this month on, 1 to 12.", default=None)
    year: int | None = field("Only documents of this year.", default=None)
    filters: list[ImporterFilter] | None = field("Further filters that the importer knows.", default=None)

    def to_model(self) -> model.ImporterOptions:
        filters = tuple(model.ImporterFilter(each.name, each.value) for each in self.filters or ())
        return checked_options(
            model.ImporterOptions(self.start_id or None, self.start_year, self.start_month, self.year, filters)
        )


@strawberry.type
class _Rated:
    confidence: Confidence = field("How sure the importer is of it.")


@strawberry.type
class _Part(_Rated):
    local_id: int | None = field("Its number within this document, by which other parts refer to it.")


@strawberry.type(description="A value from an importer.")
class RatedText(_Rated):
    value: str = field("The value, as the importer wrote it.")


@strawberry.type(description="An institution named in an importer's document.")
class ImporterLaboratory(_Part):
    name: str | None = field("Its name.")
    short_name: str | None = field("Its abbreviation.")
    address: str | None = field("Its street address.")
    city: str | None = field("Its city.")
    country: str | None = field("Its country, as a name or a code.")

    @resolver("The document's persons who work there.")
    @staticmethod
    def persons(part: strawberry.Parent[Linked], info: Info) -> list["ImporterPerson"]:
        return as_declared(within_cost_limit(info, part.persons))

    @resolver("The document's instruments that stand there.")
    @staticmethod
    def instruments(part: strawberry.Parent[Linked], info: Info) -> list["ImporterInstrument"]:
        return as_declared(within_cost_limit(info, part.instruments))


@strawberry.type(description="One person at one laboratory. Somebody with two affiliations is listed twice.")
class ImporterPerson(_Part):
    publication_name: str | None = field("The name as printed.")
    first_name: str | None = field("The given names.")
    last_name: str | None = field("The family name.")
    orcid_id: str | None = field("The ORCID iD, as the importer wrote it.")
    researcher_id: str | None = field("The Web of Science ResearcherID.")
    origin_id: str | None = field("The person's id in the system behind the importer.")
    roles: list[str] = field("The person's roles, such as MAIN_PROPOSER.")
    laboratory_id: int | None = field("The `localId` of the laboratory.")
    laboratory: ImporterLaboratory | None = field("The laboratory.")

    @resolver("The e-mail address. It needs the import scope, and is stored only by an import with `keepEmails`.")
    @staticmethod
    def email(person: strawberry.Parent[model.ImporterPerson], info: Info) -> str | None:
        info.context.require_write("Reading e-mail addresses")
        return person.email


@strawberry.type(description="An instrument that was used or asked for.")
class ImporterInstrument(_Part):
    name: str | None = field("Its name.")
    short_name: str | None = field("Its abbreviation.")
    laboratory_id: int | None = field("The `localId` of its laboratory.")
    laboratory: ImporterLaboratory | None = field("Its laboratory.")
    technique_ids: list[int] = field("The numbers of its techniques, also of those that the document does not list.")

    @resolver("Its techniques, as far as the document lists them.")
    @staticmethod
    def techniques(part: strawberry.Parent[Linked], info: Info) -> list["ImporterTechnique"]:
        return as_declared(within_cost_limit(info, part.techniques))

    @resolver("The samples that were measured on it.")
    @staticmethod
    def formulas(part: strawberry.Parent[Linked], info: Info) -> list["ImporterFormula"]:
        return as_declared(within_cost_limit(info, part.formulas))


@strawberry.type(description="An experimental technique.")
class ImporterTechnique(_Part):
    name: str | None = field("Its name.")

    @resolver("The document's instruments that use it.")
    @staticmethod
    def instruments(part: strawberry.Parent[Linked], info: Info) -> list["ImporterInstrument"]:
        return as_declared(within_cost_limit(info, part.instruments))


@strawberry.type(description="A sample and its conditions, which are free text such as `10-80 C`.")
class ImporterFormula(_Part):
    code: str | None = field("The chemical formula.")
    consistence: str | None = field("Its state, such as liquid.")
    temperature: str | None = field("The temperature.")
    pressure: str | None = field("The pressure.")
    magnetic_field: str | None = field("The magnetic field.")

    @resolver("The instruments on which it was measured.")
    @staticmethod
    def instruments(part: strawberry.Parent[Linked], info: Info) -> list["ImporterInstrument"]:
        return as_declared(within_cost_limit(info, part.instruments))


@strawberry.type(description="A publisher named in an importer's document.")
class ImporterPublisher(_Rated):
    name: str | None = field("Its name.")
    city: str | None = field("Its city.")
    address: str | None = field("Its street address.")


@strawberry.type(description="Where a document's file can be fetched. The gateway never fetches it.")
class ImporterFileLink(_Rated):
    url: str | None = field("The address.")
    url_type: str | None = field("What is there: ARTICLE_PAGE, or the file itself (DIRECT or PDF).")
    type: str | None = field("What the file is, such as PROPOSAL or REPORT.")


@strawberry.type(description="A file that the importer sends within a document.")
class ImporterFile:
    name: str | None = field("Its name.")
    mime_type: str | None = field("Its media type.")
    md5: str | None = field("The checksum that the importer gives.")
    origin_url: str | None = field("Where the importer got it.")
    type: str | None = field("What it is, such as PROPOSAL or REPORT.")
    base64_encoded: bool | None = field("Whether `data` is in Base64, if the importer says.")

    @resolver("The content. It needs the import scope, and is stored only by an import with `keepFiles`.")
    @staticmethod
    def data(file: strawberry.Parent[model.InlineFile], info: Info) -> str | None:
        info.context.require_write("Reading inline files")
        return file.data


@strawberry.type(description="A further piece of text, offered for analysis.")
class ImporterText:
    text: str | None = field("The text, without e-mail addresses.")
    data_types: list[str] = field("What to look for in it, such as FORMULA. Empty means everything.")


Details = strawberry.Parent[model.ImporterDetails]


@strawberry.type(description="A document as a publication importer describes it.")
class ImporterRecord:
    position: int | None = field("The importer's `id`: a place in one result set. It is null once stored.")
    type: model.ImporterDocumentType | None = field("The kind of document.")
    sub_type: model.ImporterDocumentSubType | None = field("Its version.")
    doi: RatedText | None = field("The DOI.")
    short_name: RatedText | None = field("A short name, such as a proposal's number.")
    title: RatedText | None = field("The title.")
    abstract: RatedText | None = field("The abstract.")
    release_date: RatedText | None = field("The date and time of release. It may be no real date, such as a day 00.")
    journal: RatedText | None = field("The journal's name.")
    article_url: str | None = field("The publisher's page for it.")
    modified_at_source: bool | None = field("Whether the importer marks it as changed at its source.")
    keywords: list[RatedText] = field("The keywords.")
    references: list[RatedText] = field("The works that it cites.")
    citations: list[RatedText] = field("The works that cite it.")
    research_domains: list[RatedText] = field("Its fields of research.")
    publishers: list[ImporterPublisher] = field("The publishers.")
    files: list[ImporterFile] = field("The files that come with it.")
    files_to_download: list[ImporterFileLink] = field("The files that it links to.")
    additional_texts: list[ImporterText] = field("Further pieces of text.")

    @resolver("The institutions.")
    @staticmethod
    def laboratories(details: Details) -> list[ImporterLaboratory]:
        return as_declared(linked(details.laboratories, details))

    @resolver("The persons, once for each affiliation. The record's `authors` has each of them once.")
    @staticmethod
    def persons(details: Details) -> list[ImporterPerson]:
        return as_declared(linked(details.persons, details))

    @resolver("The instruments.")
    @staticmethod
    def instruments(details: Details) -> list[ImporterInstrument]:
        return as_declared(linked(details.instruments, details))

    @resolver("The experimental techniques.")
    @staticmethod
    def techniques(details: Details) -> list[ImporterTechnique]:
        return as_declared(linked(details.techniques, details))

    @resolver("The samples.")
    @staticmethod
    def formulas(details: Details) -> list[ImporterFormula]:
        return as_declared(linked(details.formulas, details))
