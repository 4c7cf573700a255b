"""Designs for the tests of the models."""

from analysis.models.calculator.calculation import calculate
from analysis.models.calculator.editing import example_named
from labstore.tomlfile import read_toml

INCH, LBF = 0.0254, 4.4482216152605
PSI, LBF_IN, LBF_FT = LBF / INCH**2, LBF * INCH, LBF * INCH * 12


def example(name, **changes):
    """A shipped example with some keys of its tables changed. None removes a key or a table."""
    file = read_toml(example_named(name))
    for table, keys in changes.items():
        merged = {**file.pop(table, {}), **(keys or {})}
        if keys is not None:
            file[table] = {key: value for key, value in merged.items() if value is not None}
    return file


def results(file=(), **tables):
    return calculate({**dict(file), **tables}).document["results"]


def solved(file, unknown, target, value):
    """The value found, in SI, and the results there."""
    document = calculate({**file, "solve": {"key": unknown, "target": target, "value": value}}).document
    _, found = document["solution"].values()
    return found, document["results"]
