"""Papers as an importer sends them. Laboratories, addresses, instruments, samples and files are invented."""

import base64
import hashlib
from typing import Any

from florilegium.sandbox.papers import Author, Paper

Json = dict[str, Any]

_TYPES = {
    "research-article": "PUBLICATION",
    "review-article": "REVIEW",
    "letter": "LETTER",
    "proposal": "PROPOSAL",
    "article-commentary": "PUBLICATION",
}
_LABORATORIES = (
    ("Example Institute of Biology", "EIB", "Uppsala", "Sweden"),
    ("Example Neutron Source", "ENS", "Grenoble", "France"),
    ("Example University Hospital", "EUH", "Dunedin", "New Zealand"),
)


def source_id(row: int) -> str:
    return f"WOS:{900_000_000_000_001 + row}"


def document(paper: Paper, row: int, position: int) -> Json:
    """In the real importer's spelling. Proposals, and one paper in four, also have an experiment and a file."""
    proposal = paper.type == "proposal"
    experiment = proposal or row % 4 == 0
    # Real proposals have day zero.
    date = paper.year and f"{paper.year:04}-{paper.month or 1:02}-{0 if proposal else 1:02}T00:00:00.000Z"
    page = f"https://example.org/papers/{row + 1}"
    instrument = _sure(name="Example diffractometer", shortName="X1", experimentalTechniqueId=1, laboratoryId=2)
    formula = {"code": "D2O", "consistence": "liquid", "temperature": "10-40 C", "pressure": None}
    return {
        "id": position,
        "sourceId": source_id(row),
        "doi": _sure(value=paper.doi),
        "shortName": _sure(value=f"9-{row + 1}") if proposal else None,
        "type": _TYPES.get(paper.type or "", "UNKNOWN"),
        "subType": "FINAL",
        "title": _sure(value=paper.title),
        "abstract": _sure(value=paper.abstract),
        "releaseDate": _sure(value=date),
        "journal": _sure(name=paper.journal) if paper.journal else None,
        "laboratories": [_laboratory(number, row) for number in (1, 2)],
        "persons": _persons(paper, proposal),
        "instruments": [instrument] * experiment,
        "formulas": [{"confidence": "CONFIDENT", **formula, "magneticField": "0T"}] * experiment,
        "keywords": [_sure(value=term) for term in paper.terms],
        "references": [_sure(value="An invented reference, 10.5555/sandbox.cited")] * experiment,
        "citations": [_sure(value="An invented citation, 10.5555/sandbox.citing")] * experiment,
        "researchDomains": [_sure(value=subject) for subject in paper.subjects],
        "publishers": [] if proposal else [_sure(name="Example Press", city="Leiden", address="2 Example Quay")],
        "files": [_file(paper, page, "PROPOSAL" if proposal else "PUBLICATION")] if experiment else [],
        "filesToDownload": [_sure(url=page, urlType="ARTICLE_PAGE", type="PUBLICATION")],
        "additionalTexts": [{"text": "Measured on X1.", "searchableDataTypes": ["INSTRUMENT"]}] * experiment,
        "modifiedAtSource": False,
    }


def _sure(**fields: object) -> Json:
    return {"confidence": "SURE", **fields}


def _laboratory(number: int, row: int) -> Json:
    name, short, city, country = _LABORATORIES[(row + number) % len(_LABORATORIES)]
    return _sure(id=number, name=name, shortName=short, address="1 Example Road", city=city, country=country)


def _persons(paper: Paper, proposal: bool) -> list[Json]:
    """Once for each affiliation, in the order of the addresses and not of the byline; -1 stands for none."""
    affiliations = ((1, 2), (2,), (1,), (-1,))
    return [
        _person(author, place, laboratory, proposal)
        for laboratory in (1, 2, -1)
        for place, author in enumerate(paper.authors)
        if laboratory in affiliations[place % len(affiliations)]
    ]


def _person(author: Author, place: int, laboratory: int, proposal: bool) -> Json:
    first = place == 0
    return _sure(
        publicationName=None if proposal else ", ".join(filter(None, [author.surname, author.initials])),
        firstName=author.given,
        lastName=author.family or (author.literal if proposal else None),
        orcidId=_orcid(author) if first else None,
        researcherId="X-0000-1900" if first else None,
        email=f"author{place + 1}@example.org" if place < 2 else None,
        laboratoryId=laboratory,
        roles=["MAIN_PROPOSER" if first else "PROPOSER"] if proposal else [],
        originId=str(place + 1) if proposal else None,
    )


def _orcid(author: Author) -> str:
    """Made from the name, with a valid check digit. Real ones begin with 0000 or 0009."""
    digits = f"9999{int(_md5(f'{author.surname} {author.given}'.encode()), 16) % 10**11:011}"
    total = 0
    for digit in digits:
        total = (total + int(digit)) * 2
    digits += "0123456789X"[(12 - total % 11) % 11]
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def _file(paper: Paper, page: str, kind: str) -> Json:
    content = f"An invented attachment to: {paper.title}\n".encode()
    return {
        "data": base64.b64encode(content).decode(),
        "name": "attachment.txt",
        "md5": _md5(content),
        "mimeType": "text/plain",
        "originUrl": f"{page}/attachment.txt",
        "type": kind,
        "base64Encoded": True,
    }


def _md5(content: bytes) -> str:
    return hashlib.md5(content, usedforsecurity=False).hexdigest()
