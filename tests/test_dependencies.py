"""What the product imports, what pyproject.toml declares and what constraints.txt pins must agree."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]


def declared():
    project = SETTINGS["project"]
    extras = [
        lines for name, lines in project["optional-dependencies"].items() if name not in ("test", "dev")
    ]
    requirements = (Requirement(line) for lines in (project["dependencies"], *extras) for line in lines)
    return {canonicalize_name(requirement.name): requirement for requirement in requirements}


def test_every_imported_library_is_declared():
    statement = re.compile(
        r"^ *(?:import (\w+)[\w.]*(?: as \w+)?(?:$|  #)|from (\w+)[\w.]* import )", re.MULTILINE
    )
    sources = (file.read_text(encoding="utf-8") for name in PACKAGES for file in (ROOT / name).rglob("*.py"))
    imported = {plain or dotted for source in sources for plain, dotted in statement.findall(source)}
    providers = packages_distributions()
    libraries = imported - {*PACKAGES, *sys.stdlib_module_names}
    assert {canonicalize_name(providers[name][0]) for name in libraries} <= declared().keys()


def test_the_pinned_versions_are_ones_that_we_declare():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pairs}
    assert [name for name, requirement in declared().items() if pins[name] not in requirement.specifier] == []
