"""Recordings of the simulated machines. None is a measurement. `python -m sample_data` remakes them."""

from pathlib import Path

FOLDER = Path(__file__).parent

# The arguments of `frictionbench run` that make each.
RECIPES = {
    "j661_organic": ["j661", "--rig", "sim:chase", "--material", "organic", "--seed", "1"],
    "j661_fading": ["j661", "--rig", "sim:chase", "--material", "fading", "--seed", "2"],
}


def sample(name: str) -> Path:
    return FOLDER / name
