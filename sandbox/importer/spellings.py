"""The published page spells a document in two ways, in its table and in its example. Neither is the real one."""

from typing import Any

from florilegium.sandbox.importer.documents import Json

_EXAMPLE = {"searchableDataTypes": "dataTypes"}
_TABLE = {
    "orcidId": "orcid_id",
    "researcherId": "research_id",
    "formulas": "formula",
    "consistence": "consistance",
    "magneticField": "magneticfield",
    "filesToDownload": "fileToDownload",
    "mimeType": "minetype",
    "additionalTexts": "additionnalText",
}
_UNDOCUMENTED = ("roles", "originId", "modifiedAtSource", "base64Encoded")


def respelled(real: Json, spelling: str) -> Json:
    """Alters `real`, which must be the caller's own."""
    if spelling == "real":
        return real
    real["shortName"] = real["shortName"] and real["shortName"]["value"]
    if real["doi"]["value"]:
        real["doi"]["value"] = f"doi:{real['doi']['value']}"
    if date := real["releaseDate"]["value"]:
        real["releaseDate"]["value"] = date.replace(".000Z", "Z")
    for laboratory in real["laboratories"]:
        laboratory["shortname"] = laboratory.pop("shortName")
    for instrument in real["instruments"]:
        instrument["experimentTechniquesIds"] = [instrument.pop("experimentalTechniqueId")]
    technique = {"id": 1, "name": "neutron diffraction", "confidence": "SURE"}
    real["experimentTechniques"] = [technique] * len(real["instruments"])
    if spelling == "example":
        real["type"], real["subType"] = real["type"].lower(), real["subType"].lower()
        real["releaseDate"]["confidence"] = "sure"
        real["filesToDownload"][0]["urlType"] = "PDF"
        for file in real["files"]:
            file["md5"] = int(file["md5"][:9], 16)
    else:
        real["articleUrl"] = real["filesToDownload"][0]["url"]
        for item in real["citations"] + real["researchDomains"]:
            item["name"] = item.pop("value")
        for formula in real["formulas"]:
            formula.update(temperature=283.15, pressure=101325, magneticField=0)
    renamed: Json = _renamed(real, _EXAMPLE if spelling == "example" else _TABLE)
    return renamed


def _renamed(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    if isinstance(value, dict):
        return {names.get(key, key): _renamed(item, names) for key, item in value.items() if key not in _UNDOCUMENTED}
    return value
