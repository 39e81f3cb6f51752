"""The chant tables, and a row of them in the shape of each route."""

import re
from collections import defaultdict
from pathlib import Path

from florilegium.sandbox import cantus
from florilegium.sandbox.cantus.records import Record, read_records
from florilegium.sandbox.errors import SandboxError

CSV_COLUMNS = (
    "shelfmark holding_institution marginalia folio sequence incipit feast service genre position cantus_id mode "  # noqa: SIM905
    "finalis differentia differentiae_database fulltext_standardized fulltext_ms volpiano image_link melody_id "
    "addendum extra node_id".split()
)


class Tables:
    def __init__(self, data: Path | None) -> None:
        self.of: dict[str, dict[str, Record]] = defaultdict(dict)
        self.in_source: dict[str, list[Record]] = defaultdict(list)
        self.with_cantus_id: dict[str, list[Record]] = defaultdict(list)
        for record in read_records(data or Path(cantus.__file__).with_name("sample"), hashed_ids=False):
            if not record["id"].isdecimal():
                raise SandboxError(f"Cantus Database's ids are numbers, and a {record['type']} has {record['id']!r}.")
            self.of[record["type"]][record["id"]] = record
        for chant in self.of["chant"].values():
            self.in_source[chant.get("source_id", "")].append(chant)
            self.with_cantus_id[chant.get("cantus_id", "")].append(chant)

    def linked(self, record: Record, kind: str, field: str = "name") -> str | None:
        return self.of[kind].get(record.get(f"{kind}_id", ""), {}).get(field)

    def columns(self, chant: Record) -> Record:
        """Every name that any route has for a column. Each route picks its own."""
        siglum = self.linked(chant, "source", "siglum") or ""
        library, _, shelfmark = siglum.partition(" ")
        found = chant | {"siglum": siglum, "id": int(chant["id"]), "source_id": int(chant.get("source_id", 0))}
        aliases = {
            "node_id": chant["id"],
            "c_sequence": chant.get("sequence"),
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


def pitches(volpiano: str) -> str:
    """As the Database indexes a melody: notes alone, and none of them twice in a row."""
    return re.sub(r"(.)\1+", r"\1", re.sub(r"[-1-7?. yiz]", "", volpiano.lower().replace(")", "9")))


def intervals(notes: str) -> str:
    heights = [ord(note) - (note >= "j") for note in notes.replace("9", "`")]
    return "".join(str(heights[at] - heights[at - 1]) for at in range(1, len(heights)))
