"""The resource types of Cantus."""

from typing import TypeAlias

from msgspec import Struct

from florilegium.model.ids import encode_id


class Resource(Struct, frozen=True, kw_only=True, omit_defaults=True):
    source: str
    key: str  # what the source is asked for
    number: str | None = None  # the Cantus number, where the key hides it
    link: str | None = None
    sample: bool = False
    # A reference may come with only these attributes, and is then fetched if a client selects others. None: all.
    held: frozenset[str] | None = None

    @property
    def id(self) -> str:
        return encode_id(type(self).__name__, self.source, self.key)

    @property
    def source_id(self) -> str:
        return self.number or self.key


class Term(Resource, frozen=True, kw_only=True):
    """An entry of one of the controlled lists."""

    name: str | None = None
    description: str | None = None


class Feast(Term, frozen=True, kw_only=True):
    date: str | None = None
    feast_code: str | None = None


class Genre(Term, frozen=True, kw_only=True):
    mass_or_office: tuple[str, ...] = ()


class Office(Term, frozen=True):
    pass


class Century(Term, frozen=True):
    pass


class Notation(Term, frozen=True):
    pass


class Provenance(Term, frozen=True):
    pass


class Siglum(Term, frozen=True):
    pass


class Segment(Term, frozen=True):
    pass


class Portfolio(Term, frozen=True):
    pass


class ManuscriptStatus(Term, frozen=True):
    pass


class Indexer(Resource, frozen=True, kw_only=True):
    display_name: str | None = None
    given_name: str | None = None
    family_name: str | None = None
    institution: str | None = None
    city: str | None = None
    country: str | None = None


class Manuscript(Resource, frozen=True, kw_only=True):
    title: str | None = None
    siglum: str | None = None
    rism: str | None = None
    date: str | None = None
    cursus: str | None = None
    provenance_detail: str | None = None
    summary: str | None = None
    description: str | None = None
    liturgical_occasions: str | None = None
    indexing_notes: str | None = None
    indexing_date: str | None = None
    status_description: str | None = None
    image_link: str | None = None
    provenance: Provenance | None = None
    century: Century | None = None
    notation_style: Notation | None = None
    segment: Segment | None = None
    status: ManuscriptStatus | None = None
    editors: tuple[Indexer, ...] = ()
    indexers: tuple[Indexer, ...] = ()
    proofreaders: tuple[Indexer, ...] = ()


class Chant(Resource, frozen=True, kw_only=True):
    incipit: str | None = None
    full_text: str | None = None
    full_text_manuscript: str | None = None
    full_text_simssa: str | None = None
    full_text_syllabized: str | None = None
    siglum: str | None = None
    folio: str | None = None
    sequence: int | None = None
    position: str | None = None
    marginalia: str | None = None
    cantus_id: str | None = None
    mode: str | None = None
    finalis: str | None = None
    differentia: str | None = None
    differentiae_database: str | None = None
    volpiano: str | None = None
    melody_id: str | None = None
    cao_concordances: str | None = None
    notes: str | None = None
    addendum: str | None = None
    extra: str | None = None
    database: str | None = None
    image_link: str | None = None
    feast_description: str | None = None
    proofread_full_text: bool | None = None
    proofread_full_text_manuscript: bool | None = None
    proofread_volpiano: bool | None = None
    manuscript: Manuscript | None = None
    feast: Feast | None = None
    genre: Genre | None = None
    office: Office | None = None
    proofreader: Indexer | None = None


class Folio(Struct, frozen=True):
    name: str
    chant_count: int


Kind: TypeAlias = type[Resource]
