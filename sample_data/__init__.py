"""Recordings of the simulated machines. None is a measurement. `python -m sample_data` remakes them."""

from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent


class Sample(NamedTuple):
    description: str
    procedure: str
    rig: str
    seed: int
    options: tuple[str, ...] = ()  # further arguments of `frictionbench run`


_FADE = ("--set=stops=12", "--set=control=0.4 g", "--set=start=30 s", "--set=blower=off")
_REGISTERED = ("--set=registered_mu=0.48", "--set=registered_min_mu=0.35", "--set=registered_max_mu=0.55")

SAMPLES = {
    "j661_organic": Sample("J661, a good lining", "j661", "sim:chase", 1, ("--material=organic",)),
    "j661_fading": Sample("J661, a lining that fades", "j661", "sim:chase", 2, ("--material=fading",)),
    "j286": Sample("J286, a wet clutch", "j286", "sim:no2", 3),
    "j2522": Sample("J2522 (AK Master), a disc brake", "j2522", "sim:dyno", 4),
    "stops": Sample("Twelve fade stops", "stops", "sim:dyno", 5, _FADE),
    "r90": Sample("UN R90, a pad against its registered values", "r90", "sim:dyno", 6, _REGISTERED),
    "g99": Sample("G99, a pin on a disc", "g99", "sim:tribometer", 7),
}


def sample(name: str) -> Path:
    return FOLDER / name
