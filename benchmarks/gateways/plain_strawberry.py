"""The peers' gateway in strawberry and httpx as they come. `node/sources.js` is the same in JavaScript."""

import asyncio
import base64
import enum
import json
import re
import sys
from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import httpx
import strawberry
import uvicorn
from cachetools import TTLCache
from strawberry.asgi import GraphQL
from strawberry.dataloader import DataLoader

T = TypeVar("T")

SETTINGS = json.loads(sys.argv[1])
SOURCES = SETTINGS["sources"]

_DC = "{http://purl.org/dc/elements/1.1/}"

client = httpx.AsyncClient(timeout=None, limits=httpx.Limits(max_connections=SETTINGS["connections"]))


@strawberry.enum
class WorkType(enum.Enum):
    """The type of a document."""

    ARTICLE = "ARTICLE"
    REVIEW = "REVIEW"


@strawberry.type
class Named:
    """Anything of which only the name is served."""

    name: str


@strawberry.type
class SourceRecord:
    """The source of one of a document's records."""

    source: str


@strawberry.type
class Document:
    """A paper."""

    id: strawberry.ID
    title: str | None
    doi: str | None
    year: int | None
    journal: str | None
    authors: list[Named]
    records: list[SourceRecord]
    pmid: str | None = None
    type: WorkType | None = None


@strawberry.type
class DocumentConnection:
    """A page of papers."""

    nodes: list[Document]


@strawberry.type
class ThesaurusEntry:
    """A heading of the thesaurus."""

    term: str
    tree_numbers: list[str]
    synonyms: list[str]
    scope_notes: list[str]
    below: strawberry.Private[list[str]]

    @strawberry.field
    async def narrower(self, info: strawberry.Info) -> list["ThesaurusEntry"]:
        return list(await info.context["entries"].load_many(self.below))


@strawberry.type
class Manuscript:
    """A manuscript of chants."""

    title: str | None
    siglum: str | None


@strawberry.type
class Chant:
    """A chant."""

    id: strawberry.ID
    incipit: str | None
    full_text: str | None
    folio: str | None
    sequence: int | None
    mode: str | None
    cantus_id: str | None
    feast: Named | None
    office: Named | None
    links: strawberry.Private[dict[str, str]]

    @strawberry.field
    async def manuscript(self, info: strawberry.Info) -> Manuscript | None:
        found = await info.context["sources"].load(self.links["source_id"])
        return Manuscript(title=found.get("title"), siglum=found.get("siglum"))

    @strawberry.field
    async def genre(self, info: strawberry.Info) -> Named | None:
        key = self.links.get("genre_id")
        return Named(name=(await info.context["genres"].load(key))["name"]) if key else None


@strawberry.type
class ChantConnection:
    """A page of chants."""

    nodes: list[Chant]


def _id(*parts: str) -> strawberry.ID:
    return strawberry.ID(base64.urlsafe_b64encode(":".join(parts).encode()).decode().rstrip("="))


def _document(source: str, key: str, names: list[str], **values: Any) -> Document:
    authors = [Named(name=name) for name in names]
    return Document(id=_id("Document", source, key), authors=authors, records=[SourceRecord(source=source)], **values)


def _found(pattern: str, text: str) -> str | None:
    return found[1] if (found := re.search(pattern, text)) else None


async def _call(source: str, method: str, path: str, **options: Any) -> httpx.Response:
    return (await client.request(method, SOURCES[source]["url"] + path, **options)).raise_for_status()


def _cached(load: Callable[..., Awaitable[T]]) -> Callable[..., Awaitable[T]]:
    cache: TTLCache[object, T] = TTLCache(1000, SETTINGS["cacheSeconds"])

    async def cached(*key: object) -> T:
        if (known := cache.get(key)) is None:
            known = cache[key] = await load(*key)
        return known

    return cached if SETTINGS["cacheSeconds"] else load


@_cached
async def _textpresso(query: str, first: int) -> list[Document]:
    body = {"token": SOURCES["textpresso"]["token"], "query": {"keywords": query, "type": "document"}, "count": first}
    reply = await _call("textpresso", "POST", "/v1/textpresso/api/search_documents", json=body | {"since_num": 0})
    return [
        _document(
            "textpresso",
            item["identifier"],
            [name.strip() for name in item["author"].split(";")],
            title=item["title"].replace("\\/", "/"),
            doi=_found(r"doi:(\S+)", item["accession"].replace("\\/", "/").lower()),
            pmid=_found(r"PMID:(\d+)", item["accession"]),
            year=int(item["year"][:4]),
            journal=item["journal"],
            type=WorkType.REVIEW if "review" in item["doc_type"].lower() else WorkType.ARTICLE,
        )
        for item in reply.json()
    ]


async def _importer(query: str, first: int) -> list[Document]:
    reply = await _call("importer", "GET", "/api/v1/documents", params={"query": query})
    return [
        _document(
            "importer",
            item["sourceId"],
            list(dict.fromkeys(f"{person['firstName']} {person['lastName']}" for person in item["persons"])),
            title=item["title"]["value"],
            doi=item["doi"]["value"].lower(),
            year=int(item["releaseDate"]["value"][:4]),
            journal=item["journal"]["name"],
        )
        for item in reply.json()["data"][:first]
    ]


async def _summa(query: str, first: int) -> list[Document]:
    envelope = (
        '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>'
        f'<simpleSearch xmlns="http://statsbiblioteket.dk/summa/search"><query>{escape(query)}</query>'
        f"<numberOfRecords>{first}</numberOfRecords><startIndex>0</startIndex></simpleSearch></s:Body></s:Envelope>"
    )
    reply = await _call("summa", "POST", "", content=envelope, headers={"content-type": "text/xml", "soapaction": '""'})
    result = ElementTree.fromstring(ElementTree.fromstring(reply.content).findtext(".//{*}simpleSearchReturn", ""))
    return [
        _document(
            "summa",
            record.findtext("field[@name='recordID']", ""),
            [creator.text or "" for creator in record.iter(f"{_DC}creator")],
            title=record.findtext(f".//{_DC}title"),
            doi=_found(r"doi\.org/(\S+)", " ".join(each.text or "" for each in record.iter(f"{_DC}identifier"))),
            year=int(record.findtext(f".//{_DC}date", "")[:4]),
            journal=record.findtext(f".//{_DC}source"),
        )
        for record in result.iter("record")
    ]


# The source whose values are best comes first.
_SEARCHES = {"importer": _importer, "summa": _summa, "textpresso": _textpresso}


def _merged(lists: list[list[Document]]) -> list[Document]:
    works: dict[str, Document] = {}
    scores: dict[str, float] = defaultdict(float)
    for documents in lists:
        for rank, document in enumerate(documents):
            key = document.doi or document.id
            scores[key] += 1 / (60 + rank)
            if works.setdefault(key, document) is not document:
                works[key].records += document.records
    return [works[key] for key in sorted(works, key=lambda key: -scores[key])]


@_cached
async def _entry(term: str) -> ThesaurusEntry:
    headers = {"authorization": f"Bearer {SOURCES['thesaurus']['token']}"}
    reply = await _call("thesaurus", "GET", f"/thesaurus/medline2018_en/term/{quote(term, safe='')}", headers=headers)
    entry = ElementTree.fromstring(reply.content)

    def texts(path: str) -> list[str]:
        return [each.text or "" for each in entry.iterfind(path)]

    return ThesaurusEntry(
        term=entry.findtext("head", ""),
        tree_numbers=[path.attrib["tn"] for path in entry.iterfind("paths/path")],
        synonyms=texts("useFor/term"),
        scope_notes=texts("scopeNote"),
        below=texts("narrower/term"),
    )


async def _entries(terms: list[str]) -> list[ThesaurusEntry]:
    return await asyncio.gather(*map(_entry, terms))


async def _resources(kind: str, keys: list[str]) -> list[Any]:
    body, headers = {"query": f"id:({' OR '.join(keys)})"}, {"x-cantus-per-page": "100"}
    found = (await _call("cantus", "SEARCH", f"/{kind}/", json=body, headers=headers)).json()
    return [found.get(key) for key in keys]


@strawberry.type
class Query:
    """The root fields that the workloads use."""

    @strawberry.field
    async def search(self, query: str, sources: list[str], first: int) -> DocumentConnection:
        lists = await asyncio.gather(*(ask(query, first) for name, ask in _SEARCHES.items() if name in sources))
        return DocumentConnection(nodes=lists[0] if len(lists) == 1 else _merged(lists)[:first])

    @strawberry.field
    async def thesaurus_entry(self, term: str) -> ThesaurusEntry | None:
        return await _entry(term)

    @strawberry.field
    async def chants(self, first: int) -> ChantConnection:
        fields = "id,incipit,full_text,folio,sequence,cantus_id,mode,source,feast,genre,office"
        headers = {"x-cantus-per-page": str(first), "x-cantus-fields": fields, "x-cantus-include-resources": "true"}
        page = (await _call("cantus", "GET", "/chants/", headers=headers)).json()
        return ChantConnection(nodes=[_chant(page[key], page["resources"][key]) for key in page["sort_order"]])


def _chant(given: dict[str, Any], links: dict[str, str]) -> Chant:
    values: dict[str, Any] = {
        name: given.get(name) for name in ("incipit", "full_text", "folio", "sequence", "mode", "cantus_id")
    }
    values |= {name: Named(name=given[name]) if name in given else None for name in ("feast", "office")}
    return Chant(id=_id("Chant", "cantus", given["id"]), links=links, **values)


_BATCHES: dict[str, Callable[[list[str]], Awaitable[list[Any]]]] = {
    "entries": _entries,
    "sources": partial(_resources, "sources"),
    "genres": partial(_resources, "genres"),
}


class _App(GraphQL[Any, None]):
    async def get_context(self, request: object, response: object) -> Any:
        return {name: DataLoader(batch) for name, batch in _BATCHES.items()}


uvicorn.run(_App(strawberry.Schema(Query)), port=SETTINGS["port"], log_level="warning", lifespan="off")
