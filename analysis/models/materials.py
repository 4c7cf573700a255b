"""Friction materials as the books tabulate them, and warnings for a duty beyond their limits."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated

from analysis.models.keys import Key
from analysis.models.kinds import POWER_PER_AREA, PRESSURE_TIMES_SPEED, WEAR_PER_ENERGY
from labstore.errors import InputError, suggestion
from labstore.exhibits import Phrase
from labstore.kinds import PRESSURE, RATIO, TEMPERATURE, VELOCITY, Kind
from labstore.tomlfile import TomlTable, read_toml, validate
from labstore.units import Quantity

Span = tuple[float, ...]
"""One figure, or the least and the most among the grades of a material. Empty if the source gives none."""


class Material(TomlTable):
    name: Annotated[str, Key(None, "Its key in the table")]
    source: Annotated[str, Key(None, "Where its figures were printed")]
    mu: Annotated[Span, Key(RATIO, "Friction coefficient")]
    max_pressure: Annotated[Span, Key(PRESSURE, "Peak pressure")] = ()
    max_temperature: Annotated[Span, Key(TEMPERATURE, "Bulk temperature")] = ()
    max_flash_temperature: Annotated[Span, Key(TEMPERATURE, "Surface temperature")] = ()
    max_speed: Annotated[Span, Key(VELOCITY, "Sliding speed")] = ()
    max_pv: Annotated[Span, Key(PRESSURE_TIMES_SPEED, "Pressure times speed")] = ()
    max_power_per_area: Annotated[Span, Key(POWER_PER_AREA, "Power per area")] = ()
    wear_per_energy: Annotated[float | None, Key(WEAR_PER_ENERGY, "Wear per unit of energy")] = None

    def warnings(
        self,
        *,
        pressure: float | None = None,
        temperature: float | None = None,
        flash_temperature: float | None = None,
        speed: float | None = None,
        power_per_area: float | None = None,
    ) -> list[Phrase]:
        """A sentence for each limit that is exceeded. What is not given, or is NaN, is not checked."""
        pv = pressure * speed if pressure and speed else None
        checks: list[tuple[str, float | None, Span, Kind]] = [
            ("peak pressure", pressure, self.max_pressure, PRESSURE),
            ("temperature", temperature, self.max_temperature or self.max_flash_temperature, TEMPERATURE),
            ("surface temperature", flash_temperature, self.max_flash_temperature, TEMPERATURE),
            ("sliding speed", speed, self.max_speed, VELOCITY),
            ("product of pressure and speed", pv, self.max_pv, PRESSURE_TIMES_SPEED),
            ("power per area", power_per_area, self.max_power_per_area, POWER_PER_AREA),
        ]
        found: list[Phrase] = []
        for label, value, limits, kind in checks:
            if value is not None and (passed := [limit for limit in limits if value > limit * (1 + 1e-9)]):
                grades = "" if len(passed) == len(limits) else "the weaker grades of "
                limit = (Quantity(max(passed), kind), f" for {grades}{self.name}.")
                found.append((f"The {label}, ", Quantity(value, kind), ", is above the limit of ", limit))
        return found


@cache
def materials() -> Mapping[str, Material]:
    path = Path(__file__).with_name("materials.toml")
    return {
        name: validate(Material, {"name": name, "source": table["source"], **row}, path, name)
        for table in read_toml(path)["table"]
        for name, row in table["materials"].items()
    }


def find_material(name: str | None) -> Material | None:
    """The tabulated material that a specimen's free text names exactly, as in "Woven cotton"."""
    return materials().get("_".join((name or "").lower().replace("-", " ").split()))


def material_named(name: str) -> Material:
    if found := find_material(name):
        return found
    raise InputError(f'"{name}" is not a known material. {suggestion(name, materials())}')
