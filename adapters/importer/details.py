"""An importer's document, field by field. The real spelling comes first, then those of the API's page."""

from florilegium.adapters.importer.fields import JsonObject
from florilegium.model.extensions import importer as model


def read_details(document: JsonObject, *, emails: bool, files: bool) -> model.ImporterDetails:
    return model.ImporterDetails(
        position=document.number("id"),
        type=document.member(model.ImporterDocumentType, "type"),
        sub_type=document.member(model.ImporterDocumentSubType, "subType"),
        doi=document.rated("doi"),
        short_name=document.rated("shortName"),
        title=document.rated("title"),
        abstract=document.rated("abstract"),
        release_date=document.rated("releaseDate"),
        journal=document.rated("journal"),
        article_url=document.url("articleUrl"),
        modified_at_source=document.flag("modifiedAtSource"),
        keywords=document.all_rated("keywords"),
        references=document.all_rated("references"),
        citations=document.all_rated("citations"),
        research_domains=document.all_rated("researchDomains"),
        publishers=tuple(map(_publisher, document.parts("publishers"))),
        laboratories=tuple(map(_laboratory, document.parts("laboratories"))),
        persons=tuple(_person(part, emails) for part in document.parts("persons")),
        instruments=tuple(map(_instrument, document.parts("instruments"))),
        techniques=tuple(map(_technique, document.parts("experimentTechniques", "experimentalTechniques"))),
        formulas=tuple(map(_formula, document.parts("formulas", "formula"))),
        files=tuple(_file(part, files) for part in document.parts("files")),
        files_to_download=tuple(map(_link, document.parts("filesToDownload", "fileToDownload"))),
        additional_texts=tuple(map(_text, document.parts("additionalTexts", "additionnalText", "additionalText"))),
    )


def _publisher(part: JsonObject) -> model.Publisher:
    return model.Publisher(part.confidence, part.text("name"), part.text("city"), part.text("address"))


def _laboratory(part: JsonObject) -> model.Laboratory:
    return model.Laboratory(
        part.confidence,
        local_id=part.number("id"),
        name=part.text("name"),
        short_name=part.text("shortName"),
        address=part.text("address"),
        city=part.text("city"),
        country=part.text("country"),
        person_ids=part.numbers("personIds", "personsIds", "personId"),
    )


def _person(part: JsonObject, emails: bool) -> model.ImporterPerson:
    return model.ImporterPerson(
        part.confidence,
        local_id=part.number("id"),
        publication_name=part.text("publicationName"),
        first_name=part.text("firstName"),
        last_name=part.text("lastName"),
        orcid_id=part.text("orcidId"),
        researcher_id=part.text("researcherId", "research_id"),
        origin_id=part.text("originId"),
        email=part.verbatim("email") if emails else None,
        roles=part.words("roles"),
        laboratory_id=part.number("laboratoryId"),
    )


def _instrument(part: JsonObject) -> model.Instrument:
    return model.Instrument(
        part.confidence,
        local_id=part.number("id"),
        name=part.text("name"),
        short_name=part.text("shortName"),
        laboratory_id=part.number("laboratoryId"),
        technique_ids=part.numbers("experimentalTechniqueId", "experimentTechniquesIds", "experimentTechniquesId"),
        formula_ids=part.numbers("formulaIds", "formulaId", "formlaId"),
    )


def _instrument_ids(part: JsonObject) -> tuple[int, ...]:
    return part.numbers("instrumentIds", "instrumentsIds", "instrumentsId", "instrumentId")


def _technique(part: JsonObject) -> model.Technique:
    return model.Technique(part.confidence, part.number("id"), part.text("name"), _instrument_ids(part))


def _formula(part: JsonObject) -> model.Formula:
    return model.Formula(
        part.confidence,
        local_id=part.number("id"),
        code=part.text("code"),
        consistence=part.text("consistence", "consistance"),
        temperature=part.text("temperature"),
        pressure=part.text("pressure"),
        magnetic_field=part.text("magneticField"),
        instrument_ids=_instrument_ids(part),
    )


def _file(part: JsonObject, with_data: bool) -> model.InlineFile:
    return model.InlineFile(
        name=part.text("name"),
        mime_type=part.text("mimeType", "minetype"),
        md5=part.text("md5"),
        origin_url=part.url("originUrl"),
        type=part.word("type"),
        base64_encoded=part.flag("base64Encoded"),
        data=part.verbatim("data") if with_data else None,
    )


def _link(part: JsonObject) -> model.FileLink:
    return model.FileLink(part.confidence, part.url("url"), part.word("urlType"), part.word("type"))


def _text(part: JsonObject) -> model.AdditionalText:
    return model.AdditionalText(part.text("text"), part.words("searchableDataTypes", "dataTypes"))
