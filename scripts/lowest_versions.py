"""Print a pip constraint for each dependency and optional dependency, at the lowest version that its range allows."""

import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

_DEVELOPMENT_EXTRAS = ("test", "lint", "bench")


def lowest_versions(pyproject: Path) -> list[str]:
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    extras = [listed for name, listed in project["optional-dependencies"].items() if name not in _DEVELOPMENT_EXTRAS]
    pins = []
    for text in sum(extras, project["dependencies"]):
        requirement = Requirement(text)
        bounds = [each.version for each in requirement.specifier if each.operator == ">="]
        if len(bounds) != 1:
            sys.exit(f"{pyproject}: {text!r} needs one lower bound, written with >=.")
        pins.append(f"{requirement.name}=={bounds[0]}")
    return pins


if __name__ == "__main__":
    print("\n".join(lowest_versions(Path(__file__).parents[1] / "pyproject.toml")))
