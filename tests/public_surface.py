"""The names that users' programs and files rely on. `python -m tests.public_surface` lists new ones.

A released line is never taken out: whatever was written against it must keep working.
"""

import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

import typer

from labstore.roles import Role
from labstore.tomlfile import TomlTable
from procedures.document import as_document
from procedures.evaluation import evaluate
from procedures.registry import built_in, built_in_names
from rig.sim.machines import MACHINES
from sample_data import SAMPLES, sample
from ui.cli.main import app

LIST = Path(__file__).with_suffix(".txt")


def commands(command=None, name="frictionbench"):
    command = command or typer.main.get_command(app)
    yield name
    for parameter in command.params:
        yield from (
            f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts) if flag[0] == "-"
        )
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def python():
    """With the place of each argument that may be given by position."""
    for package in map(import_module, ("labstore", "analysis", "procedures")):
        for name in package.__all__:
            yield (full := f"{package.__name__}.{name}")
            if not (isinstance(thing := getattr(package, name), type) and issubclass(thing, Exception)):
                for place, argument in enumerate(inspect.signature(thing).parameters.values(), 1):
                    by_place = "" if argument.kind is argument.KEYWORD_ONLY else f"{place}: "
                    yield f"{full}({by_place}{argument.name})"


def settings():
    yield from (f"role {role}" for role in Role)
    yield from (f"--rig sim:{machine}" for machine in MACHINES)
    for name in built_in_names():
        yield from (f"--set {name} {parameter}" for parameter in built_in(name).parameters.declared())


def toml_keys():
    """By the package that reads them."""
    for package in map(import_module, ("labstore", "analysis", "rig", "procedures")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if ".migrations." not in module.name:
                for table in vars(import_module(module.name)).values():
                    if (
                        inspect.isclass(table)
                        and issubclass(table, TomlTable)
                        and table.__module__ == module.name
                    ):
                        keys = (field.alias or key for key, field in table.model_fields.items())
                        yield from (f"toml {package.__name__} {key}" for key in keys)


def json_keys():
    def paths(value, path):
        if isinstance(value, list):
            for item in value:
                yield from paths(item, f"{path}[]")
        elif isinstance(value, dict) and not path.endswith("rows_left_out"):  # whose keys are sentences
            for key, item in value.items():
                yield f"{path}.{key}"
                yield from paths(item, f"{path}.{key}")

    for name in SAMPLES:
        yield from paths(as_document(evaluate(sample(name))), f"json {SAMPLES[name].procedure} ")


def released():
    return set(LIST.read_text(encoding="utf-8").splitlines())


def present():
    return {line for part in (commands, python, settings, toml_keys, json_keys) for line in part()}


if __name__ == "__main__":
    LIST.write_text("".join(f"{line}\n" for line in sorted(released() | present())), encoding="utf-8")
