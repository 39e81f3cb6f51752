"""What only Summa is asked and tells."""

from msgspec import Struct


class SummaField(Struct, frozen=True, gc=False):
    """A field's name and a value."""

    name: str
    value: str


class SummaOptions(Struct, frozen=True):
    """The options of a search that only Summa takes."""

    filters: tuple[SummaField, ...] = ()


class DublinCoreValue(Struct, frozen=True, omit_defaults=True, gc=False):
    """One value of a Dublin Core element."""

    value: str
    language: str | None = None


class DublinCore(Struct, frozen=True, omit_defaults=True, gc=False):
    """The Dublin Core elements of a record."""

    title: tuple[DublinCoreValue, ...] = ()
    creator: tuple[DublinCoreValue, ...] = ()
    subject: tuple[DublinCoreValue, ...] = ()
    description: tuple[DublinCoreValue, ...] = ()
    publisher: tuple[DublinCoreValue, ...] = ()
    contributor: tuple[DublinCoreValue, ...] = ()
    date: tuple[DublinCoreValue, ...] = ()
    type: tuple[DublinCoreValue, ...] = ()
    format: tuple[DublinCoreValue, ...] = ()
    identifier: tuple[DublinCoreValue, ...] = ()
    source: tuple[DublinCoreValue, ...] = ()
    language: tuple[DublinCoreValue, ...] = ()
    relation: tuple[DublinCoreValue, ...] = ()
    coverage: tuple[DublinCoreValue, ...] = ()
    rights: tuple[DublinCoreValue, ...] = ()


class SummaDetails(Struct, frozen=True, omit_defaults=True, gc=False):
    """What Summa tells of a record beyond the common fields."""

    record_id: str | None = None
    index_id: str | None = None
    search_node: str | None = None
    sort_value: str | None = None
    fields: tuple[SummaField, ...] = ()
    dublin_core: DublinCore | None = None
    other_elements: tuple[SummaField, ...] = ()


class SummaTag(Struct, frozen=True, gc=False):
    """One value of a facet, with its count."""

    value: str
    count: int | None
    precise: bool = False  # Summa says so, where a count over several indexes may be too low


class SummaFacet(Struct, frozen=True, gc=False):
    """A field by which Summa counted the matches."""

    name: str
    tags: tuple[SummaTag, ...]


class SummaSummary(Struct, frozen=True):
    """What a reply says of the search itself."""

    query: str | None = None
    filter: str | None = None
    start_index: int | None = None
    max_records: int | None = None
    sort_key: str | None = None
    reverse_sort: bool = False
    fields: tuple[str, ...] = ()
    search_time: int | None = None
    hit_count: int | None = None
    facets: tuple[SummaFacet, ...] = ()


class SummaSearch(Struct, frozen=True):
    """A search in Lucene's syntax. With no `sort_key`, the order is by relevance."""

    query: str
    sort_key: str | None = None
    reverse: bool = False
