"""Chants, manuscripts and the other Cantus types."""

from typing import Annotated, Any, TypeVar

import strawberry

from florilegium.model.chants import records
from florilegium.resolvers.chants import lists
from florilegium.resolvers.chants.filters import KIND_NAMED
from florilegium.resolvers.chants.loaders import ChantLoaders
from florilegium.resolvers.selection import selected
from florilegium.schema.chant_lists import (
    ChantFilter,
    Connection,
    First,
    QueryText,
    Sort,
    filter_values,
    sort_order,
)
from florilegium.schema.common import After, Info, arg, as_declared, field, resolver
from florilegium.schema.node import Node, loaded_by

T = TypeVar("T", bound=type)
Parent = strawberry.Parent[records.Resource]


def _resource(description: str) -> Any:
    def declare(declared: T) -> T:
        async def load(info: Info, node_id: str) -> object:
            return await lists.look_up(info.context, selected(info), KIND_NAMED[declared.__name__], node_id)

        return loaded_by(load)(strawberry.type(declared, description=description))

    return declare


def _chants(reference: str) -> Any:
    async def chants(
        parent: Parent,
        info: Info,
        query: QueryText = None,
        filter: Annotated[ChantFilter | None, arg("Further conditions.")] = None,
        folio: Annotated[str | None, arg("Only those on this side of a leaf, such as `042r`.")] = None,
        sort: Sort = None,
        first: Annotated[int | None, arg("How many to return: by default all of a folio, and otherwise 20.")] = None,
        after: After = None,
    ) -> "Connection[Chant] | None":
        page = await lists.listed(
            info.context,
            selected(info),
            records.Chant,
            source=parent.source,
            within=lists.referring_to(parent, [reference]),
            query=query,
            values=filter_values(filter) | ({} if folio is None else {"folio": folio}),
            order=sort_order(sort),
            first=first,
            after=after,
        )
        return as_declared(page)

    return strawberry.field(chants, description=f"The chants of this {reference}.")


def _manuscripts(description: str, *references: str) -> Any:
    async def manuscripts(
        parent: Parent, info: Info, query: QueryText = None, sort: Sort = None, first: First = 20, after: After = None
    ) -> "Connection[Manuscript] | None":
        page = await lists.listed(
            info.context,
            selected(info),
            records.Manuscript,
            source=parent.source,
            within=lists.referring_to(parent, references),
            query=query,
            order=sort_order(sort),
            first=first,
            after=after,
        )
        return as_declared(page)

    return strawberry.field(manuscripts, description=description)


@strawberry.interface(description="A chant, a manuscript, or anything that they refer to.")
class CantusResource(Node):
    source: str = field("The source of the gateway that holds it.")
    source_id: str = field("Its id in that source: its Cantus number, wherever that is known.")
    link: str | None = field("Its page on its database's site, as the source gives it: a URL or a path.")
    sample: bool = field("Whether it is one of the library's invented samples.")


@strawberry.interface(description="An entry of one of Cantus's controlled lists.")
class CantusTerm(CantusResource):
    name: str | None = field("Its name, or for a genre or office its code, such as `A`.")
    description: str | None = field("What the name stands for.")


@_resource("A liturgical occasion.")
class Feast(CantusTerm):
    date: str | None = field("Its day in the year, such as `Jul.25`, if it is fixed.")
    feast_code: str | None = field("Its code in the Cantus Index.")
    chants = _chants("feast")


@_resource("A kind of chant, such as an antiphon.")
class Genre(CantusTerm):
    mass_or_office: list[str] = field("Where it is sung: `Mass`, `Office`, or both.")
    chants = _chants("genre")


@_resource("A service of the day, such as Matins.")
class Office(CantusTerm):
    chants = _chants("office")


@_resource("A century, or a part of one.")
class Century(CantusTerm):
    manuscripts = _manuscripts("The manuscripts of this period.", "century")


@_resource("A style of musical notation.")
class Notation(CantusTerm):
    manuscripts = _manuscripts("The manuscripts written in it.", "notation_style")


@_resource("A place where manuscripts were made or used.")
class Provenance(CantusTerm):
    manuscripts = _manuscripts("The manuscripts from this place.", "provenance")


@_resource("The RISM siglum of a library.")
class Siglum(CantusTerm):
    manuscripts = _manuscripts("The manuscripts that have it as their `rism`.")


@_resource("A section of the database.")
class Segment(CantusTerm):
    manuscripts = _manuscripts("The manuscripts in it.", "segment")


@_resource("A portfolio category. Nothing in the Cantus API refers to one.")
class Portfolio(CantusTerm):
    pass


@_resource("A stage in the making of an inventory. Cantus calls it a source status.")
class ManuscriptStatus(CantusTerm):
    manuscripts = _manuscripts("The manuscripts at this stage.", "status")


@_resource("Someone who made, edited or proofread inventories.")
class Indexer(CantusResource):
    display_name: str | None = field("The whole name.")
    given_name: str | None = field("The given name.")
    family_name: str | None = field("The family name.")
    institution: str | None = field("Where they work.")
    city: str | None = field("The institution's city.")
    country: str | None = field("The institution's country.")
    manuscripts = _manuscripts("The manuscripts that they worked on.", "indexers", "editors", "proofreaders")


@strawberry.type(description="One side of a leaf.")
class Folio:
    name: str = field("Its number and side, such as `042r`.")
    chant_count: int = field("How many chants begin on it.")


@_resource("A book of chants. Cantus calls it a source.")
class Manuscript(CantusResource):
    title: str | None = field("Its city, library and shelfmark.")
    siglum: str | None = field("Its short name: the library's RISM siglum and the shelfmark.")
    rism: str | None = field("The RISM siglum of its library.")
    date: str | None = field("When it was written, in words.")
    cursus: str | None = field("Whether it is monastic or secular.")
    summary: str | None = field("A short account of it.")
    description: str | None = field("A full account of it, which may hold HTML.")
    liturgical_occasions: str | None = field("The feasts that it covers, by folio.")
    provenance_detail: str | None = field("More on where it comes from.")
    indexing_notes: str | None = field("Who made its inventory, and how.")
    indexing_date: str | None = field("When its inventory was made.")
    status_description: str | None = field("What its `status` means.")
    image_link: str | None = field("Where its images are.")
    provenance: Provenance | None = field("Where it was made or used.")
    century: Century | None = field("When it was written.")
    notation_style: Notation | None = field("How its music is written.")
    segment: Segment | None = field("Its section of the database.")
    status: ManuscriptStatus | None = field("How far its inventory has come.")
    indexers: list[Indexer] | None = field("Who made its inventory.")
    editors: list[Indexer] | None = field("Who edited its inventory.")
    proofreaders: list[Indexer] | None = field("Who proofread its inventory.")
    chants = _chants("manuscript")

    @resolver("The sides that have chants, in order. A Cantus server is asked once for each hundred of its chants.")
    @staticmethod
    async def folios(manuscript: strawberry.Parent[records.Manuscript], info: Info) -> list[Folio] | None:
        return as_declared(await info.context.once(ChantLoaders).folios(manuscript))


@_resource("One chant at one place in one manuscript.")
class Chant(CantusResource):
    incipit: str | None = field("Its first words. A closing `*` means that the book gives only this cue.")
    full_text: str | None = field("Its text in standard spelling.")
    full_text_manuscript: str | None = field("Its text as the manuscript spells it.")
    full_text_simssa: str | None = field("Its text as the SIMSSA project transcribed it.")
    full_text_syllabized: str | None = field("Its text divided into syllables.")
    siglum: str | None = field("Its manuscript's short name.")
    folio: str | None = field("The leaf and side on which it begins, such as `042r`.")
    sequence: int | None = field("Its place on that side.")
    position: str | None = field("Its place in the service.")
    marginalia: str | None = field("A code for where it stands, if outside the main text.")
    cantus_id: str | None = field("The catalogue number of its text, which all its copies share.")
    mode: str | None = field("Its mode: 1 to 8, or a code such as `*`, `?` or `1T`.")
    finalis: str | None = field("Its last note.")
    differentia: str | None = field("The ending of its psalm tone.")
    differentiae_database: str | None = field("That ending's code in the Differentiae Database.")
    volpiano: str | None = field("Its melody in Volpiano.")
    melody_id: str | None = field("The catalogue number of its melody.")
    cao_concordances: str | None = field("The manuscripts of the Corpus Antiphonalium Officii that have it.")
    notes: str | None = field("The indexer's notes.")
    addendum: str | None = field("The inventory's addendum column.")
    extra: str | None = field("The inventory's extra column.")
    database: str | None = field("The code of the chant database that it comes from, such as `CD`.")
    image_link: str | None = field("Where the image of its page is.")
    feast_description: str | None = field("Its feast's description.")
    proofread_full_text: bool | None = field("Whether `fullText` was proofread.")
    proofread_full_text_manuscript: bool | None = field("Whether `fullTextManuscript` was proofread.")
    proofread_volpiano: bool | None = field("Whether `volpiano` was proofread.")
    proofreader: Indexer | None = field("Who proofread it.")
    manuscript: Manuscript | None = field("The book that it is in. Cantus calls that a source.")
    feast: Feast | None = field("The occasion on which it is sung.")
    genre: Genre | None = field("Its kind.")
    office: Office | None = field("The service in which it is sung.")

    @resolver("Every chant with its Cantus ID, itself included. Empty if it has none.")
    @staticmethod
    async def concordances(
        chant: strawberry.Parent[records.Chant],
        info: Info,
        filter: Annotated[ChantFilter | None, arg("Further conditions.")] = None,
        source: Annotated[str | None, arg("The source to ask; by default the chant's own.")] = None,
        sort: Sort = None,
        first: First = 20,
        after: After = None,
    ) -> "Connection[Chant] | None":
        page = await lists.listed(
            info.context,
            selected(info),
            records.Chant,
            source=source or chant.source,
            within=lists.same_text_as(chant),
            values=filter_values(filter),
            order=sort_order(sort),
            first=first,
            after=after,
        )
        return as_declared(page)
