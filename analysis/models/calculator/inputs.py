"""The table of what a calculation was given, with every default that it used."""

from analysis.models.calculator.design import Design
from analysis.models.calculator.solving import Solution
from analysis.models.keys import Entry, entries
from analysis.models.kinds import readable
from labstore.exhibits import Cell, Phrase, Scale, Table
from labstore.units import Quantity


def input_table(design: Design, solution: Solution | None) -> Table:
    rows: list[list[Cell]] = []
    for table, model in design.models().items():
        for name, entry in entries(type(model)).items():
            value, key = getattr(model, name), f"{table}.{name}"
            written = design.tables[table].get(name)
            if value in (None, ()):
                continue
            if solution and key == solution.variable.name:
                origin = "solved"
            elif isinstance(written, Quantity):
                origin = "derived"
            else:
                origin = "default" if written is None else _word(written)
            rows.append([key, entry.key.symbol, shown(value, entry), origin, entry.key.description])
    return Table("", [Scale(label) for label in ("Key", "Symbol", "Value", "As given", "Meaning")], rows)


def shown(value: object, entry: Entry) -> Phrase:
    if isinstance(value, tuple):
        between = "; " if value and isinstance(value[0], tuple) else ", "
        return tuple((between if place else "", shown(item, entry)) for place, item in enumerate(value))
    if entry.key.kind and isinstance(value, int | float):
        return readable(value, entry.key.kind)
    return _word(value)


def _word(value: object) -> str:
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else ", ").join(map(_word, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
