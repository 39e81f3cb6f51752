"""The tree in the docstring of model/errors.py shows every error class, under its parent."""

import ast
import re
from importlib import import_module

from florilegium.model import errors
from support.environment import ROOT

NOT_THE_GATEWAY = {"benchmarks", "build", "examples", "sandbox", "scripts", "tests"}
LINE = re.compile(r"^([│ ]*[├└]── )(\w+) *([A-Z_]{5,})?", re.MULTILINE)


def own_classes():
    """Every class with a base that the gateway's modules define."""
    packages = [each.parent for each in ROOT.glob("[!.]*/__init__.py") if each.parent.name not in NOT_THE_GATEWAY]
    for file in (file for package in packages for file in package.rglob("*.py")):
        names = {node.name for node in ast.walk(ast.parse(file.read_text())) if getattr(node, "bases", None)}
        if names and "migrations" not in file.parts:
            parts = file.relative_to(ROOT).with_suffix("").parts
            module = import_module(".".join(("florilegium", *parts)).removesuffix(".__init__"))
            yield from (each for name in names if isinstance(each := getattr(module, name, None), type))


def test_the_tree_shows_every_error_with_its_parent_and_code():
    shown, path = {}, ["FlorilegiumError"]
    for indent, name, code in LINE.findall(errors.__doc__):
        path[len(indent) // 4 :] = [name]
        shown[name] = (path[-2], code)
    own = [each for each in own_classes() if issubclass(each, BaseException) and each is not errors.FlorilegiumError]
    assert sorted(each.__name__ for each in own) == sorted(shown)
    assert {each.__name__: (each.__bases__[0].__name__, vars(each).get("code", "")) for each in own} == shown
    assert all(issubclass(each, errors.FlorilegiumError) for each in own)
