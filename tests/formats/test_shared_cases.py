"""The small failing inputs in the shared folder, each with its right values."""

import json

from florilegium.formats import Problem, read_records

# Its expected values are those of the library, after another file was imported too.
ONLY_IN_A_LIBRARY = {"overwrite-2.ris": ("doi", "abstract", "mesh")}


def value(record, name):
    if name in ("authors", "editors"):
        return [who.family for who in getattr(record, name)]
    if name == "mesh":
        return [keyword.value for keyword in record.keywords if keyword.assigned]
    return getattr(record, name)


def test_every_case_gives_its_values(shared):
    folder = shared / "cases/files"
    cases = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    assert set(cases) == {path.name for path in folder.iterdir()} - {"expected.json"}
    for name, works in cases.items():
        with read_records(folder / name) as reading:
            records = list(reading)
        assert (name, [item for item in records if isinstance(item, Problem)], reading.warnings) == (name, [], [])
        left_out = ("note", *ONLY_IN_A_LIBRARY.get(name, ()))
        for record, work in zip(records, works, strict=True):
            expected = {field: wanted for field, wanted in work.items() if field not in left_out}
            assert {field: value(record, field) for field in expected} == expected, name
