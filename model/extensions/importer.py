"""What only a publication importer is asked and tells. The library stores these, so their names are fixed."""

from enum import Enum

from msgspec import Struct

from florilegium.model.confidence import Confidence


class ImporterFilter(Struct, frozen=True):
    """A parameter that is passed on to an importer as it is."""

    name: str
    value: str


class ImporterOptions(Struct, frozen=True, omit_defaults=True):
    """The dates and filters that narrow a request to an importer."""

    start_id: str | None = None
    start_year: int | None = None
    start_month: int | None = None
    year: int | None = None
    filters: tuple[ImporterFilter, ...] = ()

    def admits(self, year: int | None, date: str | None) -> bool:
        """Whether a record of this year and ISO date is wanted. One without a month passes in the start year."""
        if self.year is not None and year != self.year:
            return False
        if self.start_year is None:
            return True
        month = (date or "")[5:7]
        return (year or 0, int(month) if month.isdecimal() else 12) >= (self.start_year, self.start_month or 1)


class ImporterDocumentType(Enum):
    """The kind of a document, in an importer's terms."""

    PROPOSAL = "PROPOSAL"
    PUBLICATION = "PUBLICATION"
    PROCEEDING = "PROCEEDING"
    MEETING_ABSTRACT = "MEETING_ABSTRACT"
    REVIEW = "REVIEW"
    LETTER = "LETTER"
    THESIS = "THESIS"
    PATENT = "PATENT"
    UNKNOWN = "UNKNOWN"


class ImporterDocumentSubType(Enum):
    """Whether a document is a preprint or the final version."""

    PREPRINT = "PREPRINT"
    FINAL = "FINAL"
    UNKNOWN = "UNKNOWN"


class Rated(Struct, frozen=True, omit_defaults=True, gc=False):
    """A part of a document, with the importer's confidence in it."""

    confidence: Confidence


class RatedText(Rated, frozen=True):
    """A text, with the importer's confidence in it."""

    value: str


class Laboratory(Rated, frozen=True):
    """An institution named in a document."""

    local_id: int | None = None
    name: str | None = None
    short_name: str | None = None
    address: str | None = None
    city: str | None = None
    country: str | None = None
    person_ids: tuple[int, ...] = ()

    def holds(self, part: "ImporterPerson | Instrument") -> bool:
        if self.local_id is not None and part.laboratory_id == self.local_id:
            return True
        return isinstance(part, ImporterPerson) and part.local_id in self.person_ids


class ImporterPerson(Rated, frozen=True):
    """One person at one laboratory: an author with two affiliations comes twice."""

    local_id: int | None = None
    publication_name: str | None = None
    first_name: str | None = None
    last_name: str | None = None
    orcid_id: str | None = None
    researcher_id: str | None = None
    origin_id: str | None = None
    email: str | None = None
    roles: tuple[str, ...] = ()
    laboratory_id: int | None = None


class Instrument(Rated, frozen=True):
    """An instrument used in the work."""

    local_id: int | None = None
    name: str | None = None
    short_name: str | None = None
    laboratory_id: int | None = None
    technique_ids: tuple[int, ...] = ()
    formula_ids: tuple[int, ...] = ()


class Technique(Rated, frozen=True):
    """An experimental technique used in the work."""

    local_id: int | None = None
    name: str | None = None
    instrument_ids: tuple[int, ...] = ()


class Formula(Rated, frozen=True):
    """A sample, and the conditions under which it was measured."""

    local_id: int | None = None
    code: str | None = None
    consistence: str | None = None
    temperature: str | None = None
    pressure: str | None = None
    magnetic_field: str | None = None
    instrument_ids: tuple[int, ...] = ()


class Publisher(Rated, frozen=True):
    """The publisher of a document."""

    name: str | None = None
    city: str | None = None
    address: str | None = None


class FileLink(Rated, frozen=True):
    """The address of a file that belongs to a document."""

    url: str | None = None
    url_type: str | None = None
    type: str | None = None


class InlineFile(Struct, frozen=True, omit_defaults=True, gc=False):
    """A file that is sent within a document."""

    name: str | None = None
    mime_type: str | None = None
    md5: str | None = None
    origin_url: str | None = None
    type: str | None = None
    base64_encoded: bool | None = None
    data: str | None = None


class AdditionalText(Struct, frozen=True, omit_defaults=True, gc=False):
    """A further text of a document, for searching."""

    text: str | None = None
    data_types: tuple[str, ...] = ()


class ImporterDetails(Struct, frozen=True, omit_defaults=True, gc=False):
    """What an importer tells of a document beyond the common fields."""

    position: int | None = None  # in one result set, so it is never stored
    type: ImporterDocumentType | None = None
    sub_type: ImporterDocumentSubType | None = None
    doi: RatedText | None = None
    short_name: RatedText | None = None
    title: RatedText | None = None
    abstract: RatedText | None = None
    release_date: RatedText | None = None
    journal: RatedText | None = None
    article_url: str | None = None
    modified_at_source: bool | None = None
    keywords: tuple[RatedText, ...] = ()
    references: tuple[RatedText, ...] = ()
    citations: tuple[RatedText, ...] = ()
    research_domains: tuple[RatedText, ...] = ()
    publishers: tuple[Publisher, ...] = ()
    laboratories: tuple[Laboratory, ...] = ()
    persons: tuple[ImporterPerson, ...] = ()
    instruments: tuple[Instrument, ...] = ()
    techniques: tuple[Technique, ...] = ()
    formulas: tuple[Formula, ...] = ()
    files: tuple[InlineFile, ...] = ()
    files_to_download: tuple[FileLink, ...] = ()
    additional_texts: tuple[AdditionalText, ...] = ()
