"""What Summa tells of a record."""

import strawberry

from florilegium.schema.common import field


@strawberry.type(description="A named value in a Summa record. A name can come more than once.")
class SummaField:
    name: str = field("Its name, which depends on the index.")
    value: str = field("Its text.")


@strawberry.type(description="One value of a Dublin Core element.")
class DublinCoreValue:
    value: str = field("The text.")
    language: str | None = field("The language of the text, such as `da`, where it is marked.")


@strawberry.type(description="The fifteen Dublin Core elements of a short record, each with all its values in order.")
class DublinCore:
    title: list[DublinCoreValue] = field("What the resource is called.")
    creator: list[DublinCoreValue] = field("Who made it.")
    subject: list[DublinCoreValue] = field("What it is about.")
    description: list[DublinCoreValue] = field("Summaries of it.")
    publisher: list[DublinCoreValue] = field("Who published it.")
    contributor: list[DublinCoreValue] = field("Who else had a part in it.")
    date: list[DublinCoreValue] = field("Its dates, often just a year.")
    type: list[DublinCoreValue] = field("Its kind, often in Danish and in English.")
    format: list[DublinCoreValue] = field("Its medium or file format.")
    identifier: list[DublinCoreValue] = field("Its addresses and ids.")
    source: list[DublinCoreValue] = field("What it was taken from, such as a journal.")
    language: list[DublinCoreValue] = field("The languages that it is in.")
    relation: list[DublinCoreValue] = field("Resources that go with it.")
    coverage: list[DublinCoreValue] = field("The places and times that it deals with.")
    rights: list[DublinCoreValue] = field("The terms of its use.")


@strawberry.type(description="What Summa tells of a record beyond the common fields.")
class SummaRecord:
    record_id: str | None = field("Its `recordID`, which in DOMS holds the PID.")
    index_id: str | None = field("The record's `id` attribute: a passing number on Lucene, the record id on Solr.")
    search_node: str | None = field("The part of the installation that found it.")
    sort_value: str | None = field("The value that it was sorted by.")
    fields: list[SummaField] = field("Its fields, without the short record and without placeholders.")
    dublin_core: DublinCore | None = field("Its `shortformat`; null if that is missing or cannot be read.")
    other_elements: list[SummaField] = field("The elements of its short record that are not Dublin Core.")
