"""An importer's document as `ImporterDetails`. Each attribute is read by its type, from the member of its name."""

from collections.abc import Callable
from enum import Enum
from functools import cache
from typing import Any, TypeVar, get_args

from msgspec import Struct, structs
from pydantic.alias_generators import to_camel

from florilegium.adapters.importer.fields import JsonObject
from florilegium.model.confidence import Confidence
from florilegium.model.extensions.importer import ImporterDetails, RatedText

S = TypeVar("S", bound=Struct)
Reader = Callable[..., Any]

# The members that are named otherwise. The real importer's spelling comes first, then those of the API's page.
_MEMBERS = {
    "position": ("id",),
    "local_id": ("id",),
    "techniques": ("experimentTechniques", "experimentalTechniques"),
    "formulas": ("formulas", "formula"),
    "files_to_download": ("filesToDownload", "fileToDownload"),
    "additional_texts": ("additionalTexts", "additionnalText", "additionalText"),
    "person_ids": ("personIds", "personsIds", "personId"),
    "researcher_id": ("researcherId", "research_id"),
    "technique_ids": ("experimentalTechniqueId", "experimentTechniquesIds", "experimentTechniquesId"),
    "formula_ids": ("formulaIds", "formulaId", "formlaId"),
    "instrument_ids": ("instrumentIds", "instrumentsIds", "instrumentsId", "instrumentId"),
    "consistence": ("consistence", "consistance"),
    "mime_type": ("mimeType", "minetype"),
    "data_types": ("searchableDataTypes", "dataTypes"),
}
_BY_TYPE: dict[object, Reader] = {
    int | None: JsonObject.number,
    bool | None: JsonObject.flag,
    RatedText | None: JsonObject.rated,
    tuple[int, ...]: JsonObject.numbers,
    tuple[str, ...]: JsonObject.words,
    tuple[RatedText, ...]: JsonObject.all_rated,
    Confidence: JsonObject.confidence,
}
_SPECIAL_TEXTS: dict[str, Reader] = {
    **dict.fromkeys(("url", "article_url", "origin_url"), JsonObject.url),
    **dict.fromkeys(("type", "url_type"), JsonObject.word),
    **dict.fromkeys(("email", "data"), JsonObject.verbatim),
}


def read_details(document: JsonObject, *, emails: bool, files: bool) -> ImporterDetails:
    hidden = frozenset(name for name, wanted in (("email", emails), ("data", files)) if not wanted)
    return _read(ImporterDetails, document, hidden)


def _read(kind: type[S], given: JsonObject, hidden: frozenset[str]) -> S:
    return kind(**{name: read(given, *members) for name, read, members in _attributes(kind, hidden)})


@cache
def _attributes(kind: type[Struct], hidden: frozenset[str]) -> list[tuple[str, Reader, tuple[str, ...]]]:
    """Each attribute of a class that is not hidden, with its reader and the names of its member."""
    fields = (field for field in structs.fields(kind) if field.name not in hidden)
    return [(each.name, _reader(each, hidden), _MEMBERS.get(each.name, (to_camel(each.name),))) for each in fields]


def _reader(field: structs.FieldInfo, hidden: frozenset[str]) -> Reader:
    if field.type in _BY_TYPE:
        return _BY_TYPE[field.type]
    inner = get_args(field.type)[0]
    if issubclass(inner, Enum):
        return lambda given, *members: given.member(inner, *members)
    if issubclass(inner, Struct):
        return lambda given, *members: tuple(_read(inner, part, hidden) for part in given.parts(*members))
    return _SPECIAL_TEXTS.get(field.name, JsonObject.text)
