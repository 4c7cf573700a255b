"""The simulated No. 2 machine with the lighter flywheel that a durability test calls for."""

from rig.sim.no2 import No2Machine
from rig.sim.wet_pack import load_wet_friction

INERTIA = 0.343  # kg·m²


def build(material: str | None) -> No2Machine:
    return No2Machine(load_wet_friction(material or "paper"), INERTIA)
