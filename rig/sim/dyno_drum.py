"""The inertia dynamometer with a drum brake: a leading and a trailing shoe."""

from pathlib import Path

from rig.sim.dyno import Dynamometer, Rotor, build_from

DRUM = Rotor(heat_capacity=3600.0, still_air_cooling=8.0, blower_cooling=36.0, unevenness=(0.01, 0.02))


def build(material: str | None) -> Dynamometer:
    return build_from(Path(__file__).with_suffix(".toml"), DRUM, material)
