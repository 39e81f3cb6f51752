"""A few chants to try queries on. The books, the texts and the melodies are all invented."""
# ruff: noqa: E501

from sqlalchemy import Connection, select

from florilegium.library.chants import catalogue, versions, writing
from florilegium.library.chants.rows import Entry, Reference
from florilegium.library.chants.tables import chants
from florilegium.model.chants.fields import REFERENCES
from florilegium.model.chants.records import Century, Chant, Feast, Genre, Kind, Manuscript, Office, Provenance

_TERMS: list[tuple[Kind, str, str, str | None]] = [
    (Feast, "harvest", "Festum Messis", "Feast of the Harvest (invented)"),
    (Feast, "lamps", "Festum Lucernarum", "Feast of Lamps (invented)"),
    (Genre, "antiphon", "A", "Antiphon"),
    (Genre, "responsory", "R", "Responsory"),
    (Genre, "hymn", "H", "Hymn"),
    (Office, "vespers", "V", "First Vespers"),
    (Office, "matins", "M", "Matins"),
    (Office, "lauds", "L", "Lauds"),
    (Century, "thirteenth", "13th century", None),
    (Provenance, "vallis", "Vallis Ficta", "An invented abbey"),
]
_BOOKS = {
    "antiphoner": ("Sample antiphoner (invented)", "XX-Vf 1"),
    "breviary": ("Sample breviary (invented)", "XX-Vf 2"),
}
_TEXTS = {
    "x00001": ("antiphon", "1", "Ecce campus aureus laudat dominum messis"),
    "x00002": ("antiphon", "8", "Colligite spicas et cantate deo alleluia"),
    "x00003": ("responsory", "2", "Deus qui semen in terra custodis da nobis panem lucis"),
    "x00004": ("antiphon", "7", "Lucerna vigilans in nocte cælum nuntiat"),
    "x00005": ("hymn", "4", "Ave flamma tranquilla quae domum domini illuminas"),
}
# Book, folio, sequence, Cantus ID, feast, office and melody. The breviary has the first melody a fifth higher.
_CHANTS = [
    ("antiphoner", "001r", 1, "x00001", "harvest", "vespers", "1---d--f---gh--g---f--e--d---f--gf---e--f--e---d--d---4"),
    ("antiphoner", "001r", 2, "x00002", "harvest", "vespers", "1---g--hk--k--j---kl--k---h---j--k--h---g--f---gh--h--g--g---4"),
    ("antiphoner", "001r", 3, "x00003", "harvest", "matins", "1---a--cd---d---de--dc---f---fe--d---c--df--e---3---f---gf--e---dc--d---ed--d---4"),
    ("antiphoner", "001v", 1, "x00004", "lamps", "lauds", "1---g--k--l---m--l--k---l---nm--l---k--j---h--g--g---4"),
    ("antiphoner", "002r", 1, "x00005", "lamps", "vespers", "1---e--f---g--h---g--f--e---d---f--g---h--ih--g---f--g--f--e---4"),
    ("breviary", "017v", 1, "x00001", "harvest", "lauds", "1---h--k---lm--l---k--j--h---k--lk---j--k--j---h--h---4"),
    ("breviary", "017v", 2, "x00003", "harvest", "matins", None),
    ("breviary", "018r", 1, "x00004", "lamps", "vespers", None),
]  # fmt: skip


def present(connection: Connection) -> bool:
    return connection.scalar(select(chants.c.id).where(chants.c.key == "sample-1", chants.c.sample)) is not None


def add(connection: Connection) -> None:
    writing.put(connection, _entries(), None, set())


def remove(connection: Connection) -> None:
    entries = _entries()
    keys = [entry.key for entry in entries if entry.kind is Chant]
    ids = connection.scalars(select(chants.c.id).where(chants.c.key.in_(keys))).all()
    writing.remove(connection, ids)
    versions.remove(connection, ids)
    for entry in entries:
        catalogue.remove(connection, entry.kind, [entry.key])


def _entries() -> list[Entry]:
    def entry(kind: Kind, key: object, **values: object) -> Entry:
        given = {
            field: Reference(REFERENCES[field], f"sample-{value}") if field in REFERENCES else value
            for field, value in values.items()
            if value is not None
        }
        return Entry(kind, f"sample-{key}", given | {"sample": True})

    entries = [entry(kind, key, name=name, description=description) for kind, key, name, description in _TERMS]
    for key, (title, siglum) in _BOOKS.items():
        entries.append(entry(Manuscript, key, title=title, siglum=siglum, century="thirteenth", provenance="vallis"))
    for number, (book, folio, sequence, cantus_id, feast, office, volpiano) in enumerate(_CHANTS, 1):
        genre, mode, text = _TEXTS[cantus_id]
        place = {"manuscript": book, "siglum": _BOOKS[book][1], "folio": folio, "sequence": sequence}
        sung = {"incipit": " ".join(text.split()[:3]), "full_text": text, "mode": mode, "volpiano": volpiano}
        entries.append(
            entry(Chant, number, cantus_id=cantus_id, feast=feast, genre=genre, office=office, **place, **sung)
        )
    return entries
