"""Recordings of the simulated machines. None is a measurement. `python -m sample_data` remakes them."""

from pathlib import Path

FOLDER = Path(__file__).parent

_FADE = ["--set=stops=12", "--set=control=0.4 g", "--set=start=30 s", "--set=blower=off"]
_REGISTERED = ["--set=registered_mu=0.48", "--set=registered_min_mu=0.35", "--set=registered_max_mu=0.55"]

# The arguments of `frictionbench run` that make each.
RECIPES = {
    "j661_organic": ["j661", "--rig", "sim:chase", "--material", "organic", "--seed", "1"],
    "j661_fading": ["j661", "--rig", "sim:chase", "--material", "fading", "--seed", "2"],
    "j286": ["j286", "--rig", "sim:no2", "--seed", "3"],
    "j2522": ["j2522", "--rig", "sim:dyno", "--seed", "4"],
    "stops": ["stops", "--rig", "sim:dyno", "--seed", "5", *_FADE],
    "r90": ["r90", "--rig", "sim:dyno", "--seed", "6", *_REGISTERED],
    "g99": ["g99", "--rig", "sim:tribometer", "--seed", "7"],
}


def sample(name: str) -> Path:
    return FOLDER / name
