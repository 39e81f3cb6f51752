import runpy

import pytest

from support.environment import ROOT

compare = runpy.run_path(str(ROOT / "scripts/compare_schemas.py"))["compare"]

OLD = "type Query { papers(first: Int = 20): [String!]! year: Int }"


@pytest.mark.parametrize(
    ("before", "after", "told"),
    [
        ("year: Int", "year: Int month: Int", None),
        ("year: Int", "", "Query.year was removed"),
        ("]!", "]", "changed type"),
        ("20", "20, text: String!", "required"),
        ("20", "10", "default"),
    ],
)
def test_only_a_breaking_change_fails(tmp_path, capsys, before, after, told):
    (tmp_path / "old").write_text(OLD)
    (tmp_path / "new").write_text(OLD.replace(before, after))
    assert compare(tmp_path / "old", tmp_path / "new") == bool(told)
    assert (told or "No breaking change") in capsys.readouterr().out
