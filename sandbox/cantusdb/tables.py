"""The chant tables, and a row of them in the shape of each route."""

import re
from collections import defaultdict
from pathlib import Path

from florilegium.sandbox import cantus
from florilegium.sandbox.cantus.records import Record, read_records
from florilegium.sandbox.errors import SandboxError

CSV_COLUMNS = (
    "shelfmark holding_institution marginalia folio sequence incipit feast service genre position cantus_id mode "  # noqa: SIM905
    "finalis differentia differentiae_database fulltext_standardized fulltext_ms syllabized_full_text volpiano "
    "image_link melody_id addendum extra node_id".split()
)

_SEQUENCE_SEGMENT = "4064"
_INCIPIT_WORDS = 5


class Tables:
    """The records by type and id. Sequences are the rows of `chants.csv` whose book is in the Bower segment."""

    def __init__(self, data: Path | None) -> None:
        self.of: dict[str, dict[str, Record]] = defaultdict(dict)
        self.in_source: dict[str, list[Record]] = defaultdict(list)
        self.with_cantus_id: dict[str, list[Record]] = defaultdict(list)
        records = read_records(data or Path(cantus.__file__).with_name("sample"), hashed_ids=False)
        self.sequence_books = {each["id"] for each in records if each.get("segment_id") == _SEQUENCE_SEGMENT}
        for record in records:
            if not record["id"].isdecimal():
                raise SandboxError(f"Cantus Database's ids are numbers, and a {record['type']} has {record['id']!r}.")
            if record["type"] == "chant":
                self.in_source[record.get("source_id", "")].append(record)
                if opening := record.get("incipit") or record.get("full_text"):
                    record["incipit"] = " ".join(opening.split(" ")[:_INCIPIT_WORDS])
            is_sequence = record.get("source_id") in self.sequence_books
            self.of["sequence" if is_sequence else record["type"]][record["id"]] = record
        for chant in self.of["chant"].values():
            self.with_cantus_id[chant.get("cantus_id", "")].append(chant)

    def linked(self, record: Record, kind: str, field: str = "name") -> str | None:
        return self.of[kind].get(record.get(f"{kind}_id", ""), {}).get(field)

    def columns(self, chant: Record) -> Record:
        """Every name that any route has for a column. Each route picks its own."""
        siglum = self.linked(chant, "source", "siglum") or ""
        library, _, shelfmark = siglum.removesuffix(" (fragment)").partition(" ")
        found = chant | {"siglum": siglum, "id": int(chant["id"]), "source_id": int(chant.get("source_id", 0))}
        aliases = {
            "node_id": chant["id"],
            "s_sequence" if chant.get("source_id") in self.sequence_books else "c_sequence": chant.get("sequence"),
            "indexing_notes": chant.get("notes"),
            "service_id": chant.get("office_id"),
            "diff_db_id": 1 if "differentiae_database" in chant else None,
            "manuscript_syllabized_full_text syllabized_full_text": chant.get("full_text_syllabized"),
            "manuscript_full_text_std_proofread": _flag(chant, "proofread_fulltext"),
            "manuscript_full_text_proofread": _flag(chant, "proofread_fulltext_manuscript"),
            "volpiano_proofread": _flag(chant, "proofread_volpiano"),
            "image": chant.get("image_link"),
            "melody": chant.get("volpiano"),
            "shelfmark source__shelfmark": shelfmark,
            "holding_institution source__holding_institution__siglum": library,
            "feast feast__name": self.linked(chant, "feast"),
            "genre genre__name": self.linked(chant, "genre"),
            "office service service__name": self.linked(chant, "office"),
            "fulltext fulltext_standardized manuscript_full_text_std_spelling": chant.get("full_text"),
            "fulltext_ms manuscript_full_text": chant.get("full_text_manuscript"),
        }
        return found | {name: value for names, value in aliases.items() for name in names.split()}

    def row(self, chant: Record, names: str, blank: str | None = None) -> Record:
        columns = self.columns(chant)
        return {name: blank if columns.get(name) is None else columns[name] for name in names.split()}


def _flag(chant: Record, name: str) -> bool | None:
    return chant[name] == "true" if name in chant else None


def pitches(volpiano: str) -> str:
    """As the Database indexes a melody: no note twice in a row, and only the usual other signs left out."""
    return re.sub(r"(.)\1+", r"\1", re.sub(r"[-1-7?. yiz]", "", volpiano.lower().replace(")", "9")))


def intervals(notes: str) -> str:
    heights = [ord(note) - (note >= "j") for note in notes.replace("9", "`")]
    return "".join(str(heights[at] - heights[at - 1]) for at in range(1, len(heights)))
