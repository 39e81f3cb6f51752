import re

from graphql import (
    build_schema,
    find_breaking_changes,
    is_enum_type,
    is_specified_scalar_type,
)

from florilegium.schema import root
from support.environment import ROOT

SDL = (ROOT / "schema.graphql").read_text(encoding="utf-8")


def test_the_committed_schema_is_the_codes():
    assert root.build_schema().as_str() == SDL.removesuffix("\n"), "run: florilegium schema > schema.graphql"


def test_the_schema_keeps_the_contract(shared):
    contract = build_schema((shared / "contract.graphql").read_text(encoding="utf-8"))
    assert [change.description for change in find_breaking_changes(contract, build_schema(SDL))] == []


def test_everything_is_described():
    bare = []
    for name, named in build_schema(SDL).type_map.items():
        if name.startswith("__") or is_specified_scalar_type(named):
            continue
        parts = {name: named}
        for key, member in (named.values if is_enum_type(named) else getattr(named, "fields", {})).items():
            parts[f"{name}.{key}"] = member
            parts |= {f"{name}.{key}({label})": given for label, given in getattr(member, "args", {}).items()}
        bare += [path for path, part in parts.items() if not part.description]
    assert bare == []


def test_there_are_no_untyped_blobs():
    assert set(re.findall(r"^scalar (\w+)", SDL, re.MULTILINE)) <= {"DateTime"}
