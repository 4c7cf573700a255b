"""The lab's identity and preferences, from `lab.toml` in the data folder."""

from enum import StrEnum

from labstore.home import home
from labstore.kinds import UnitSystem
from labstore.tomlfile import TomlTable, load


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


class Lab(TomlTable):
    name: str | None = None
    address: str | None = None
    units: UnitSystem = UnitSystem.SI
    paper: Paper = Paper.A4


def load_lab() -> Lab:
    path = home() / "lab.toml"
    return load(Lab, path) if path.exists() else Lab()
