"""The resource types of Cantus."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from msgspec import Struct

from florilegium.model.ids import encode_id


class Resource(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A record of any Cantus type."""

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
    """A day or occasion of the church year."""

    date: str | None = None
    feast_code: str | None = None


class Genre(Term, frozen=True, kw_only=True):
    """A kind of chant, such as an antiphon."""

    mass_or_office: tuple[str, ...] = ()


class Office(Term, frozen=True):
    """A service of the day, such as Vespers."""


class Century(Term, frozen=True):
    """The period in which a manuscript was written."""


class Notation(Term, frozen=True):
    """A style of musical notation."""


class Provenance(Term, frozen=True):
    """The place that a manuscript comes from."""


class Siglum(Term, frozen=True):
    """A library's RISM siglum."""


class Segment(Term, frozen=True):
    """A section of a chant database."""


class Portfolio(Term, frozen=True):
    """A portfolio category."""


class ManuscriptStatus(Term, frozen=True):
    """The stage that a manuscript's inventory has reached."""


class Indexer(Resource, frozen=True, kw_only=True):
    """A person who made or checked an inventory."""

    display_name: str | None = None
    given_name: str | None = None
    family_name: str | None = None
    institution: str | None = None
    city: str | None = None
    country: str | None = None


class Manuscript(Resource, frozen=True, kw_only=True):
    """A book of chants, which Cantus calls a source."""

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
    """One chant at one place in one manuscript."""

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
    """One side of a manuscript's leaf, with the number of its chants."""

    name: str
    chant_count: int


Kind: TypeAlias = type[Resource]


def folios_of(names: Iterable[str | None]) -> list[Folio]:
    """The folios in order, counted from the `folio` of each chant of a manuscript."""
    return [Folio(name, count) for name, count in sorted(Counter(filter(None, names)).items())]
