"""The reference pages say what the models declare. A failure prints the text that the page lacks."""

from pathlib import Path

import pytest

from analysis.models.calculator.calculation import TABLES
from analysis.models.calculator.design import TYPED
from analysis.models.calculator.editing import examples
from analysis.models.calculator.inputs import shown
from analysis.models.keys import entries
from analysis.models.kinds import significant
from analysis.models.materials import materials
from labstore import kinds
from labstore.exhibits import text_of
from labstore.units import format_number

DOCS = Path(__file__).parents[3] / "docs"
MODELS = {**TYPED["brake"], **TYPED["device"], **TABLES}


def pages():
    return "\n".join(path.read_text("utf-8") for path in sorted(DOCS.glob("model*.md")))


def key_row(entry):
    key = entry.key
    if key.kind:
        limits = {"above 0": "", "": ", any"}.get(key.limits, f", {key.limits}")
        takes = ("list of " if entry.is_list else "") + key.kind.name + limits
    else:
        takes = " or ".join(f"`{word}`" for word in (("true", "false") if entry.is_switch else entry.choices))
    default = (
        "needed" if entry.required else "" if entry.default in (None, ()) else shown(entry.default, entry)
    )
    cells = f"`{entry.name}`", key.symbol, key.description, takes, default
    return f"| {' | '.join(text_of(cell) for cell in cells)} |"


def key_table(model):
    rows = [key_row(entry) for entry in entries(model).values()]
    return "\n".join(["| Key | | Meaning | Takes | Default |", "|---|---|---|---|---|", *rows])


def material_row(material):
    columns = (
        (material.mu, kinds.RATIO),
        (material.max_pressure, kinds.PRESSURE),
        (material.max_temperature, kinds.TEMPERATURE),
        (material.max_flash_temperature, kinds.TEMPERATURE),
        (material.max_speed, kinds.VELOCITY),
    )
    spans = (
        " to ".join(format_number(end, significant(kind), kinds.UnitSystem.SI) for end in span)
        for span, kind in columns
    )
    return f"| `{material.name}` | {' | '.join(spans)} |"


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_documented(name):
    text, model = pages(), MODELS[name]
    for part in (f"`{name}`" if name not in TABLES else f"`[{name}]`", key_table(model), *model.equations):
        assert part in text, part


def test_every_material_and_example_is_listed():
    text = pages()
    assert [row for row in map(material_row, materials().values()) if row not in text] == []
    assert [name for name in examples() if f"`{name}`" not in text] == []
